"""The steps that are still to be placed, and the tasks of upkeep, as records with their arcs and windows."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import ARC, FAR, MODE, NONE, OPERATION, STEP_RULES, Array
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Operation, Problem, StepStatus
from rhfsp_core.model.status import operation_status
from rhfsp_core.rules.lowering.primitives import Arc, Primitives

Numbers = Mapping[str | None, int]


class OperationTables(NamedTuple):
    operations: Array
    step_rules: Array
    modes: Array
    arcs: Array


def running_machines(problem: Problem) -> Array:
    """By `Problem.operations`: the machine that runs it now, or -1 for those that the engine places."""
    return np.array(
        [
            problem.machine_index[row.machine] if row and row.status == "running" and row.machine else -1
            for row in operation_status(problem)
        ],
        np.int64,
    )


def placed_indices(problem: Problem) -> list[int]:
    """For each of `Shop.operations`, its index in `Problem.operations`. Those of upkeep count on from the last."""
    return np.flatnonzero(np.append(running_machines(problem), [-1] * len(problem.upkeep)) < 0).tolist()


def lay_out_operations(
    problem: Problem, primitives: Primitives, placed: Sequence[int], recipes: Numbers, named: Numbers
) -> OperationTables:
    operations, rules = np.zeros(len(placed), OPERATION), np.zeros(len(placed), STEP_RULES)
    steps = placed[: len(placed) - len(problem.upkeep)]
    _describe(problem, primitives, steps, operations, rules, recipes, named)
    modes = _all_modes(problem, primitives, steps, operations)
    number = np.zeros(len(problem.operations) + len(problem.upkeep), np.int64)
    number[placed] = np.arange(len(placed))
    _set_windows(primitives, number, operations, rules)
    earlier, later, lag, _ = listed = _renumbered(primitives.arcs, number)
    arcs, is_route = arc_table(listed, rules), operations["job_previous"][later] == earlier
    operations["min_wait"][later[is_route]] = lag[is_route]
    origins, followers, most, _ = _renumbered(primitives.max_waits, number)
    rules["wait_from"] = NONE
    rules["wait_from"][followers], rules["max_wait"][followers] = origins, most
    _link_chains(operations, rules)
    _form_units(arcs, rules)
    return OperationTables(operations, rules, modes, arcs)


def _describe(
    problem: Problem,
    primitives: Primitives,
    steps: Sequence[int],
    operations: Array,
    rules: Array,
    recipes: Numbers,
    named: Numbers,
) -> None:
    """Fill in what each is by itself. A task of upkeep is a job of one step that draws nothing."""
    listed, work, index = [problem.operations[each] for each in steps], slice(len(steps)), np.arange(len(operations))
    owner = np.array([*(each.job_index for each in listed), *range(-len(problem.upkeep), 0), FAR])
    is_last = owner[:-1] != owner[1:]
    is_first = np.roll(is_last, 1)
    operations["job"] = np.cumsum(is_first) - 1
    operations["job_previous"] = np.where(is_first, NONE, index - 1)
    operations["job_next"] = np.where(is_last, NONE, index + 1)
    operations["due"], operations["recipe"], rules["planned_machine"] = FAR, NONE, NONE
    rules["power_kw"], rules["batch_places"], rules["lateness_weight"], rules["is_upkeep"] = (
        -1,
        1,
        1,
        index >= len(steps),
    )

    operations["recipe"][work] = [recipes[each.recipe] for each in listed]
    operations["named_recipe"][work] = [named.get(each.recipe, 0) for each in listed]
    rules["power_kw"][work] = [-1 if each.step.power_kw is None else each.step.power_kw for each in listed]
    rules["load_seconds"][work] = [to_seconds(each.step.load_hours or 0) for each in listed]
    rules["batch_places"][work] = [each.job.batch_places for each in listed]
    rules["lateness_weight"][work] = [each.job.lateness_weight for each in listed]
    lasts = np.flatnonzero(is_last[work])
    jobs = [listed[last].job for last in lasts]
    operations["due"][lasts] = [FAR if job.due is None else job.due for job in jobs]
    rules["continues_order"][lasts[1:]] = [job.order == jobs[place].order for place, job in enumerate(jobs[1:])]
    for number, row in enumerate(primitives.status[each] for each in steps):
        if row and row.status == "planned":
            # A machine that has gone matches none, so that the step counts as changed.
            rules["planned_machine"][number] = problem.machine_index.get(row.machine or "", NONE - 1)
            rules["planned_start"][number] = row.start or 0
    for number, task in enumerate(problem.upkeep):
        if task.planned_start is not None and problem.has_published_plan:
            rules[["planned_start", "planned_machine"]][len(steps) + number] = (
                task.planned_start,
                len(problem.machines) + number,
            )


def _all_modes(problem: Problem, primitives: Primitives, steps: Sequence[int], operations: Array) -> Array:
    """Each task of upkeep runs on a machine of its own, which follows the problem's."""
    known: dict[object, Array] = {}
    modes = []
    for index in steps:
        operation, row = problem.operations[index], primitives.status[index]
        pin = row if row and row.status == "pinned" else None
        key = (operation.step.stage, operation.step.hours, operation.step.machines, operation.job.batch_places, pin)
        if key not in known:
            known[key] = _modes(problem, operation, pin)
        modes.append(known[key])
    tasks = enumerate(problem.upkeep, len(problem.machines))
    modes += [np.array([(machine, task.duration)], MODE) for machine, task in tasks]
    counts = np.array([len(each) for each in modes], np.int64)
    operations["first_mode"], operations["end_mode"] = np.cumsum(counts) - counts, np.cumsum(counts)
    return np.concatenate([np.zeros(0, MODE), *modes], dtype=MODE)


