import random
import warnings
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from rhfsp_core import InputError, advance, evaluate, solve
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.calendar import open_spans
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.meter import lay_out_meter
from rhfsp_core.model.plan import Plan, Timing
from rhfsp_core.model.problem import Downtime
from rhfsp_core.model.published import published_plan
from rhfsp_core.model.result import Result
from rhfsp_core.model.tariff import price_periods
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.report.sentences import trade_off
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.verifier import Verifier
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.random_plants import RULE_GROUPS, random_plant, random_works
from tests.replanning.morning import result_of, status
from tests.shops import random_problem, read_sources, settings_csv, typed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_each_step_is_where_the_plan_had_it():
    result = result_of()
    problem = advance(result, result.fastest, "2027-01-05 10:00")
    assert problem.clock.start == datetime(2027, 1, 5, 10)
    assert status(problem) == {
        "A10": "done Saw 6-8",
        "A20": "running Oven 8-11",
        "B10": "done Saw 8-10",
        "B20": "planned Oven 11-14",
        "C10": "planned Saw 10-12",
        "C20": "planned Oven 14-17",
    }
    assert [job.due for job in problem.jobs] == [8 * HOUR, 10 * HOUR, None]
    assert problem == advance(result, result.fastest, 4) == advance(result, result.fastest, datetime(2027, 1, 5, 10))


@pytest.mark.parametrize(
    ("now", "message"),
    [("2027-01-05 05:00", "before the plan's start"), ("soon", "not a date"), ("2027-03-28 02:30", "does not exist")],
)
def test_a_bad_now_is_refused(now, message):
    result = result_of()
    with pytest.raises(InputError, match=message):
        advance(result, result.fastest, now)


def test_a_shop_without_a_start_date_is_asked_for_one():
    result = result_of(jobs="job,stage,hours\nA,Cut,30", plan="Saw 0-30", settings=None)
    with pytest.raises(InputError) as caught:
        advance(result, result.fastest, 26)
    assert caught.value.faults[0].question.key == "start"
    problem = advance(result, result.fastest, 26, start="2027-01-04")
    assert (problem.clock.start, problem.status[0].end) == (datetime(2027, 1, 5, 2), 4 * HOUR)


def test_pins_stay_pins_whether_from_status_or_set_by_hand():
    result = result_of(status="job,step,status,machine,start\nC,20,pinned,Oven,2027-01-05 14:00")
    result = replace(result, own=replace(result.fastest, by_hand=True, pins=frozenset([3])))
    rows = status(advance(result, result.own, 1))
    assert [step for step, text in rows.items() if text.startswith("pinned")] == ["B20", "C20"]


def test_the_peak_reached_is_paid_for_until_its_month_ends():
    result = result_of(
        jobs="job,stage,hours\nA,Bake,1\nB,Cut,1\nC,Bake,60",
        plan="Oven 0-1, Saw 0.5-1.5, Oven 2-62",
        settings=settings_csv(start="2027-01-30 06:00"),
        site="other_kw\n5",
        demand="name,price_per_kw,above_kw\nPeak,10,20",
    )

    def paid(hours):
        (row,) = advance(result, result.fastest, hours).demand
        return row.paid_kw(True), row.paid_kw(False)

    assert [paid(hours) for hours in (0, 0.5, 0.75, 41, 42, 43)] == [(kw, 20) for kw in (20, 55, 65, 65, 20, 55)]


def test_what_has_passed_or_is_running_out_is_said():
    result = result_of(settings=settings_csv(start="2027-01-05 06:00", deadline=12))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert advance(result, result.fastest, 13).deadline is None
    assert ["has passed" in str(caught[0].message), "every step was done" in str(caught[1].message)] == [True, True]


def rest_of(result, problem):
    """The plan's own times under the advanced problem, with the verifier's figures."""
    plan, passed = result.fastest, result.problem.clock.seconds(problem.clock.origin)
    places = {(job.name, step.number): index for index, (job, step, *_) in enumerate(result.problem.operations)}
    kept = [places[job.name, step.number] for job, step, *_ in problem.operations]
    assert kept == np.flatnonzero(plan.timing.end > passed).tolist()
    timing = Timing((plan.timing.start[kept] - passed).clip(0), plan.timing.end[kept] - passed)
    true = Verifier(problem, timing.makespan).measure(plan.machine[kept].tolist(), timing)
    assert true.changes == 0
    return Result(problem, (Plan(plan.machine[kept], timing, timing, true.cost, true.cost, true.energy_kwh),))


