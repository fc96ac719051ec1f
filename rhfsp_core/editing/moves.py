"""Moving operations to another time or machine, while the rest of the plan gives way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from rhfsp_core.analysis.contradictions import Contradiction, contradictions
from rhfsp_core.analysis.contradictions.pins import unholdable_upkeep
from rhfsp_core.analysis.waits import limited_waits
from rhfsp_core.editing.pins import as_own
from rhfsp_core.editing.putting_back import with_rest_put_back
from rhfsp_core.editing.supplying import wished_starts
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError, NearMissError, NoPlanError
from rhfsp_core.model.limits import HORIZON_DAYS, HORIZON_HOURS
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.result import Result
from rhfsp_core.model.status import is_fixed, operation_status, status_row, with_pins, with_rows, with_upkeep_pins
from rhfsp_core.report.reasons import step_name
from rhfsp_core.search.solving import repair

_HINT = " Unpin that first, or choose another place."


class MoveError(Exception):
    """The move cannot work. The message names the rule that forbids it."""


def move(
    result: Result, plan: Plan, operations: Sequence[int], machine: int, start: int, seconds: float = 0.2
) -> Result:
    """Pins one operation, several as a batch, or a task of upkeep to that machine and start. Raises MoveError.

    `seconds` is the most that the search for the least giving way may take.
    """
    problem, pins = result.problem, []
    if operations[0] >= len(problem.operations):
        wanted = _with_task_moved(_as_published(problem, plan), problem, operations[0], machine, start)
    else:
        for operation in operations:
            _require_free_to_go(problem, operation, machine, start)
        pins = [status_row(problem, operation, "pinned", machine, start) for operation in operations]
        wanted = with_rows(_as_published(problem, plan), pins)
    if found := contradictions(wanted):
        raise MoveError(_in_words(problem, found[0], pins))
    repaired = _repaired(wanted, wished_starts(problem, plan, operations, start), seconds)
    repaired = with_rest_put_back(wanted, plan, repaired, operations)
    _require_begun_waits_kept(problem, plan, repaired)
    return as_own(result, replace(repaired, pins=plan.pins.union(operations)))


def machines_for(problem: Problem, operation: int) -> list[int]:
    """Those that a move may choose. None for an operation that is running, or whose start the problem pins."""
    if operation >= len(problem.operations):
        task = problem.upkeep[operation - len(problem.operations)]
        return [problem.machine_index[task.machine]] if task.pinned_start is None else []
    job, step, _, _ = problem.operations[operation]
    row = problem.status_of(job, step)
    if row and row.status in ("running", "pinned"):
        is_free_in_time = row.status == "pinned" and row.start is None
        return [problem.machine_index[row.machine or ""]] if is_free_in_time else []
    return [machine for machine in problem.durations(step) if problem.machines[machine].has_room_for(job.batch_places)]


def _repaired(wanted: Problem, tries: Iterable[Mapping[int, int]], seconds: float) -> Plan:
    status, errors = operation_status(wanted), []
    for starts in tries:
        rows = [replace(row, start=starts[i]) for i in starts if (row := status[i]) and row.status == "planned"]
        try:
            return repair(with_rows(wanted, rows) if rows else wanted, seconds).steadiest
        except NoPlanError as error:
            errors.append(error)
        except InputError as error:
            raise MoveError(error.faults[0].what) from error
    if isinstance(first := errors[0], NearMissError):
        raise MoveError(f"No way was found for the rest to give way and keep this rule: {first.broken}") from first
    raise MoveError(str(first)) from first


def _require_free_to_go(problem: Problem, operation: int, machine: int, start: int) -> None:
    (job, step, _, _), name, host = (
        problem.operations[operation],
        step_name(problem, operation),
        problem.machines[machine],
    )
    row, allowed = problem.status_of(job, step), problem.durations(step)
    if machine in machines_for(problem, operation):
        if start < 0:
            raise MoveError(f"{name} cannot start before the plan does, {problem.clock.label(0)}.")
        if start >= HORIZON_HOURS * HOUR:
            raise MoveError(f"No plan can reach more than {HORIZON_DAYS:,} days ahead.")
    elif row and row.status == "running":
        raise MoveError(f"{name} is running already.")
    elif row and row.status == "pinned":
        raise MoveError(f"{name} is pinned in Status. Unpin it first.")
    elif host.stage != step.stage:
        raise MoveError(f"{name} needs a machine of the stage {step.stage}, and {host.name} is of {host.stage}.")
    elif machine not in allowed:
        raise MoveError(f"{name} may only run on {', '.join(problem.machines[each].name for each in allowed)}.")
    else:
        raise MoveError(f"{name} takes {job.batch_places:g} places, and {host.name} has only {host.batch_capacity:g}.")


def _with_task_moved(published: Problem, problem: Problem, number: int, machine: int, start: int) -> Problem:
    place, label = number - len(problem.operations), problem.clock.label
    task = problem.upkeep[place]
    if task.pinned_start is not None:
        raise MoveError(f"{task.name} is pinned in Upkeep. Unpin it first.")
    if problem.machines[machine].name != task.machine:
        raise MoveError(f"{task.name} is upkeep of {task.machine}, and stays there.")
    if not max(0, task.start) <= start <= task.end - task.duration:
        raise MoveError(f"{task.name} must lie between {label(max(0, task.start))} and {label(task.end)}.")
    wanted = with_upkeep_pins(published, {number: start})
    for other, reason in unholdable_upkeep(wanted).items():
        if other == number:
            raise MoveError(f"{task.name} cannot start at {label(start)}: {reason}.")
        raise MoveError(f"{wanted.upkeep[other - len(problem.operations)].name} is pinned, but {reason}.{_HINT}")
    tasks = list(wanted.upkeep)
    tasks[place] = replace(tasks[place], planned_start=start)
    return replace(wanted, upkeep=tuple(tasks))


def _require_begun_waits_kept(problem: Problem, plan: Plan, repaired: Plan) -> None:
    """The verifier lets a wait after a done step pass, in case it cannot be kept. One that the plan keeps can be."""
    kept = {wait.operation for wait in limited_waits(problem, plan) if wait.spare >= 0}
    for wait in limited_waits(problem, repaired):
        if wait.spare < 0 and wait.operation in kept:
            latest = problem.clock.label(repaired.timing.start[wait.operation] + wait.spare)
            rule = f"its queue-time limit after step {wait.after_step}"
            raise MoveError(f"{step_name(problem, wait.operation)} must start by {latest}, to keep {rule}.")


def _as_published(problem: Problem, plan: Plan) -> Problem:
    """The problem whose steadiest plan gives way least. Any shift at all counts as a change in it."""
    rows, jobs = [], list(problem.jobs)
    for index, row in enumerate(operation_status(problem)):
        if is_fixed(row):
            continue
        rows.append(status_row(problem, index, "planned", plan.machine[index], plan.timing.start[index]))
        if row and row.status == "pinned" and row.machine:
            # A step has one row, so to keep its time too, it is tied to its machine in another way.
            _, step, job, _ = problem.operations[index]
            tied = replace(step, machines=((row.machine, dict(step.machines).get(row.machine)),))
            jobs[job] = replace(jobs[job], steps=tuple(tied if each is step else each for each in jobs[job].steps))
    starts = zip(problem.upkeep, plan.timing.upkeep_start, strict=True)
    upkeep = tuple(replace(task, planned_start=int(start)) for task, start in starts)
    published = with_pins(with_rows(replace(problem, jobs=tuple(jobs), upkeep=upkeep, change_hours=0.0), rows), plan)
    if plan.timing.changeover_start is None or not (problem.crews or problem.tooling or problem.upkeep):
        return published
    changing = zip(operation_status(published), plan.timing.changeover_start.tolist(), strict=True)
    rows = [replace(row, changeover_start=None if at == NO_CHANGEOVER else at) for row, at in changing if row]
    return with_rows(published, rows)


def _in_words(problem: Problem, found: Contradiction, pins: list[StepStatus]) -> str:
    row = found.row
    if row not in pins:
        return found.what + _HINT
    place = f"{row.job} step {row.step} cannot start on {row.machine} at {problem.clock.label(row.start or 0)}"
    is_by_pin = found.other is not None and found.other.status == "pinned" and found.other not in pins
    return (f"{place}: {found.reason}." if found.reason else found.what) + _HINT * is_by_pin
