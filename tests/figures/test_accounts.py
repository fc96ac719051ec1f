import pytest
from hypothesis import given
from hypothesis import strategies as st

from rhfsp_core import evaluate
from rhfsp_core.figures.accounts import Accounts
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
