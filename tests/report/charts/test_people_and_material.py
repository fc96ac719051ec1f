from dataclasses import replace

import numpy as np
import pytest

from rhfsp_core.analysis.assembly import relatives_of
from rhfsp_core.model.clock import HOUR
from rhfsp_core.report.charts.front import front_chart
from rhfsp_core.report.charts.gantt.figure import gantt_chart
from rhfsp_core.report.charts.gantt.view import GanttView
from rhfsp_core.report.charts.stock import stock_chart
from tests.analysis.on_paper import moulding, review_of
from tests.shops import typed

WHOLE = GanttView((0, 36 * HOUR), show_before=False)


@pytest.fixture(scope="module")
def review():
    return moulding()


def by_name(review, view=WHOLE):
    return {trace.name: trace for trace in gantt_chart(review, view).data}


def hours(trace):
    return (np.array(trace.x, "datetime64[s]") - np.datetime64("2027-01-04")).astype(float) / HOUR


def area(trace):
    x, y = hours(trace), trace.y.astype(float)
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def test_changeovers_downtime_and_upkeep_are_drawn_where_they_are(review):
    drawn = by_name(review)
    assert (set(hours(drawn["Changeover"])), set(hours(drawn["Down"]))) == ({0, 13, 14}, {0, 8, 16})
    assert list(drawn["Upkeep"].base) == ["2027-01-05T10:00:00"]
    assert "Changeover" in by_name(review, replace(WHOLE, window=(12 * HOUR, 15 * HOUR)))


def test_use_is_drawn_to_scale_on_the_same_time_axis(review):
    figure, drawn = gantt_chart(review, WHOLE), by_name(review)
    assert figure.layout.xaxis3.matches == "x"
    assert list(figure.layout.yaxis3.ticktext) == ["Operator", "Setter", "Lid mould", "Tub mould"]
    # An operator is 21 pixels high, the setter 42 and a mould 11. Of the operators' 12 hours, 5 are called in.
    assert area(drawn["In use"]) == pytest.approx(7 * 21 + 3 * 42 + 8 * 11)
    assert area(drawn["Called in"]) == pytest.approx((2 + 4) * 21)
    assert "In use" not in by_name(review, replace(WHOLE, show_pools=False))


def test_a_bar_says_what_it_makes_and_for_whom(review):
    work = by_name(review)["Work"]
    assert "A lot of 0071<br>500 × Lid<br>Customer: =Acme" in work.hovertext[0]
    assert "Needs Lid mould, Operator" in work.hovertext[0]
    assert work.marker.color[0] == work.marker.color[1] != work.marker.color[2]


def test_tracing_a_kit_lights_its_parts(review):
    drawn = by_name(review, replace(WHOLE, job=3, relatives=relatives_of(review.problem, review.links, 3)))
    assert [index for (index,) in drawn["Work"].customdata] == [0, 1, 2, 3]
    assert drawn["Goes into"].x.count(None) == 3


def test_the_front_shows_the_sum_and_names_its_parts(review):
    (plans,) = (trace for trace in front_chart(review.result, review.plan).data if trace.name == "Plans")
    assert (plans.y[0], plans.customdata[0][2]) == (204, "<br>Electricity: 64.00<br>Labour: 140.00")


def test_names_of_crews_upkeep_and_material_are_not_markup():
    name = "<i>%{y}</i>"
    problem = typed(
        jobs=f"job,stage,hours,item,needs,uses\nA,Cut,1,{name},{name},{name}",
        crews=f"name,count\n{name},1",
        materials=f"material,quantity\n{name},1",
        upkeep=f"name,machine,hours,to,needs\n{name},Saw,1,9,{name}",
    )
    review = review_of(problem, "Saw 0-1 | 2")
    for figure in (gantt_chart(review, WHOLE), stock_chart(review, review.stocks[0])):
        assert "&lt;i&gt;" in str(figure.to_dict())
        assert "<i>" not in str(figure.to_dict())