def _modes(problem: Problem, operation: Operation, pin: StepStatus | None) -> Array:
    """The decoder gives a tie to the earlier mode: faster, then lower power, then listed first."""
    modes = [
        (machine, seconds)
        for machine, seconds in problem.durations(operation.step).items()
        if problem.machines[machine].has_room_for(operation.job.batch_places)
        and (pin is None or pin.machine in (None, problem.machines[machine].name))
    ]
    return np.array(sorted(modes, key=lambda mode: (mode[1], problem.machines[mode[0]].power_kw)), MODE)


def _set_windows(primitives: Primitives, number: Array, operations: Array, rules: Array) -> None:
    rules["latest_start"] = rules["wait_ends"] = FAR
    for column, moments in (
        (operations["release"], {index: opening.moment for index, opening in primitives.openings.items()}),
        (rules["latest_start"], primitives.latest_starts),
        (rules["wait_ends"], primitives.overdue_from),
    ):
        column[number[list(moments)]] = list(moments.values())


def _renumbered(arcs: list[Arc], number: Array) -> Array:
    """A row for each field of an arc."""
    table = np.array(arcs, np.int64).reshape(-1, len(Arc._fields)).T
    table[:2] = number[table[:2]]
    return table


def listed_arcs(arcs: Array, rules: Array) -> Array:
    """What `arc_table` was made from."""
    owner = np.repeat(np.arange(len(rules)), rules["end_arc"] - rules["first_arc"])
    is_in = np.arange(len(arcs)) < rules["first_arc_out"][owner]
    return np.array([arcs["other"], owner, arcs["lag"], arcs["lots"]], np.int64)[:, is_in]


def arc_table(listed: Array, rules: Array) -> Array:
    """Each arc stands twice: among the arcs into its later end, and among those out of its earlier end."""
    earlier, later, lag, lots = listed
    keys = np.concatenate([2 * later, 2 * earlier + 1])
    order = np.argsort(keys, kind="stable")
    arcs = np.zeros(len(keys), ARC)
    for name, values in (("other", (earlier, later)), ("lag", (lag, lag)), ("lots", (lots, lots))):
        arcs[name] = np.concatenate(values)[order]
    edges = np.searchsorted(keys[order], np.arange(2 * len(rules) + 1))
    rules["first_arc"], rules["first_arc_out"], rules["end_arc"] = edges[:-1:2], edges[1::2], edges[2::2]
    return arcs


def _link_chains(operations: Array, rules: Array) -> None:
    """Fill `last_of_chain`, and make urgent all of a job up to the end of a chain that has a latest start."""
    indices, tied = np.arange(len(rules)), np.flatnonzero(rules["wait_from"] != NONE)
    reach = indices.copy()
    np.maximum.at(reach, rules["wait_from"][tied], tied)
    chain_ends = np.flatnonzero(np.maximum.accumulate(reach) == indices)
    rules["last_of_chain"] = chain_ends[np.searchsorted(chain_ends, indices)]
    has_limit = (np.minimum(rules["latest_start"], rules["wait_ends"]) < FAR) & ~rules["is_upkeep"]
    last_urgent = np.full(len(rules), -1)
    np.maximum.at(last_urgent, operations["job"][has_limit], rules["last_of_chain"][has_limit])
    rules["is_urgent"] = indices <= last_urgent[operations["job"]]


def _form_units(arcs: Array, rules: Array) -> None:
    """The decoder places a chain in one go, unless another job must come between its steps."""
    indices, last = np.arange(len(rules)), rules["last_of_chain"].astype(np.int64)
    earlier, later, _, _ = listed_arcs(arcs, rules)
    if (last != indices).any() and (earlier != later - 1).any():
        # SciPy takes a while to import, and few shops get here.
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        links = csr_array((np.ones(len(later)), (last[earlier], last[later])), shape=(len(rules),) * 2)
        circle = connected_components(links, connection="strong")[1]
        last = np.where(np.bincount(circle)[circle[last]] > 1, indices, last)
    rules["first_of_unit"], rules["last_of_unit"] = np.searchsorted(last, last), last
