"""Plans that need no search: by rules of thumb, and by mending the published plan."""

from collections.abc import Iterator

import numpy as np

from rhfsp_core.engine.alone import alone
from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Placement, Shop, operation_of_mode
from rhfsp_core.engine.scoring import BREACH_WEIGHT
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.published import published_plan
from rhfsp_core.search.archive import Member
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.search.workspace import Workspace


def dispatched(shop: Shop, halt: Array | None = None) -> Iterator[Member[Placement]]:
    """Step by step in time, the job with the most work left first, and the job with the least slack first."""
    workspace, durations, bounds = Workspace(shop, halt), _shortest_durations(shop), alone(shop)
    work_left, earliest = bounds.tails + durations, bounds.ends - durations
    due = bounds.latest_ends[shop.job_first_operation[1:] - 1][shop.operations["job"]]
    for priorities in (
        earliest,
        -work_left,
        earliest - work_left,
        *([bounds.latest_ends - durations, due] if (shop.operations["due"] < FAR).any() else []),
    ):
        # Upkeep holds the end of its window until the work has had its turn.
        workspace.decode_by_priority(_rising_along_jobs(shop, np.where(shop.step_rules["is_upkeep"], FAR, priorities)))
        yield Member(workspace.score(), workspace.placement())


def as_published(problem: Problem, shop: Shop) -> list[Member[Placement]]:
    """The published plan itself, if it is whole and still holds. It also places what is pinned to a machine only."""
    if not len(shop.operations) or (plan := published_plan(problem)) is None:
        return []
    workspace = Workspace(shop)
    workspace.load(PlanMaker(problem, shop).placement(plan))
    score = workspace.score(checks_starts=True)
    return [Member(score, workspace.placement())] if score.violation < BREACH_WEIGHT else []


def slid(shop: Shop) -> Member[Placement]:
    """The published plan with every step on its machine, and as little later as the steps ahead of it allow."""
    return _mended(Workspace(shop), _published(shop), patience=FAR // 4, new_work_first=False)


def mended(shop: Shop) -> Iterator[Member[Placement]]:
    """The published plan as it is, if that still holds, and otherwise fitted in again in several ways."""
    workspace, published = Workspace(shop), _published(shop)
    if not len(shop.operations):
        yield Member(workspace.score(), published)
        return
    owner = operation_of_mode(shop)
    if (shop.modes["machine"] == published.machine[owner]).sum() == len(shop.operations):
        workspace.load(published)
        # Overlapping steps would mislead the annealer, which takes queues to be in order.
        if (score := workspace.score(checks_starts=True)).violation < BREACH_WEIGHT:
            yield Member(score, workspace.placement())
    is_urgent, duration = shop.step_rules["is_urgent"], int(shop.modes["duration"].mean())
    in_time, at_once = (np.minimum(published.start, latest) for latest in (_latest_starts(shop), FAR * ~is_urgent))
    for starts in (in_time, at_once)[: 1 + int(is_urgent.any())]:
        for patience in (FAR // 4, max(shop.change_seconds, duration // 2)):
            for new_work_first in (False, True)[: 1 + int((published.machine == NONE).any())]:
                yield _mended(workspace, Placement(published.machine, starts), patience, new_work_first)


def _mended(workspace: Workspace, wishes: Placement, patience: int, new_work_first: bool) -> Member[Placement]:
    priorities = np.where(wishes.machine == NONE, -1 if new_work_first else FAR, wishes.start)
    workspace.decode_by_priority(_rising_along_jobs(workspace.shop, priorities), wishes, patience)
    return Member(workspace.score(checks_starts=True), workspace.placement())


def _published(shop: Shop) -> Placement:
    """With the pins. The machine is NONE for new work."""
    rules, operations = shop.step_rules, shop.operations
    # A wait that leaves no slack fixes a step's time too, but not its machine.
    is_pinned = (rules["latest_start"] <= operations["release"]) & (rules["planned_machine"] == NONE)
    machine = np.where(is_pinned, shop.modes["machine"][operations["first_mode"]], rules["planned_machine"])
    return Placement(machine.astype(Index), np.where(is_pinned, operations["release"], rules["planned_start"].clip(0)))


def _latest_starts(shop: Shop) -> Array:
    """By when each step must start for the pins and waits ahead of it, on its published machine and without a queue."""
    rules, operations = shop.step_rules, shop.operations
    latest = np.minimum(rules["latest_start"], rules["wait_ends"])
    for index in np.flatnonzero(rules["is_urgent"] & (operations["job_next"] != NONE))[::-1].tolist():
        modes = shop.modes[operations[index].first_mode : operations[index].end_mode]
        duration = modes["duration"][np.argmax(modes["machine"] == rules[index].planned_machine)]
        latest[index] = min(latest[index], latest[index + 1] - operations[index + 1].min_wait - duration)
    return latest.clip(0)


def _shortest_durations(shop: Shop) -> Array:
    return shop.modes["duration"][shop.operations["first_mode"]]


def _rising_along_jobs(shop: Shop, priorities: Array) -> Array:
    """Each operation takes the lowest priority of its job's from there on."""
    offsets = shop.operations["job"].astype(np.int64) * 4 * FAR
    return np.minimum.accumulate((priorities + offsets)[::-1])[::-1] - offsets
