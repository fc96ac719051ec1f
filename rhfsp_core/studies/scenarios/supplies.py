"""More or fewer people and tools, absences, and deliveries that are late or short."""

from collections.abc import Sequence

from rhfsp_core.model import adjusting, limits
from rhfsp_core.model.clock import HOUR, clock_text
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.pools import pool_names
from rhfsp_core.model.problem import Absence, CrewRow, Delivery, Problem
from rhfsp_core.report.crew_words import delivery_label, shift_label
from rhfsp_core.studies.scenarios.scenario import Scenario, known_name, require_between


def other_count(problem: Problem, name: str, more: float, shifts: Sequence[CrewRow] = ()) -> Scenario:
    """So many `more` of a crew or a tool, or fewer if negative: on these of the crew's shifts, or else on each."""
    name = _crew_or_tool(problem, name)
    require_between(more, -limits.QUANTITY, limits.QUANTITY, "number")
    if not more:
        raise InputError.at(name, "0 more changes nothing.", "Give 1 for one more, or -1 for one fewer.")
    if any(shift not in problem.crews for shift in shifts):
        raise InputError.at(name, "That shift is no longer listed.", "Choose another.")
    if shifts:
        where = f" on {' and '.join(map(shift_label, shifts))}"
        for shift in shifts:
            problem = adjusting.with_count(problem, name, more, problem.crews.index(shift))
    else:
        where = " on each shift" if len(adjusting.shifts_of(problem, name)) > 1 else ""
        problem = adjusting.with_count(problem, name, more)
    return Scenario(f"{abs(more):g} {'more' if more > 0 else 'fewer'} {name}{where}", problem)


def shifts_from(problem: Problem, crew: str, start: int) -> list[CrewRow]:
    """The crew's shifts that begin at this clock time. Where regular ones do, call-ins beside them stay as they are."""
    crew = known_name(crew, dict.fromkeys(row.name for row in problem.crews), "crew", "Crews")
    own = [row for row in problem.crews if row.name == crew]
    if not (found := [row for row in own if row.start == start]):
        starts = " | ".join(map(clock_text, sorted({row.start for row in own})))
        raise InputError.at(crew, f"No shift begins at {clock_text(start)}.", f"Name one of: {starts}.")
    return [row for row in found if not row.is_priced] or found


def absent(problem: Problem, name: str, start: int, end: int, count: float = 1) -> Scenario:
    name = _crew_or_tool(problem, name)
    require_between(count, 0, limits.QUANTITY, "number")
    label = f"{count:g} {name} away {round((end - start) / HOUR, 2):g} h from {problem.clock.label(start)}"
    return Scenario(label, adjusting.with_absence(problem, Absence(name, start, end, count)))


def delivery_due(problem: Problem, material: str, due: int | None) -> Delivery:
    """The material's delivery at that moment, or else its next one."""
    material = known_name(material, dict.fromkeys(row.material for row in problem.materials), "material", "Materials")
    coming = [row for row in adjusting.deliveries_to_come(problem) if row.material == material]
    if found := [row for row in coming if due in (None, row.at)]:
        return found[0]
    if not coming:
        raise InputError.at(material, "No delivery of it is to come.", "List one in Materials, with its time.")
    times = " | ".join(problem.clock.label(row.at) for row in coming)
    raise InputError.at(material, "No delivery of it is due then.", f"Its deliveries are due: {times}.")


def changed_delivery(problem: Problem, delivery: Delivery, at: int, quantity: float) -> Scenario:
    require_between(quantity, 0, limits.QUANTITY, "quantity")
    changed = adjusting.with_delivery(problem, delivery, at, quantity)
    amount = "" if quantity == delivery.quantity else f" as {quantity:,g}"
    time = "" if at == delivery.at else f" {problem.clock.label(at)}"
    news = f"arrives{time}{amount}" if quantity else "does not arrive"
    return Scenario(f"{delivery_label(delivery, problem.clock)}, {news}", changed)


def _crew_or_tool(problem: Problem, name: str) -> str:
    return known_name(name, pool_names(problem), "crew or tool", "Crews or Tooling")
