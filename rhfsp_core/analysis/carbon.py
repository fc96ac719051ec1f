"""The carbon that a plan adds: its energy from the grid, at each moment's kg per kWh."""

from dataclasses import replace

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import DatedPrice, Problem
from rhfsp_core.model.tariff import carbon_periods


def with_carbon(problem: Problem, plan: Plan) -> Plan:
    """The plan with its `carbon_kg`, which is what it would cost if carbon were the only price."""
    if not problem.has_carbon:
        return plan
    periods = carbon_periods(problem, plan.makespan + 2 * HOUR)
    prices = tuple(DatedPrice(period.start, period.end, period.price) for period in periods)
    accounts = Accounts(replace(problem, tariff=(), prices=prices, demand=(), feed_in_price=0.0), plan)
    return replace(plan, carbon_kg=sum(part.cost for part in accounts.energy_parts + accounts.site_parts))
