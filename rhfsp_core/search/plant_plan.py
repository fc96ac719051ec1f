"""Making the plant's own plan one that can run. Each machine keeps its order, and steps start later where they must."""

from collections.abc import Iterator
from dataclasses import replace
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from itertools import pairwise
from math import inf

import numpy as np

from rhfsp_core.analysis.assembly import assembly_links
from rhfsp_core.analysis.carbon import with_carbon
from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Placement
from rhfsp_core.engine.layout.operations import running_machines
from rhfsp_core.engine.scoring import is_runnable
from rhfsp_core.model.baselines import PlantPlan, Repair, StatedPlan, lenient, with_each_rule
from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.model.errors import BrokenPlanError, InputError
from rhfsp_core.model.limits import HORIZON_HOURS
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.verifier import Verifier, verify

_MOST_ROUNDS = 100


def repaired_plant_plan(problem: Problem, stated: StatedPlan) -> PlantPlan:
    """Raises InputError where even the repaired plan has no room in the prices or the calendars."""
    free = lenient(problem)
    plan = _timed(free, stated)
    if plan is None:
        what = "Even with its times repaired, this plan cannot be run within the known prices and opening times."
        raise InputError.at(stated.source, what, "Check that its dates are those of these orders.")
    # Where its steps wait, the plant has made them wait, and no right-shift has.
    plan = replace(
        plan, before_shift=plan.timing, cost_before_shift=plan.cost, labour_cost_before_shift=plan.labour_cost
    )
    verify(free, [plan])
    repairs = (*stated.repairs, *_repairs(free, stated, plan))
    return PlantPlan(stated.source, plan, repairs, tuple(_broken_rules(problem, plan)))


def _sequence(problem: Problem, stated: StatedPlan) -> list[int]:
    """The operations by their stated starts, but none before one that it waits for.

    One that is missing comes just before its job's next step, or last.
    """
    keys = [(inf, 0)] * len(problem.operations)
    for place, (index, step) in enumerate(stated.steps.items()):
        keys[index] = (step.start, place)
    waits_for = _predecessors(problem)
    for index in reversed(list(TopologicalSorter(waits_for).static_order())):
        for earlier in (earlier for earlier in waits_for[index] if earlier not in stated.steps):
            keys[earlier] = min(keys[earlier], keys[index])
    sorter, ready, sequence = TopologicalSorter(waits_for), list[tuple[tuple[float, int], int]](), []
    sorter.prepare()
    while sorter.is_active():
        for index in sorter.get_ready():
            heappush(ready, (keys[index], index))
        sequence.append(heappop(ready)[1])
        sorter.done(sequence[-1])
    return sequence


def _predecessors(problem: Problem) -> dict[int, list[int]]:
    waits_for = {index: [index - 1] * (index > own.start) for own in problem.open_jobs.values() for index in own}
    for part, parent in assembly_links(problem, []):
        waits_for[parent].append(part)
    return waits_for


def _timed(problem: Problem, stated: StatedPlan) -> Plan | None:
    last_start = max(step.start for step in stated.steps.values())
    if last_start > HORIZON_HOURS * HOUR // 2:
        return None
    # A deadline makes the shop long enough for the plan's own times.
    shop = prepare_shop(replace(problem, deadline=max(HOUR, 2 * last_start)))
    workspace = Workspace(shop := shop._replace(latest_end=shop.horizon))
    placed = np.flatnonzero(running_machines(problem) < 0)
    wishes = Placement(np.full(len(shop.operations), NONE, Index), np.zeros(len(shop.operations), np.int64))
    for place, index in enumerate(placed.tolist()):
        if step := stated.steps.get(index):
            wishes.machine[place] = NONE if step.machine is None else step.machine
            wishes.start[place] = max(0, step.start)
    ranks = np.argsort(_sequence(problem, stated))[placed]
    # Upkeep follows the operations in the shop. It takes what room they leave, or else goes first.
    for upkeep_rank in (len(problem.operations), -1):
        _decode_in_order(workspace, np.append(ranks, np.full(len(shop.operations) - len(placed), upkeep_rank)), wishes)
        if is_runnable(shop, workspace.score(checks_starts=True)):
            return with_carbon(problem, PlanMaker(problem, shop).plan(workspace.placement()))
    return None


def _decode_in_order(workspace: Workspace, ranks: Array, wishes: Placement) -> None:
    """The decoder lets a step into a gap before one that is held up. Such a step is told to wait, until none does."""
    in_turn = np.argsort(ranks, kind="stable")
    machines = np.unique(wishes.machine[wishes.machine != NONE])
    queues, not_before = [in_turn[wishes.machine[in_turn] == machine] for machine in machines], wishes.start.copy()
    for _ in range(_MOST_ROUNDS):
        workspace.decode_by_priority(ranks, wishes._replace(start=not_before), patience=FAR // 4)
        starts, is_in_order = workspace.placement().start, True
        for queue in queues:
            ahead = np.maximum.accumulate(starts[queue])
            overtakes = starts[queue] < ahead
            not_before[queue[overtakes]] = ahead[overtakes]
            is_in_order &= not overtakes.any()
        if starts.max() >= workspace.shop.horizon:
            break
        if is_in_order:
            return
    # The order cannot be kept, as where a step stands before the one that makes its material.
    workspace.decode_by_priority(ranks, wishes, patience=FAR // 4)


def _repairs(problem: Problem, stated: StatedPlan, plan: Plan) -> Iterator[Repair]:
    starts, ends, label = plan.timing.start.tolist(), plan.timing.end.tolist(), problem.clock.label
    in_queues = np.lexsort((plan.timing.start, plan.machine)).tolist()
    ahead = {later: earlier for earlier, later in pairwise(in_queues) if plan.machine[earlier] == plan.machine[later]}
    waits_for, is_running = _predecessors(problem), running_machines(problem) >= 0

    def cause(index: int, wished: int) -> str:
        if starts[index] == 0:
            return "nothing starts sooner"
        in_the_way = [*waits_for[index], *([ahead[index]] if index in ahead else [])]
        blocker = max((each for each in in_the_way if starts[each] < starts[index]), key=ends.__getitem__, default=None)
        if blocker is None or ends[blocker] <= wished:
            return "it could not be released, set up, staffed or run any sooner"
        job, step, *_ = problem.operations[blocker]
        return f"{job.name} step {step.number} runs until {label(ends[blocker])}"

    for index in sorted(np.flatnonzero(~is_running).tolist(), key=starts.__getitem__):
        job, step, *_ = problem.operations[index]
        machine, wish = problem.machines[plan.machine[index]].name, stated.steps.get(index)
        if wish is None:
            yield Repair(job.name, step.number, f"It was missing, and runs on {machine} from {label(starts[index])}.")
        elif starts[index] - wish.latest_start >= MINUTE:
            moved = f"It moves from {label(wish.start)} to {label(starts[index])}"
            yield Repair(job.name, step.number, f"{moved}: {cause(index, wish.start)}.")


def _broken_rules(problem: Problem, plan: Plan) -> Iterator[str]:
    """The first breach of each kind, in the verifier's words."""
    for strict in with_each_rule(problem):
        try:
            Verifier(strict, plan.makespan).measure(plan.machine.tolist(), plan.timing)
        except BrokenPlanError as error:
            yield str(error)
