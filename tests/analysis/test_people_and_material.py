from dataclasses import replace
from datetime import datetime

import pytest

from rhfsp_core.analysis.assembly import relatives_of
from rhfsp_core.analysis.shifts import floor_shifts
from rhfsp_core.analysis.stage_load import stage_loads
from rhfsp_core.model.clock import DAY, HOUR, Clock
from rhfsp_core.model.problem import Changeover, Shift, Tool
from rhfsp_core.report.listings import of_bill, of_plan, of_resources, of_result
from rhfsp_core.report.listings.dispatch import FloorLists
from tests.analysis.on_paper import column, moulding, review_of
from tests.presses import crew, job, one, presses, step


@pytest.fixture(scope="module")
def review():
    return moulding()


def rows(listing, *titles):
    return list(zip(*(column(listing, title) for title in titles), strict=True))


def test_the_roster_names_the_shifts_and_adds_up_to_the_labour_cost(review):
    roster = of_resources.roster(review)
    assert rows(roster, "Shift from", "Shift to", "Call in", "Hours of work", "Cost (EUR)") == [
        (datetime(2027, 1, 4, 6), datetime(2027, 1, 4, 18), 1, 1, 20),
        (datetime(2027, 1, 4, 18), datetime(2027, 1, 5, 6), 1, 4, 120),
    ]
    assert roster.totals[0]["Cost (EUR)"] == review.plan.labour_cost == 140


def test_use_is_counted_until_the_last_upkeep_ends(review):
    assert rows(of_resources.pool_use(review), "Crew or tool", "Most at once", "In use (h)", "There (h)") == [
        ("Setter", 1, 3, 8 + 5),
        ("Operator", 2, 12, 72),
        ("Lid mould", 1, 4, 36),
        ("Tub mould", 1, 4, 36),
    ]


def test_a_pause_frees_the_people_and_not_the_tools():
    problem = presses(
        job("A", step(3, needs=one("Operator") + one("Mould"))),
        shifts=[Shift("P1", 0, 2 * HOUR), Shift("P1", 6 * HOUR, DAY)],
        crews=[crew("Operator", 1)],
        tooling=[Tool("Mould", 1)],
    )
    assert [pool.used_h for pool in review_of(problem, "P1 0-7").pools] == [3, 7]


def test_the_tables_of_costs_have_electricity_labour_and_their_sum(review):
    assert rows(
        of_result.front(review.result, review.plan), "Electricity (EUR)", "Labour (EUR)", "Total cost (EUR)"
    ) == [pytest.approx((64, 140, 204))]
    parts = of_bill.cost_parts(review)
    assert (parts.rows[-1][:2], parts.totals[0]["This plan (EUR)"]) == (["Labour", 140], pytest.approx(204))


def test_stock_goes_down_as_a_step_starts_and_up_as_one_ends(review):
    assert {stock.material: stock.levels for stock in review.stocks} == {
        "Resin": [25, 15, 5, 45, 15],
        "Lids": [500, 1000, 400],
    }
    assert column(of_resources.stock_totals(review), "Least left by a step") == [5, 400]


def test_parts_are_found_by_after_and_through_stock(review):
    kit, second_lot, spares = (relatives_of(review.problem, review.links, index) for index in (3, 1, 4))
    assert (kit.parts, kit.parents, kit.links) == ([0, 1, 2], [], [(0, 3), (1, 3), (2, 3)])
    assert (second_lot.lots, second_lot.parts, second_lot.parents) == ([0], [], [3])
    assert spares.jobs == []


def test_lots_stand_under_their_order_which_is_late_once(review):
    listing = of_plan.job_finishes(review)
    assert rows(listing, "Order", "Job", "Status")[:3] == [
        ("0071", "0071 lot 1", "earlier lot"),
        ("0071", "0071 lot 2", "LATE"),
        ("0074", "0074", "no due date"),
    ]
    assert list(listing.columns)[-2:] == ["Customer", "Start (order list)"]


def test_a_machines_list_says_what_to_make_and_when_to_change(review):
    lists = FloorLists(review.after)
    assert rows(lists.of_machine(0), "No.", "Item", "Quantity", "Tool", "Due", "Notes")[-1] == (
        *(3, "Tub", 600, "Tub mould", datetime(2027, 1, 5, 23, 59)),
        "Change over to tub from Mon 4 Jan, 13:00 until Mon 4 Jan, 14:00. Takes 30 Resin.",
    )
    assert rows(lists.of_machine(1), "No.", "Job", "Notes") == [(None, None, "Upkeep: Grease. Needs Setter.")]


def test_the_setter_has_a_list_and_so_has_each_shift(review):
    lists = FloorLists(review.after)
    assert rows(lists.of_crew(review.pools[1]), "Start", "Machine", "Task") == [
        (datetime(2027, 1, 4, 13), "P1", "Change from lid to tub"),
        (datetime(2027, 1, 5, 10), "P2", "Upkeep: Grease"),
    ]
    shifts = floor_shifts(review.problem, review.end)
    assert [(start / HOUR, end / HOUR) for start, end in shifts] == [(0, 6), (6, 18), (18, 30), (30, 42)]
    assert [column(lists.of_shift(shift), "Task") for shift in shifts] == [
        [],
        ["Run", "Run", "Change from lid to tub", "Run"],
        ["Run"],
        ["Upkeep: Grease", "Run"],
    ]


def test_time_outside_the_shifts_is_divided_at_midnight_also_as_the_clocks_change():
    problem = presses(
        job("A", step(1)),
        shifts=[Shift("P1", 6 * HOUR, 14 * HOUR, (0,))],
        clock=Clock(datetime(2027, 10, 30), "Europe/Berlin"),
    )
    assert [end / HOUR for _, end in floor_shifts(problem, 60 * HOUR)] == [24, 49, 55, 63]


def test_downtime_is_told_from_time_off_shift(review):
    problem = replace(review.problem, shifts=(Shift("P2", 10 * HOUR, 20 * HOUR),))
    accounts = replace(review, result=replace(review.result, problem=problem)).after
    assert accounts.down(1) == [(8 * HOUR, 16 * HOUR)]
    assert accounts.closed(1) == [(0, 8 * HOUR), (20 * HOUR, 34 * HOUR)]


def test_a_crew_or_a_tool_may_be_the_bottleneck():
    jobs = [job(name, step(4, needs=one("Die")), family=name) for name in "ABCDE"]
    problem = presses(
        *jobs,
        press={"needs": one("Operator", 0.5), "changeover_needs": one("Setter")},
        crews=[crew("Operator", 1), crew("Setter", 1, 6, 10)],
        tooling=[Tool("Die", 1), Tool("Unused", 1)],
        changeovers=[Changeover(None, None, None, 2)],
    )
    expected = {"Mould": 10, "Bake": 0, "Operator (crew)": 10, "Setter (crew)": 24 + 6 + 2, "Die (tool)": 20}
    assert stage_loads(problem) == pytest.approx(expected)
