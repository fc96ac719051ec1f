"""The manager's report: one HTML file that needs no network, and prints on two A4 pages."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import jinja2

from rhfsp_core.analysis.plan_review import PlanReview, share
from rhfsp_core.analysis.staffing import RosterEntry
from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.result import Result
from rhfsp_core.report import baseline_words, chances, palette, sentences
from rhfsp_core.report.manager import drawings
from rhfsp_core.report.manager.brief import Brief
from rhfsp_core.report.wording import LABOUR_NOTE, counted, money
from rhfsp_core.simulation.outlook import likely
from rhfsp_core.verifier import verify

_MOST_ROWS, _MOST_SHIFTS, _MOST_NAMED = 7, 6, 2
_WITHOUT_CENTS_FROM = 1000


class _Tile(NamedTuple):
    label: str
    value: str
    remark: str
    is_alarming: bool = False


class _Table(NamedTuple):
    """The report has room for its first rows only."""

    titles: list[str]
    rows: list[list[str]]
    figure_columns: range
    most_rows: int


def manager_report(result: Result, plan: Plan, name: str = "") -> bytes:
    """`name` is that of the run, for the heading."""
    verify(result.problem, [plan])
    brief = Brief(review := PlanReview(result, plan))
    problem, against = review.problem, brief.comparison
    largest = max(abs(plan.total_cost), abs(against.baseline.total_cost) if against else 0)
    digits = 0 if largest >= _WITHOUT_CENTS_FROM else 2
    page = _template().render(
        name=name,
        period=_period(review),
        currency=problem.currency,
        tiles=list(_tiles(brief, digits)),
        orders_text=_orders_text(brief),
        orders=_orders(brief),
        claim=against and baseline_words.claim(against),
        bars=against and drawings.waterfall_bars(against, digits),
        least_cost=sentences.least_cost(problem, plan),
        load_text=_load_text(brief),
        curve=drawings.load_curve(review, against),
        overtime_text=_overtime_text(brief),
        roster=_roster(review),
        changeover_text=_changeover_text(brief),
        carbon_text=_carbon_text(brief),
        assumptions=list(_assumptions(brief)),
        width=drawings.WIDTH,
        palette=palette,
    )
    return page.encode()


@cache
def _template() -> jinja2.Template:
    options = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return options.from_string(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))


def _period(review: PlanReview) -> str:
    problem, clock = review.problem, review.problem.clock
    orders = counted(len({finish.job.order for finish in review.finishes}), "order")
    year = f" {clock.wall(review.plan.makespan).year}" if clock.start else ""
    days = " to ".join(dict.fromkeys(clock.day_label(moment) for moment in (0, review.plan.makespan)))
    return f"{orders} on {counted(len(problem.machines), 'machine')}, {days}{year}"


def _tiles(brief: Brief, digits: int) -> Iterator[_Tile]:
    problem, plan, against = brief.review.problem, brief.review.plan, brief.comparison

    if brief.dated_orders:
        count = f"{brief.on_time_orders:,} of {brief.dated_orders:,}"
        yield _Tile(
            "Orders on time",
            count,
            f"{len(brief.outlook.at_risk):,} at risk",
            brief.on_time_orders < brief.dated_orders,
        )
    yield _Tile(
        "All done by", problem.clock.label(plan.makespan), f"{sentences.duration(plan.makespan)} from the start"
    )
    yield _Tile(
        "Electricity and wages" if problem.has_wages else "Electricity",
        _amount(brief, plan.total_cost, digits),
        _likely_cost(brief, digits),
    )
    if against:
        saving = round(against.baseline.total_cost, digits) - round(plan.total_cost, digits)
        remark = f"{abs(against.saving_share):.1%} of the baseline{baseline_words.flag(against)}"
        yield _Tile("Saved" if saving >= 0 else "Costs more", _amount(brief, abs(saving), digits), remark, saving < 0)


def _orders_text(brief: Brief) -> str:
    late = len(brief.review.late_jobs)
    planned = f"As planned, {counted(late, 'order')} {'is' if late == 1 else 'are'} late."
    if not late:
        planned = "As planned, every order is on time." if brief.dated_orders else "No order has a due date."
    return f"{planned} {chances.verdict(brief.outlook, _MOST_NAMED)}"


def _orders(brief: Brief) -> _Table:
    outlook, label = brief.outlook, brief.review.problem.clock.label
    rows = [
        [each.order, chances.chance(each.on_time), label(each.due), label(each.safe_end), chances.blame(outlook, each)]
        for each in outlook.at_risk
    ]
    done_by = f"Done by, {chances.in_weeks(outlook.safe_share)}"
    return _Table(["Order at risk", "On time", "Due", done_by, "Why"], rows, range(1, 2), _MOST_ROWS)


def _likely_cost(brief: Brief, digits: int) -> str:
    cheap, dear = (f"{each:,.{digits}f}" for each in likely(brief.outlook.total_cost))
    return f"likely {cheap}" if cheap == dear else f"likely {cheap} to {dear}"


def _amount(brief: Brief, value: float, digits: int) -> str:
    return money(value, brief.review.problem.currency, float("inf") if digits else 0)


def _load_text(brief: Brief) -> str:
    review, against = brief.review, brief.comparison
    text = f"The machines use {review.plan.energy_kwh:,.0f} kWh"
    text += f", against {against.baseline.energy_kwh:,.0f} kWh in the baseline." if against else "."
    sides = [review.after, *([against.accounts] if against else [])]
    own, *other = (side.readings.highest_kw if side.readings else side.peak_quarter_hour_kw for side in sides)
    minutes = review.problem.meter_minutes if review.after.readings else 15
    whose = "With the site's other load and solar, the meter's" if review.after.readings else "Their"
    peaks = ", against ".join(f"{kw:,.0f} kW" for kw in (own, *other))
    return f"{text} {whose} highest {minutes} minutes come to {peaks}."


def _overtime_text(brief: Brief) -> str:
    problem, plan, roster = brief.review.problem, brief.review.plan, brief.review.roster
    if not problem.has_wages:
        return ""
    text = "Nobody is called in, and there is no overtime"
    if roster:
        calls, wages = sum(entry.people for entry in roster), money(plan.labour_cost, problem.currency, 1000)
        text = f"{counted(calls, 'call-in')} and {brief.overtime_h:,.1f} hours of extra work cost {wages}"
    if against := brief.comparison:
        text += f". The baseline's extra wages are {money(against.baseline.labour_cost, problem.currency, 1000)}"
    return f"{text}."


def _roster(review: PlanReview) -> _Table:
    """A row for each shift, or for each crew where the shifts have no room."""
    clock, groups = review.problem.clock, dict[tuple[str, str], list[RosterEntry]]()
    shifts_of = Counter(entry.shift.row.name for entry in review.roster)
    for entry in review.roster:
        crew, when = entry.shift.row.name, f"{clock.label(entry.shift.start)} to {clock.wall(entry.shift.end):%H:%M}"
        when = counted(shifts_of[crew], "shift") if shifts_of.total() > _MOST_SHIFTS else when
        groups.setdefault((crew, when), []).append(entry)
    rows = [
        [
            *names,
            f"{sum(entry.people for entry in entries):,}",
            f"{sum(entry.paid_h for entry in entries):,.1f}",
            money(sum(entry.cost for entry in entries), review.problem.currency),
        ]
        for names, entries in groups.items()
    ]
    return _Table(["Crew", "Shift", "Called in", "Hours of work", "Cost"], rows, range(2, 5), _MOST_SHIFTS)


def _changeover_text(brief: Brief) -> str:
    if not brief.review.problem.changeovers:
        return ""
    text = f"The plan has {counted(brief.changeovers, 'changeover')}, of {brief.changeover_h:,.1f} hours in all."
    if against := brief.comparison:
        hours = sum(machine.changeover_h for machine in against.accounts.machines)
        text += f" The baseline has {len(against.accounts.changeovers):,}, of {hours:,.1f} hours."
    busiest = max(brief.review.after.machines, key=lambda machine: machine.changeover_h)
    if busiest.changeover_h * HOUR >= MINUTE and len(brief.review.problem.machines) > 1:
        text += f" {busiest.machine.name} spends most on them: {busiest.changeover_h:,.1f} hours."
    return text


def _carbon_text(brief: Brief) -> str:
    kg, against = brief.review.plan.carbon_kg, brief.comparison
    if not brief.review.problem.has_carbon:
        return ""
    text = f"The plan's energy from the grid adds {kg:,.0f} kg of CO₂"
    if not against or round(saved := against.baseline.carbon_kg - kg) == 0:
        return f"{text}{', as does the baseline' if against else ''}."
    part = share(abs(saved), against.baseline.carbon_kg)
    return f"{text}, which is {abs(saved):,.0f} kg ({part:.1%}) {'less' if saved > 0 else 'more'} than the baseline."


def _assumptions(brief: Brief) -> Iterator[str]:
    problem = brief.review.problem
    if brief.comparison:
        yield baseline_words.meaning(brief.comparison)
    sources = ["the tariff"] * bool(problem.tariff) + ["dated prices"] * bool(problem.prices)
    charges = "with demand charges" if problem.demand else "without demand charges, since none were given"
    yield f"Electricity is what these orders add to the bill, by {' and '.join(sources)}, {charges}."
    if problem.site or problem.forecast:
        yield "The rest of the site draws, and generates, what was entered for it."
    yield LABOUR_NOTE if problem.has_wages else "Wages are not counted, also where work moves to nights or weekends."
    safe = chances.in_weeks(brief.outlook.safe_share)
    yield f"A likely range holds 8 weeks of 10. An order is at risk if it is on time in fewer than {safe}."
    if brief.comparison:
        yield "The saving compares both plans as planned, without delays."
    yield "The floor keeps to the planned starts. A step may wait on purpose, for a cheaper hour."
    if brief.review.plan.by_hand:
        yield "The planner has changed this plan by hand."
    if problem.clock.timezone:
        yield f"Times are on the clock of {problem.clock.timezone}."
