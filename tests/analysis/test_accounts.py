import pytest
from hypothesis import given
from hypothesis import strategies as st

from rhfsp_core import evaluate, solve
from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.plan_review import PlanReview
from tests.random_plants import planted
from tests.shops import random_problem, settings_csv, typed


@given(st.integers(0, 10**6), st.booleans())
def test_every_breakdown_adds_up_to_the_verified_figures(seed, before_shift):
    problem = random_problem(seed)
    plan = evaluate(problem).fastest
    accounts, cost = Accounts(problem, plan, before_shift), plan.cost_before_shift if before_shift else plan.cost
    costs = [
        accounts.load().cost.sum(),
        sum(a.cost for a in accounts.machines),
        sum(a.cost for a in accounts.by_period()),
    ]
    assert costs == pytest.approx([cost] * 3, abs=1e-6)
    if not before_shift:
        assert [accounts.load().kwh.sum(), sum(a.kwh for a in accounts.by_period())] == pytest.approx(
            [plan.energy_kwh] * 2
        )


@given(st.integers(0, 10**6))
def test_under_every_rule_the_parts_add_up_to_the_verified_cost(seed):
    result = solve(planted(seed)[0], algorithm="imoalo", iterations=1, population=2, workers=1)
    plan, review = result.fastest, PlanReview(result, result.fastest)
    for accounts, cost in ((review.after, plan.cost), (review.before, plan.cost_before_shift)):
        breakdowns = accounts.energy_parts, accounts.machines, accounts.by_period()
        energy_costs = [accounts.load().cost.sum(), *(sum(each.cost for each in rows) for rows in breakdowns)]
        assert energy_costs == pytest.approx([cost - sum(part.cost for part in accounts.site_parts)] * 4, abs=1e-4)
    assert sum(part.kwh for part in review.after.energy_parts) == pytest.approx(plan.energy_kwh)
    assert len(review.changes.moved) == plan.changes
    assert not review.after.readings or not review.after.readings.breach


def test_the_quarter_hour_peak_follows_the_clock():
    problem = typed(
        jobs="job,stage,hours\nA,Cut,0:15",
        machines="machine,stage,power_kw\nSaw,Cut,90",
        settings=settings_csv(start="2027-01-04 06:05"),
    )
    accounts = Accounts(problem, evaluate(problem).fastest)
    assert (accounts.peak_kw, accounts.peak_quarter_hour_kw) == pytest.approx((90, 90 * 10 / 15))


def test_utilisation_counts_open_time_only():
    problem = typed(jobs="job,stage,hours,release\nA,Cut,2,8", shifts="machine,from,to\nSaw,6,14")
    assert Accounts(problem, evaluate(problem).fastest).machines[0].utilisation == pytest.approx(2 / 4)