def laid_out(problem, since, until):
    """Every rule at each quarter-hour between two instants. The rest of a changeover is not counted as downtime."""
    moments = np.arange(problem.clock.seconds(since), end := problem.clock.seconds(until), 900)
    periods, meter = price_periods(problem, end), lay_out_meter(problem, end)
    intervals = np.searchsorted(meter.edges, moments, "right") - 1
    return {
        "prices": [periods[i].price for i in np.searchsorted([p.start for p in periods], moments, "right") - 1],
        "open": [
            (np.searchsorted(np.ravel(spans), moments, "right") % 2).tolist()
            for spans in open_spans(replace(problem, downtime=tuple(_own_downtime(problem))), end)
        ],
        "site": [figure[intervals].round(6).tolist() for figure in (meter.other_kw, meter.solar_kw, meter.limit_kw)],
        "jobs": [
            (job.name, job.steps, max(since, problem.clock.local(job.release)).timestamp(), _instant(problem, job.due))
            for job in (problem.jobs[index] for index in problem.open_jobs)
        ],
        "deadline": _instant(problem, problem.deadline),
    }


def open_names(problem):
    return {operation.job.name for operation in problem.operations}


def open_rows(problem):
    return [replace(row, machine=None) for row in problem.status if row.job in open_names(problem)]


def _own_downtime(problem):
    return (row for row in problem.downtime if row.start != 0 or row.target not in problem.machine_index)


def _instant(problem, seconds):
    return None if seconds is None else problem.clock.local(seconds).timestamp()


def fortnight(first_day):
    """Every rule at once, with orders that are released day by day."""
    day = [first_day + timedelta(days=number) for number in range(20)]
    steps = ("10,Cut,5,,,,", "20,Bake,7,0.5,9,,hot", "30,Cut,4,2,40,10,")
    jobs = (
        f"J{n},{step},{'AB'[n % 2]},{day[n // 2]:%F} 14:00,{day[n // 2 + 4]:%F}" for n in range(30) for step in steps
    )
    return typed(
        jobs="job,step,stage,hours,min_wait,max_wait,wait_from,recipe,family,release,due\n" + "\n".join(jobs),
        machines="machine,stage,power_kw,idle_kw,can_pause,batch_capacity,off_after,warm_up\n"
        "Saw,Cut,10,1,yes,,,\nLaser,Cut,20,2,no,,,\nOven,Bake,50,9,no,3,3,1",
        tariff="days,from,to,price\n,22,6,0.1\n,6,22,0.3\nSat-Sun,6,22,0.15",
        prices=f"from,to,price\n{day[3]:%F} 10:00,{day[3]:%F} 15:00,-0.02\n{day[3]:%F} 15:00,{day[9]:%F} 06:00,0.2",
        shifts="machine,days,from,to\nSaw,Mon-Sat,05:00,23:00",
        downtime=f"machine,from,to\nLaser,{day[8]:%F} 04:00,{day[8]:%F} 12:00",
        changeovers="machine,from_family,to_family,hours\nCut,any,any,1.5",
        site="from,to,other_kw,solar_kw,limit_kw\n0,24,12,,95\n10,16,,25,",
        forecast=f"from,to,other_kw\n{day[10]:%F} 08:00,{day[11]:%F} 08:00,3",
        demand="name,price_per_kw,above_kw\nPeak,2,30",
        settings=settings_csv(start=f"{first_day:%F} 06:00", timezone="Europe/Berlin", holidays=f"{day[5]:%F}"),
    )


@pytest.mark.parametrize("first_day", [datetime(2027, 3, 22), datetime(2027, 10, 25)])
def test_two_weeks_day_by_day_over_a_clock_change_and_a_month_s_end_lose_and_shift_nothing(first_day):
    first = fortnight(first_day)
    whole = result = evaluate(first)
    until = first.clock.local(20 * DAY)
    for day in range(1, 15):
        now = first_day + timedelta(days=day, hours=(7, 15.25, 19.5)[day % 3])
        problem = advance(result, result.fastest, now)
        assert problem.clock.start == now
        assert read_plain(plain_sheets(problem), Report()) == problem
        kept = replace(first, jobs=tuple(job for job in first.jobs if job.name in open_names(problem)))
        assert laid_out(problem, problem.clock.origin, until) == laid_out(kept, problem.clock.origin, until)
        at_once = advance(whole, whole.fastest, now)
        assert open_rows(problem) == open_rows(at_once)
        assert len(problem.jobs) <= len(problem.open_jobs) + 6
        # A new plan does not count the idling of a machine before its first step.
        assert problem.demand[0].above_kw == pytest.approx(at_once.demand[0].above_kw, abs=3)
        result = rest_of(result, problem)
    assert problem.demand[0].above_kw > 30
    assert (len(problem.jobs) < 20, [row for row in problem.downtime if row.end <= 0]) == (True, [])
    assert read_sources([Source("next.xlsx", problem_workbook(problem))]) == problem


