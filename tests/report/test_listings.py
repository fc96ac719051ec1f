from dataclasses import replace

import pytest

from rhfsp_core import evaluate, solve
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.report.listings import of_plan, of_result
from rhfsp_core.report.sentences import trade_off
from tests.analysis.on_paper import column
from tests.shops import settings_csv, typed


@pytest.fixture(scope="module")
def falling_prices():
    """One hour of work at 1 kW, which costs 4 at once, and 2 if it waits half an hour, and 0 if it waits two."""
    problem = typed(tariff="from,to,price\n0,0.5,6\n0.5,2,2\n2,24,0")
    result = solve(problem, evaluations=200_000)
    return replace(result, plans=tuple(plan for plan in result.plans if plan.makespan_h in (1, 1.5, 3)))


def test_the_saving_per_hour_is_measured_over_an_hour_or_more(falling_prices):
    listing = of_result.front(falling_prices, falling_prices.fastest)
    assert column(listing, "Cost") == pytest.approx([4, 2, 0])
    assert column(listing, "Last extra hour saves") == [None, None, pytest.approx(2 / 1.5)]


def test_the_trade_off_gives_no_hourly_rate_for_less_than_an_hour(falling_prices):
    assert [trade_off(PlanReview(falling_prices, plan)) for plan in falling_prices.plans[1:]] == [
        "This plan takes 30 min longer than the fastest and saves 2.00 (50.0%).",
        "This plan takes 2.0 h longer than the fastest and saves 4.00 (100.0%), or 2.00 per extra hour.",
    ]


def test_a_finish_shows_the_same_minute_in_words_and_in_a_date_cell():
    problem = typed(jobs="job,stage,hours\nA,Cut,1.015", settings=settings_csv(start="2027-01-04 06:00"))
    result = evaluate(problem)
    (cell,) = column(of_plan.job_finishes(PlanReview(result, result.fastest)), "Finish")
    assert problem.clock.label(result.fastest.makespan) == f"Mon 4 Jan, {cell:%H:%M}" == "Mon 4 Jan, 07:00"
