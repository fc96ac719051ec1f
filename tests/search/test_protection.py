"""`confidence` and `due_margin`. Chances are judged on plays that the search has not seen."""

import threading
from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.plants import dated_shop
from rhfsp_core import NoPlanError, advance, simulate, solve
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import DemandRow, Shift, StepStatus, TariffRow
from rhfsp_core.model.result import Result
from rhfsp_core.report import chances
from rhfsp_core.search.protection.margins import Margins, with_margins
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from tests.presses import crew, job, one, presses, step
from tests.random_plants import planted

EVER_CHEAPER = tuple(TariffRow(hour * HOUR, (hour + 1) * HOUR, 1 - hour / 30) for hour in range(24))


def searched(problem, evaluations=600, **options):
    return solve(problem, evaluations=evaluations, workers=1, **options)


def chance_of_cheapest(result):
    return min(simulate(result, result.cheapest, runs=400).on_time.values())


@pytest.fixture(scope="module")
def protected():
    return searched(replace(dated_shop(5, 6), confidence=0.9), 6_000)


def test_every_plan_keeps_every_due_date_that_often(protected):
    for plan in (protected.fastest, protected.balanced, protected.cheapest):
        assert min(simulate(protected, plan, runs=400).on_time.values()) >= 0.88
    assert chance_of_cheapest(searched(replace(protected.problem, confidence=None), 6_000)) < 0.7
    assert all(a.makespan < b.makespan and a.cost > b.cost for a, b in pairwise(protected.plans))


def test_what_the_margins_cost_is_stored_and_said(protected):
    reopened = result_from_json(result_to_json(protected), "file")
    assert reopened.unprotected == protected.unprotected
    assert max(each.mean_late_orders for each in reopened.unprotected) > 0.3
    assert chances.price_of_protection(reopened, reopened.cheapest).startswith("The margins cost ")


def test_searching_on_loses_no_protection(protected):
    assert chance_of_cheapest(searched(protected.problem, continue_from=protected)) >= 0.88


def test_more_confidence_leaves_more_margin_and_costs_more():
    problem = presses(job("A", step(5), due=20 * HOUR), tariff=EVER_CHEAPER)
    results = [searched(replace(problem, confidence=each)) for each in (None, 0.6, 0.99)]
    ends = [result.cheapest.makespan_h for result in results]
    assert 20 == ends[0] > ends[1] > ends[2] > 14
    assert chance_of_cheapest(results[2]) >= 0.99


def test_a_step_stays_clear_of_the_end_of_its_shift():
    problem = presses(job("A", step(4), due=DAY), tariff=EVER_CHEAPER, shifts=[Shift(None, 0, 16 * HOUR)])
    assert chance_of_cheapest(searched(problem)) < 0.6
    assert chance_of_cheapest(searched(replace(problem, confidence=0.9))) >= 0.9


def test_a_step_stays_clear_of_the_end_of_its_crew_s_shift():
    jobs = job("A", step(4, "Bake"), step(1, needs=one("Fitter")), due=DAY)
    problem = presses(jobs, tariff=EVER_CHEAPER, crews=[crew("Fitter", 1, 0, 16)])
    assert chance_of_cheapest(searched(problem, 3_000)) < 0.6
    assert chance_of_cheapest(searched(replace(problem, confidence=0.9), 3_000)) >= 0.9


def test_only_the_closing_that_a_pin_needs_keeps_its_time():
    pin = StepStatus("A", 1, "pinned", "P1", 30 * HOUR)
    problem = presses(job("A", step(2)), shifts=[Shift(None, 0, 8 * HOUR)], status=[pin])
    harder = with_margins(problem, Margins(closing={0: HOUR}), 3 * DAY)
    assert [row.start / HOUR for row in harder.downtime] == [7, 55]


def test_the_load_is_down_before_a_demand_window_opens():
    demand = [DemandRow("Evening", 10, 16 * HOUR, DAY)]
    problem = presses(job("A", step(4), due=DAY), tariff=EVER_CHEAPER, demand=demand)
    plain, safe = (searched(replace(problem, confidence=each), 20_000) for each in (None, 0.9))
    assert simulate(safe, safe.cheapest).mean_cost < 0.7 * simulate(plain, plain.cheapest).mean_cost


def test_an_order_without_slack_is_named_and_not_made_later():
    problem = presses(job("Rush", step(2), step(2), due=4 * HOUR), job("B", step(3), due=20 * HOUR), confidence=0.9)
    result = searched(replace(problem, tariff=EVER_CHEAPER))
    assert all(plan.lateness == 0 for plan in result.plans)
    assert "1 of 2 orders could not be made safe: Rush (" in chances.verdict(simulate(result, result.cheapest), 3)


def test_a_due_margin_ends_orders_that_much_earlier_but_lateness_counts_from_the_true_date():
    jobs = job("A", step(5), due=20 * HOUR), job("Tight", step(2), due=3 * HOUR)
    result = searched(presses(*jobs, tariff=EVER_CHEAPER, due_margin=3))
    assert (result.cheapest.timing.end / HOUR).tolist() == [17, 2]
    assert (result.cheapest.lateness, result.problem.jobs, result.unprotected) == (0, jobs, ())


def test_a_deadline_that_leaves_no_room_for_margins_still_gets_its_plan():
    assert searched(presses(job("A", step(5), due=DAY), deadline=5 * HOUR, confidence=0.9)).fastest.makespan_h == 5
    with pytest.raises(NoPlanError):
        searched(presses(job("A", step(5), due=DAY), deadline=4 * HOUR, confidence=0.9))


def test_margins_leave_a_step_the_stretch_that_it_needs():
    problem = presses(job("A", step(7.5)), press={"can_pause": False}, shifts=[Shift(None, 0, 8 * HOUR)])
    harder = with_margins(problem, Margins(padding=2, closing={0: HOUR, 1: HOUR}), 3 * DAY)
    assert searched(harder).fastest.makespan_h == 8


def test_it_repeats_exactly_and_can_be_stopped_or_read_at_any_time():
    problem, stop, seen = replace(dated_shop(5, 4), confidence=0.9), threading.Event(), []
    assert searched(problem).points == searched(problem).points

    def look(progress):
        seen.append(progress.result())
        if len(seen) > 1:
            stop.set()

    assert solve(problem, seconds=2, workers=1, stop=stop, on_progress=look).stopped
    assert all(each.problem is problem and each.plans for each in seen)


def test_a_protected_plan_that_went_as_planned_is_left_alone(protected):
    replanned = searched(advance(protected, protected.balanced, 3), 2_000)
    assert replanned.steadiest.changes == 0


@pytest.mark.parametrize("seed", range(6))
def test_a_tight_plant_keeps_a_plan_under_protection(seed):
    """`solve` verifies each plan against the true problem."""
    problem, known = planted(seed)
    problem = replace(problem, confidence=0.9, due_margin=seed % 3)
    assert searched(problem, 200, continue_from=Result(problem, (known,))).plans


def test_the_paper_s_search_is_protected_too():
    problem = presses(job("A", step(5), due=20 * HOUR), job("B", step(1)), tariff=EVER_CHEAPER, confidence=0.9)
    assert chance_of_cheapest(solve(problem, algorithm="imoalo", iterations=5, workers=1)) >= 0.9
