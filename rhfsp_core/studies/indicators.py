"""How good fronts are against their joint front: the paper's IGD, Ω and Δ, and hypervolume."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray

from rhfsp_core.model.result import Point
from rhfsp_core.studies.standings import best_of, latest_admitted

Points = NDArray[np.float64]
_HYPERVOLUME_CORNER = (1.1, 1.1)


class Indicators(NamedTuple):
    igd: float
    omega: float
    share: float
    delta: float
    hypervolume: float


TITLES = dict(zip(Indicators._fields, ("IGD", "Ω", "Share of joint front", "Δ", "Hypervolume"), strict=True))
MEANINGS = {
    "igd": "Mean distance from the joint front to this one. Lower is better.",
    "omega": "Share of the joint front that only this algorithm found. Higher is better.",
    "share": "Share of the joint front that this algorithm found, alone or not. Higher is better.",
    "delta": "How unevenly the plans are spread, and how far they stop short of the ends. Lower is better.",
    "hypervolume": "Area of time and cost that the front beats. Higher is better.",
}
_WORST = Indicators(math.sqrt(2), 0.0, 0.0, 1.0, 0.0)


def measure(fronts: Mapping[str, Sequence[Point]], allowance_h: float = 0) -> dict[str, Indicators]:
    """Objectives are scaled to 0..1 over all fronts. One that is empty, or too late beside another, is worst."""
    latest = latest_admitted((point for front in fronts.values() for point in front), allowance_h)
    rivals = {
        name: np.array([(point.makespan, round(point.cost, 6)) for point in best], float)
        for name, front in fronts.items()
        if (best := best_of(front, latest))
    }
    if not rivals:
        return dict.fromkeys(fronts, _WORST)
    everything = np.vstack(list(rivals.values()))
    low, span = everything.min(axis=0), np.ptp(everything, axis=0)
    scaled = {name: (points - low) / np.where(span > 0, span, 1) for name, points in rivals.items()}
    joint = np.unique(moocore.filter_dominated(np.vstack(list(scaled.values()))), axis=0)
    found = {name: (joint[:, None] == points).all(axis=2).any(axis=1) for name, points in scaled.items()}
    finders = np.sum(list(found.values()), axis=0)
    return dict.fromkeys(fronts, _WORST) | {
        name: Indicators(
            igd=float(moocore.igd(points, joint)),
            omega=float(np.mean(found[name] & (finders == 1))),
            share=float(found[name].mean()),
            delta=_spread(points, joint),
            hypervolume=float(moocore.hypervolume(points, ref=_HYPERVOLUME_CORNER)),
        )
        for name, points in scaled.items()
    }


def _spread(points: Points, joint: Points) -> float:
    """Formula (25). One point scores 0 if it is the whole joint front, and otherwise 1."""
    short_of_ends = np.linalg.norm(points[0] - joint[0]) + np.linalg.norm(points[-1] - joint[-1])
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    whole = short_of_ends + steps.sum()
    return float((short_of_ends + np.abs(steps - steps.sum() / max(1, len(steps))).sum()) / whole) if whole else 0.0
