"""The tables of what changed against the published plan."""

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.clock import HOUR, MINUTE, to_seconds
from rhfsp_core.report.listings.listing import Column, Listing, listing_of, moment
from rhfsp_core.report.sentences import duration


def what_counts(review: PlanReview) -> str:
    by = f"more than {duration(seconds)}" if (seconds := to_seconds(review.problem.change_hours)) else "any time"
    return f"Listed are steps on another machine, starts and finishes that moved by {by}, and orders that become late."


def changed_steps(review: PlanReview) -> Listing:
    """By machine; a row for each step that counts as changed."""
    problem, moved = review.problem, review.changes.moved
    return listing_of(
        *_places(review, list(moved)),
        ("Change", "text", (change_in_words(review, index) for index in moved)),
        ("Was on", "text", (problem.machines[old.machine].name for old in moved.values())),
        ("Was to start", "moment", (moment(problem.clock, old.start) for old in moved.values())),
    )


def new_steps(review: PlanReview) -> Listing:
    return listing_of(*_places(review, review.changes.added))


def withdrawn_steps(review: PlanReview) -> Listing:
    """By machine; a row for each published step of a cancelled order."""
    rows = sorted(review.problem.withdrawn, key=lambda row: (row.machine or "", row.start or 0))
    return listing_of(
        ("Machine", "text", (row.machine for row in rows)),
        ("Job", "text", (row.job for row in rows)),
        ("Step", "count", (row.step for row in rows)),
        ("Was to start", "moment", (moment(review.problem.clock, row.start) for row in rows)),
    )


def moved_finishes(review: PlanReview) -> Listing:
    clock, moved = review.problem.clock, review.changes.finishes
    return listing_of(
        ("Job", "text", (each.job.name for each in moved)),
        (
            "Status",
            "text",
            ("LATE" if each.job.due is not None and each.finish > each.job.due else None for each in moved),
        ),
        ("Later by (h)", "hours", ((each.finish - each.was) / HOUR for each in moved)),
        ("Finish", "moment", (moment(clock, each.finish) for each in moved)),
        ("Was to finish", "moment", (moment(clock, each.was) for each in moved)),
        ("Due", "moment", (moment(clock, each.job.due) for each in moved)),
    )


def change_in_words(review: PlanReview, operation: int) -> str:
    old, words = review.changes.moved[operation], []
    if old.machine != review.plan.machine[operation]:
        words.append(f"from {review.problem.machines[old.machine].name}")
    if abs(later := int(review.plan.timing.start[operation]) - old.start) >= MINUTE or not words:
        words.append(f"{duration(later)} {'later' if later > 0 else 'earlier'}")
    return ", ".join(words)


def _places(review: PlanReview, indices: list[int]) -> list[Column]:
    problem, plan = review.problem, review.plan
    return [
        ("Machine", "text", (problem.machines[machine].name for machine in plan.machine[indices].tolist())),
        ("Job", "text", (problem.operations[index].job.name for index in indices)),
        ("Step", "count", (problem.operations[index].step.number for index in indices)),
        ("Start", "moment", (moment(problem.clock, start) for start in plan.timing.start[indices].tolist())),
    ]
