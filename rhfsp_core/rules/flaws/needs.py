"""Steps and machines that need more people or tools than there are, or need them for longer than they stay."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Amounts, Machine, Operation, Problem, Step, StepName
from rhfsp_core.model.routes import summed
from rhfsp_core.rules.flaws.flaw import Entry, Flaw, hours_text, listed, name_of_step, number_text, step_text
from rhfsp_core.rules.flaws.staffing import Staffing

_WAYS_ROUND = {
    "needs": "So the machine is not used.",
    "load_needs": "So the machine runs nothing that must be loaded.",
    "changeover_needs": "So no plan has that changeover.",
}


class _Claim(NamedTuple):
    """What a step needs on one machine, with the machine's own needs."""

    throughout: Amounts
    at_first: Amounts
    """While it is loaded, together with what it needs throughout."""
    first_seconds: int


def unstaffable_steps(problem: Problem, staffing: Staffing) -> Iterator[Flaw]:
    """Steps that cannot be staffed on any of their machines, even with nothing else to do."""
    stages = {machine.stage for machine in problem.machines if machine.needs or machine.load_needs}
    found: dict[object, Flaw] = {}
    longest_sound: dict[object, float] = {}
    for operation in problem.operations:
        step = operation.step
        if not (step.needs or step.load_needs or step.stage in stages):
            continue
        # What can be staffed for so many hours can be staffed for fewer.
        kind = (step.stage, step.machines, step.needs, step.load_needs, step.load_hours)
        if step.hours <= longest_sound.get(kind, -1):
            continue
        if (row := problem.status_of(operation.job, step)) and row.status == "running":
            continue
        claims = []
        for machine, seconds in problem.durations(step).items():
            claim = _claim(step, problem.machines[machine], seconds)
            longest = staffing.longest(machine, *claim) if claim.at_first else seconds
            if longest >= seconds:
                longest_sound[kind] = step.hours
                break
            claims.append((longest / seconds, not staffing.beyond(claim.at_first), -machine, seconds, claim))
        else:
            share, _, machine, seconds, claim = max(claims)
            flaw = _why_not(problem, staffing, operation, -machine, seconds, round(share * seconds), claim)
            found.setdefault((flaw.subject, flaw.column), flaw)
    yield from found.values()


def beyond_all_there_is(problem: Problem) -> Iterator[Flaw]:
    """Single cells that ask for more than there ever is. A plan gets round them, but they may be slips.

    A crew or a tool that is absent, or whose count is 0, is out of use on purpose.
    """
    staffing = Staffing(replace(problem, absences=()))
    cells: list[tuple[StepName | Entry, str, str, Amounts]] = [
        (Entry("machines", place), f"'{machine.name}'", column, getattr(machine, column))
        for place, machine in enumerate(problem.machines)
        for column in ("needs", "load_needs", "changeover_needs")
    ]
    for each in (each for each in problem.operations if each.step.changeover_needs):
        cells.append((name_of_step(each), step_text(each), "changeover_needs", each.step.changeover_needs))
    for subject, text, column, amounts in cells:
        need = staffing.beyond(amounts)
        if need and staffing.most(need[0]):
            what, remedy = too_many(problem, staffing, text, *need)
            yield Flaw(subject, column, f"{what} {_WAYS_ROUND[column]}", remedy)


def without_effect(problem: Problem) -> Iterator[Flaw]:
    """Loading that lacks either its people or its hours. Each kind is named once."""
    stages = {machine.stage for machine in problem.machines if machine.load_needs}
    found: dict[str, Flaw] = {}
    for operation in problem.operations:
        step = operation.step
        machines = problem.durations(step) if step.load_needs or step.load_hours or step.stage in stages else {}
        for index, machine in ((index, problem.machines[index]) for index in machines):
            has_hours = step.load_hours is not None or machine.load_hours is not None
            if (step.load_needs or machine.load_needs) and not has_hours:
                what = f"Nothing says how long {step_text(operation)} is loaded on '{machine.name}', so nobody is held."
                subject = name_of_step(operation) if step.load_needs else Entry("machines", index)
                found.setdefault("load_needs", Flaw(subject, "load_needs", what, "Give 'load_hours' too."))
        if step.load_hours and not step.load_needs and not any(problem.machines[m].load_needs for m in machines):
            what = f"'load_hours' has no effect on {step_text(operation)}, since nobody is needed to load it."
            remedy = "Give 'load_needs' too. If it is time on the machine, add it to 'hours'."
            found.setdefault("load_hours", Flaw(name_of_step(operation), "load_hours", what, remedy))
    yield from found.values()


def too_many(problem: Problem, staffing: Staffing, who: str, name: str, amount: float) -> tuple[str, str]:
    """The fault and its remedy."""
    most, sheet = staffing.most(name), "Tooling" if any(tool.name == name for tool in problem.tooling) else "Crews"
    there = f"there is never more than {number_text(most)}" if most else "there is never any"
    return f"{who} needs {number_text(amount)} of '{name}', but {there}.", f"Need fewer, or raise its count in {sheet}."


def _claim(step: Step, machine: Machine, seconds: int) -> _Claim:
    throughout = summed(machine.needs + step.needs)
    hours = machine.load_hours if step.load_hours is None else step.load_hours
    loading = machine.load_needs + step.load_needs if hours else ()
    return _Claim(throughout, summed(throughout + loading), min(seconds, to_seconds(hours or 0)) if loading else 0)


def _why_not(
    problem: Problem, staffing: Staffing, operation: Operation, index: int, seconds: int, longest: int, claim: _Claim
) -> Flaw:
    step, machine, subject = operation.step, problem.machines[index], name_of_step(operation)
    if need := staffing.beyond(claim.throughout) or staffing.beyond(claim.at_first):
        column = "needs" if need in claim.throughout else "load_needs"
        if need[0] not in dict(step.needs + step.load_needs):
            return Flaw(Entry("machines", index), column, *too_many(problem, staffing, f"'{machine.name}'", *need))
        is_shared = need[0] in dict(machine.needs + machine.load_needs)
        who = step_text(operation) + f", together with '{machine.name}'," * is_shared
        return Flaw(subject, column, *too_many(problem, staffing, who, *need))
    scarce = listed(name for name, _ in staffing.scarce(claim.at_first) or claim.at_first)
    if not longest:
        loading = f" for the {hours_text(claim.first_seconds)} of loading" if claim.first_seconds else ""
        what = (
            f"{step_text(operation)} needs {scarce}, who are never all there{loading} while '{machine.name}' is open."
        )
        column = "needs" if step.needs else "load_needs" if step.load_needs else "hours"
        return Flaw(subject, column, what, "Make their hours in Crews and Shifts overlap, or need fewer.")
    what = (
        f"{step_text(operation)} takes {hours_text(seconds)} on '{machine.name}', but can be staffed there with"
        f" {scarce} for at most {hours_text(longest)} at a stretch."
    )
    pausing = "" if machine.can_pause else ", let the machine pause while they are away"
    return Flaw(subject, "hours", what, f"Lengthen their hours in Crews{pausing}, or split the step.")
