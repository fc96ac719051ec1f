"""The shapes of the report's two charts. They are drawn as SVG, which prints sharply and needs no script."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rhfsp_core.analysis.baselines import Comparison, rounded_to_total
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.report.baseline_words import TITLES
from rhfsp_core.report.palette import BLUE, GREEN, GREY, RED

WIDTH = 700
"""Of either chart, in the units of its drawing."""
_BARS_FROM, _BARS_TO = 190, 610
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 648, 22, 250
_MOST_STEPS, _MOST_TIME_TICKS = 400, 8


class Bar(NamedTuple):
    label: str
    left: float
    width: float
    end: float
    """Where the running total stands after it."""
    colour: str
    amount: str


class Tick(NamedTuple):
    at: float
    label: str


class LoadCurve(NamedTuple):
    """Paths in SVG's notation."""

    plan: str
    baseline: str
    price: str
    kw_ticks: list[Tick]
    price_ticks: list[Tick]
    time_ticks: list[Tick]
    hours_per_step: int


def waterfall_bars(comparison: Comparison, digits: int) -> list[Bar]:
    """From the baseline's cost to the plan's. The amounts add up as they are printed."""
    first, last = (round(plan.total_cost, digits) for plan in (comparison.baseline, comparison.review.plan))
    changes = rounded_to_total([-part.amount for part in comparison.waterfall], last - first, digits)
    levels = (first + np.cumsum([0, *changes])).tolist()
    low, high = min(0, *levels), max(0, *levels)

    def bar(label: str, start: float, end: float, colour: str, amount: str) -> Bar:
        one, other = np.interp([start, end], [low, high if high > low else 1], [_BARS_FROM, _BARS_TO]).round(1).tolist()
        return Bar(label, min(one, other), max(abs(other - one), 0.8), other, colour, amount.replace("-", "−"))

    steps = [
        bar(part.cause, *ends, RED if change > 0 else GREEN, f"{change:+,.{digits}f}" if change else "0")
        for part, change, ends in zip(comparison.waterfall, changes, pairwise(levels), strict=True)
    ]
    return [
        bar(TITLES[comparison.kind], 0, first, GREY, f"{first:,.{digits}f}"),
        *steps,
        bar("This plan", 0, last, BLUE, f"{last:,.{digits}f}"),
    ]


def load_curve(review: PlanReview, comparison: Comparison | None) -> LoadCurve:
    sides = [review.after, *([comparison.accounts] if comparison else [])]
    until = max(side.plan.makespan for side in sides)
    hours = next((each for each in (1, 2, 4, 8, 12) if until / HOUR / each <= _MOST_STEPS), 24)
    loads = [side.load(hours * HOUR) for side in sides]
    longest = max(loads, key=lambda load: load.edges[-1])
    prices = np.nan_to_num(longest.price)
    kw_marks = _round_marks(0, max(float(load.kw.max()) for load in loads))
    price_marks = _round_marks(min(0, prices.min()), max(0, prices.max()))

    def across(seconds: ArrayLike) -> list[float]:
        return np.interp(np.asarray(seconds, float), [0, longest.edges[-1]], [_LEFT, _RIGHT]).round(1).tolist()

    def up(values: ArrayLike, marks: list[float]) -> list[float]:
        return np.interp(np.asarray(values, float), [marks[0], marks[-1]], [_BOTTOM, _TOP]).round(1).tolist()

    def steps(edges: ArrayLike, heights: list[float]) -> str:
        first, *rest = across(edges)
        return f"{first} {heights[0]}" + "".join(f"V{y}H{x}" for x, y in zip(rest, heights, strict=True))

    plan, *baseline = (steps(load.edges, up(load.kw, kw_marks)) for load in loads)
    moments = _time_ticks(review, int(longest.edges[-1]))
    return LoadCurve(
        plan=f"M{_LEFT} {_BOTTOM}L{plan}V{_BOTTOM}Z",
        baseline="".join(f"M{each}V{_BOTTOM}" for each in baseline),
        price=f"M{steps(longest.edges, up(prices, price_marks))}",
        kw_ticks=list(map(Tick, up(kw_marks, kw_marks), (f"{mark:,.6g}" for mark in kw_marks))),
        price_ticks=list(map(Tick, up(price_marks, price_marks), (f"{mark:,.6g}" for mark in price_marks))),
        time_ticks=list(map(Tick, across(list(moments)), moments.values())),
        hours_per_step=hours,
    )


def _round_marks(low: float, high: float) -> list[float]:
    """Round values at equal distances, which reach from `low` to `high`."""
    rough = (high - low) / 4 or 1.0
    power = 10 ** math.floor(math.log10(rough))
    step = power * next(each for each in (1, 2, 2.5, 5, 10) if each * power >= rough)
    first = math.floor(low / step)
    return [step * each for each in range(first, max(first + 1, math.ceil(high / step)) + 1)]


def _time_ticks(review: PlanReview, until: int) -> dict[int, str]:
    clock = review.problem.clock
    start = clock.wall(0)
    # Every full hour of the clock, which keeps midnights in their place across a clock change.
    hours = range(-(start.minute * 60 + start.second) % HOUR, until + 1, HOUR)
    if until > 2 * DAY:
        midnights = [moment for moment in hours if clock.wall(moment).hour == 0]
        return {moment: clock.day_label(moment) for moment in midnights[:: len(midnights) // _MOST_TIME_TICKS + 1]}
    every = next(each for each in (1, 2, 3, 6, 12) if len(hours) <= each * (_MOST_TIME_TICKS + 1))
    walls = {moment: clock.wall(moment) for moment in hours}
    return {
        moment: f"{wall:%H:%M}" if wall.hour else clock.day_label(moment)
        for moment, wall in walls.items()
        if wall.hour % every == 0
    }
