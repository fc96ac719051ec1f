"""Other numbers of people and tools, absences, and deliveries that differ. What-if tries these, and Replan enters them.

Each function takes names as the problem spells them, and raises InputError where the change cannot be made.
"""

from collections.abc import Sequence
from dataclasses import replace

from rhfsp_core.model.calendar import merged, parts_within, repeated
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Absence, CrewRow, Delivery, Problem, Tool


def shifts_of(problem: Problem, crew: str) -> list[int]:
    """The indices of the crew's rows in `problem.crews`."""
    return [index for index, row in enumerate(problem.crews) if row.name == crew]


def with_count(problem: Problem, name: str, more: float, shift: int | None = None) -> Problem:
    """So many `more` of a crew or a tool, or fewer if negative. `shift` is one of `shifts_of`, or None for each."""
    if not shifts_of(problem, name):
        count = sum(tool.count for tool in problem.tooling if tool.name == name) + more
        if count <= 0:
            raise _none_left(name)
        tools = {tool.name: tool for tool in problem.tooling} | {name: Tool(name, count)}
        return replace(problem, tooling=tuple(tools.values()))
    changed = _each_shift(problem, name) if shift is None else [shift]
    if shift is not None and problem.crews[shift].count + more < 0:
        raise InputError.at(name, f"That shift has only {problem.crews[shift].count:g}.", "Take away fewer.")
    rows = (
        replace(row, count=row.count + more) if index in changed else row for index, row in enumerate(problem.crews)
    )
    # A shift without anybody is no shift, so the machines that need the crew are closed then.
    crews = tuple(row for row in rows if row.name != name or row.count > 0)
    if all(row.name != name for row in crews):
        raise _none_left(name)
    return replace(problem, crews=crews)


def with_absence(problem: Problem, absence: Absence) -> Problem:
    if absence.end <= absence.start:
        raise InputError.at(absence.name, "The absence does not end after it starts.", "Correct its times.")
    if absence.count <= 0:
        raise InputError.at(absence.name, "Nobody and nothing is away.", "Give a number above 0.")
    return replace(problem, absences=(*problem.absences, absence))


def deliveries_to_come(problem: Problem) -> list[Delivery]:
    """The rows of Materials that are not stock at hour 0, the earliest first."""
    return sorted((row for row in problem.materials if row.at > 0), key=lambda row: row.at)


def with_delivery(problem: Problem, delivery: Delivery, at: int, quantity: float) -> Problem:
    """One of `problem.materials` arrives at another time, or with another quantity."""
    if delivery not in problem.materials:
        raise InputError.at(delivery.material, "That delivery is no longer listed.", "Choose another.")
    if quantity < 0:
        raise InputError.at(delivery.material, "A quantity cannot be negative.", "Give 0 if nothing arrives.")
    if (at, quantity) == (delivery.at, delivery.quantity):
        raise InputError.at(delivery.material, "That is the delivery as planned.", "Change its time or its quantity.")
    materials = list(problem.materials)
    materials[materials.index(delivery)] = replace(delivery, at=at, quantity=quantity)
    return replace(problem, materials=tuple(materials))


def _none_left(name: str) -> InputError:
    return InputError.at(name, "None would be left.", "Try it as away for a while instead.")


def _each_shift(problem: Problem, crew: str) -> list[int]:
    """Rows add up, so one more on every row would be two more where a day worker or a call-in joins a shift."""
    has_seasons = any(row.season for row in problem.crews)
    until = (372 if has_seasons else 15) * DAY

    def hours_of(rows: Sequence[CrewRow]) -> list[tuple[int, int]]:
        return merged(span for span, _ in repeated(problem, rows, problem.crews, until))

    def shared_share(index: int, others: Sequence[int]) -> float:
        own, theirs = hours_of([problem.crews[index]]), hours_of([problem.crews[other] for other in others])
        shared = sum(end - start for span in own for start, end in parts_within(theirs, *span))
        return shared / max(1, sum(end - start for start, end in own))

    rows = shifts_of(problem, crew)
    regular = [index for index in rows if not problem.crews[index].is_priced]
    for index in sorted(regular, key=lambda index: problem.crews[index].count):
        if shared_share(index, [other for other in regular if other != index]) == 1:
            regular.remove(index)
    return regular + [index for index in rows if problem.crews[index].is_priced and not shared_share(index, regular)]
