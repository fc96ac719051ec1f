"""The tables of what changed against the published plan."""

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.report.listings.listing import Column, Listing, listing_of, moment
from rhfsp_core.report.sentences import duration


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
