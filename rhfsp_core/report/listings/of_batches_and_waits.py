"""How full a plan's batches are, and how tight its waits."""

import numpy as np

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.clock import HOUR
from rhfsp_core.report.listings.listing import Listing, listing_of, moment


def _capacities(review: PlanReview) -> np.ndarray:
    """By run; 0 on a machine that takes no batches."""
    return np.array([machine.batch_capacity or 0 for machine in review.problem.machines])[review.after.runs.machine]


def fill_share(review: PlanReview) -> float | None:
    """The places taken in all batches, as a share of those on offer."""
    capacities = _capacities(review)
    return float(review.after.runs.places[capacities > 0].sum() / capacities.sum()) if capacities.any() else None


def fill_by_machine(review: PlanReview) -> Listing:
    runs = review.after.runs
    used = [(m, own) for i, m in enumerate(review.problem.machines) if m.batch_capacity and (own := runs.on(i))]
    return listing_of(
        ("Machine", "text", (machine.name for machine, _ in used)),
        ("Stage", "text", (machine.stage for machine, _ in used)),
        ("Batches", "count", (len(own) for _, own in used)),
        ("Operations", "count", (int(runs.size[own].sum()) for _, own in used)),
        ("Full", "percent", (float(runs.places[own].mean() / (machine.batch_capacity or 1)) for machine, own in used)),
    )


def batches(review: PlanReview) -> Listing:
    problem, runs, capacities = review.problem, review.after.runs, _capacities(review)
    found = np.flatnonzero(capacities)
    members = [[problem.operations[index] for index in runs.members(run)] for run in found.tolist()]
    return listing_of(
        ("Machine", "text", (problem.machines[index].name for index in runs.machine[found].tolist())),
        ("Start", "moment", (moment(problem.clock, start) for start in runs.start[found].tolist())),
        ("End", "moment", (moment(problem.clock, end) for end in runs.end[found].tolist())),
        ("Recipe", "text", (own[0].recipe for own in members)),
        ("Places", "text", (f"{runs.places[run]:g} of {capacities[run]:g}" for run in found)),
        ("Full", "percent", (runs.places[found] / capacities[found]).tolist()),
        ("Jobs", "prose", (", ".join(each.job.name for each in own) for own in members)),
    )


def waits(review: PlanReview) -> Listing:
    problem, found = review.problem, review.waits
    steps = [problem.operations[wait.operation] for wait in found]
    return listing_of(
        ("Job", "text", (each.job.name for each in steps)),
        ("Step", "count", (each.step.number for each in steps)),
        ("Stage", "text", (each.step.stage for each in steps)),
        ("After step", "count", (wait.after_step for wait in found)),
        ("Start", "moment", (moment(problem.clock, int(review.plan.timing.start[wait.operation])) for wait in found)),
        ("Waits (h)", "hours", (wait.seconds / HOUR for wait in found)),
        ("May wait (h)", "hours", (wait.most / HOUR for wait in found)),
        ("To spare (h)", "hours", (wait.spare / HOUR for wait in found)),
        ("Note", "text", ("OVERRUN: the wait began before now" if wait.spare < 0 else None for wait in found)),
    )
