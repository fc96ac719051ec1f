from datetime import datetime

import numpy as np
import pytest

from rhfsp_core import evaluate
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.stage_load import stage_loads
from rhfsp_core.model.clock import DAY, HOUR, Clock
from rhfsp_core.model.result import Point, Result
from rhfsp_core.report.charts import energy
from rhfsp_core.report.charts.common import TimeAxis
from rhfsp_core.report.charts.front import front_chart
from rhfsp_core.report.charts.gantt.figure import gantt_chart
from rhfsp_core.report.charts.gantt.view import GanttView
from rhfsp_core.report.charts.load import load_chart
from tests.by_hand import written_plan
from tests.shops import settings_csv, typed


def traces(figure, name):
    return [trace for trace in figure.data if trace.name == name]


def test_the_gantt_shows_all_the_work_and_the_plants_rules(plant_result):
    review = PlanReview(plant_result, plant_result.fastest)
    figure = gantt_chart(review, GanttView((0, review.plan.makespan)))
    problem, machines = review.problem, review.plan.machine.tolist()
    working = sum(problem.durations(each.step)[m] for each, m in zip(problem.operations, machines, strict=True)) / HOUR
    assert [sum(trace.x) / 1000 / HOUR for trace in traces(figure, "Work")] == pytest.approx([working] * 2)
    assert {"Closed", "Changeover", "Due date"} <= {trace.name for trace in figure.data}


@pytest.mark.parametrize(("other", "label"), [("Order-4712", "4711"), ("Rework-4711", "")])
def test_a_narrow_bar_shows_the_end_of_its_name_if_that_is_unique(other, label):
    result = evaluate(typed(jobs=f"job,stage,hours\nOrder-4711,Cut,1\n{other},Cut,39"), right_shift=False)
    figure = gantt_chart(PlanReview(result, result.fastest), GanttView((0, 40 * HOUR)))
    assert list(traces(figure, "Work")[0].text) == [label, other]


def test_filters_and_the_cap_on_bars(plant_result, monkeypatch):
    review = PlanReview(plant_result, plant_result.fastest)
    work = traces(gantt_chart(review, GanttView((0, DAY), ["Lamination"], show_before=False)), "Work")
    assert len(work) == 1
    assert all("Lamination on" in text for text in work[0].hovertext)
    monkeypatch.setattr("rhfsp_core.report.charts.gantt.view.MOST_BARS", 9)
    view = GanttView((0, review.plan.makespan), job=13)
    assert (
        sum(
            review.problem.operations[index].job_index == 13
            for index in view.operations(review.after, view.rows(review))
        )
        == 6
    )


def test_many_operations_are_drawn_as_outlines_that_enclose_just_the_work(plant_result, monkeypatch):
    monkeypatch.setattr("rhfsp_core.report.charts.gantt.bars._MOST_SEPARATE_BARS", 0)
    review = PlanReview(plant_result, plant_result.fastest)
    figure = gantt_chart(review, GanttView((0, review.plan.makespan), show_before=False))
    outlines = [
        (np.array(trace.x, "datetime64[s]").astype(float) - 1.8e9, trace.y.astype(float))
        for trace in traces(figure, None)
        if trace.type == "scatter"
    ]
    area = sum(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in outlines)
    assert area / 0.72 / HOUR == pytest.approx(sum(account.working_h for account in review.after.machines), rel=1e-3)


def test_times_are_text_so_that_the_browsers_zone_cannot_shift_them(plant_result):
    review = PlanReview(plant_result, plant_result.fastest)
    for figure in (
        gantt_chart(review, GanttView((0, DAY * 4), job=2)),
        load_chart(review),
        energy.dated_price_chart(review.problem),
    ):
        assert all(isinstance((trace.base if trace.type == "bar" else trace.x)[0], str) for trace in figure.data)


def test_points_carry_their_plans_numbers(plant_result):
    (plans,) = traces(front_chart(plant_result, plant_result.balanced), "Plans")
    assert [(data[0], cost) for data, cost in zip(plans.customdata, plans.y, strict=True)] == [
        (n, plan.cost) for n, plan in enumerate(plant_result.plans, 1)
    ]


@pytest.mark.parametrize(("cost", "visible"), [(12, True), (40, "legendonly")])
def test_a_far_yardstick_does_not_flatten_the_front(cost, visible):
    hours = "".join(f"{hour},{hour + 1},{10 - hour}\n" for hour in range(5))
    problem = typed(
        jobs="job,stage,hours\nA,Cut,1",
        machines="machine,stage,power_kw\nSaw,Cut,1",
        tariff=f"from,to,price\n{hours}5,24,9",
    )
    plans = tuple(written_plan(problem, f"Saw {hour}-{hour + 1}") for hour in range(5))
    result = Result(problem, plans, imoalo_front=(Point(HOUR, cost),), listed_order=Point(HOUR, cost))
    figure = front_chart(result, plans[0])
    assert [trace.visible for trace in traces(figure, "IMOALO") + traces(figure, "As listed")] == [visible] * 2


def test_names_are_not_markup():
    name = "<i>%{y}</i>"
    problem = typed(
        jobs=f"job,stage,hours,due\n{name},{name},1,1",
        machines=f"machine,stage,power_kw\n{name},{name},1",
        tariff=f"name,from,to,price\n{name},0,24,1",
        settings=settings_csv(currency=name),
    )
    review = PlanReview(result := evaluate(problem), result.fastest)
    for figure in (
        gantt_chart(review, GanttView((0, HOUR))),
        front_chart(result, result.fastest),
        load_chart(review),
        energy.period_chart(review),
        energy.price_chart(problem),
        energy.stage_load_chart(stage_loads(problem)),
    ):
        text = str(figure.to_dict())
        assert "&lt;i&gt;" in text
        assert "<i>" not in text


@pytest.mark.parametrize(("day", "real_hours"), [(datetime(2027, 3, 28), 5), (datetime(2027, 10, 31), 7)])
def test_the_time_axis_shows_the_wall_clock_and_never_runs_backwards(day, real_hours):
    axis = TimeAxis(Clock(day, "Europe/Berlin"), DAY)
    assert axis.at(real_hours * HOUR) == day.replace(hour=6).isoformat()
    assert (np.diff(axis.milliseconds(range(0, DAY, 600))) > 0).all()