@pytest.mark.parametrize("offset", ["+02:00", "+01:00"])
def test_now_may_be_in_either_pass_of_the_doubled_hour(offset):
    result = evaluate(fortnight(datetime(2027, 10, 29)))
    problem = advance(result, result.fastest, f"2027-10-31 02:30{offset}")
    assert problem.clock.origin == datetime.fromisoformat(f"2027-10-31 02:30{offset}")
    assert read_plain(plain_sheets(problem), Report()) == problem
    rest_of(result, problem)


def test_a_changeover_that_has_begun_is_not_made_again():
    result = result_of(
        plan="Saw 0-2, Oven 2-5, Saw 3-5, Oven 5-8, Saw 6-8, Oven 8-11",
        changeovers="machine,from_family,to_family,hours\nSaw,any,any,1",
    )
    problem = advance(result, result.fastest, 2.75)
    assert problem.downtime == (Downtime("Saw", 0, HOUR // 4),)
    rest_of(result, problem)


def test_a_machine_that_is_still_on_does_not_warm_up_past_the_limit():
    result = result_of(
        jobs="job,stage,hours\nA,Bake,1\nB,Bake,1\nC,Cut,1",
        machines="machine,stage,power_kw,off_after,warm_up\nSaw,Cut,10,,\nOven,Bake,50,2,1",
        plan="Oven 0-1, Oven 2-3, Saw 1-2",
        site="limit_kw\n55",
    )
    rest_of(result, advance(result, result.fastest, 1.25))


@pytest.mark.parametrize("seed", range(40))
def test_any_shop_can_be_advanced_again_and_again(seed):
    first = random_problem(seed)
    result = evaluate(first)
    until, step = first.clock.local(9 * DAY), (result.fastest.makespan - 1) // 3 // 900 * 900
    for _ in range(3):
        problem = advance(result, result.fastest, step / HOUR)
        assert (
            laid_out(problem, problem.clock.origin, until)["prices"]
            == laid_out(first, problem.clock.origin, until)["prices"]
        )
        assert read_plain(plain_sheets(problem), Report()).status == problem.status
        result = rest_of(result, problem)


@pytest.mark.parametrize("seed", range(16))
def test_an_undisturbed_plan_advances_and_comes_back_unchanged_on_the_least_budget(seed):
    rng = random.Random(seed)
    shop = random_works(seed) if seed % 2 else random_plant(seed, RULE_GROUPS[: rng.choice([-1, None])])
    result = solve(shop, iterations=2, workers=1, seed=1)
    plan = rng.choice(result.plans)
    for _ in range(2):
        problem = advance(result, plan, rng.randrange(plan.makespan // 60) / 60, start="2027-01-04")
        problem = read_plain(plain_sheets(problem), Report())
        result = solve(problem, algorithm=rng.choice(["refined", "imoalo"]), evaluations=1, workers=1)
        plan = result.steadiest
        assert plan.changes == 0


def test_a_late_plan_stays_the_steadiest_beside_a_more_punctual_one_until_it_becomes_later():
    result = result_of(jobs="job,stage,hours,due\nA,Cut,1,\nB,Bake,3,\nC,Bake,3,4", plan="Saw 0-1, Oven 1-4, Oven 4-7")
    problem = advance(result, result.fastest, 0.5)
    again = solve(problem, iterations=3, workers=1)
    assert (again.steadiest.changes, again.steadiest.lateness_h, min(plan.lateness for plan in again.plans)) == (
        0,
        3,
        0,
    )
    assert "has 3.0 h less lateness" in trade_off(PlanReview(again, again.steadiest))
    urgent = replace(problem, jobs=(*problem.jobs[:2], replace(problem.jobs[2], lateness_weight=2)))
    assert solve(urgent, iterations=3, workers=1).steadiest.lateness == 0


def test_a_step_that_is_pinned_to_a_machine_keeps_its_published_start():
    result = result_of(status="job,step,status,machine\nC,10,pinned,Saw")
    problem = read_plain(plain_sheets(advance(result, result.fastest, 1)), Report())
    assert published_plan(problem).timing.start[4] == 3 * HOUR


def test_the_running_load_is_averaged_over_the_meter_s_whole_interval():
    result = result_of(
        jobs="job,stage,hours\nA,Cut,0.25\nB,Bake,1",
        machines="machine,stage,power_kw\nSaw,Cut,60\nOven,Bake,60",
        plan=f"Saw 0-0.25, Oven {1 / 12}-{13 / 12}",
        site="limit_kw\n100",
    )
    assert evaluate(advance(result, result.fastest, 1 / 6)).plans


def test_a_machine_may_be_named_with_a_dash():
    result = result_of(jobs="job,stage,hours\nA,Cut,2", machines="machine,stage,power_kw\n-,Cut,60", plan="- 0-2")
    problem = advance(result, result.fastest, 1)
    assert read_sources([Source("next.xlsx", problem_workbook(problem))]) == problem
