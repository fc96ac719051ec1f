"""Waiting for a machine to open."""

from rhfsp_core.analysis.explanations.closures import Closure
from rhfsp_core.report.reasons.subject import Explanation, Held
from rhfsp_core.report.sentences import duration


def closed(held: Held) -> Explanation:
    closures, machine = held.start.network.closures, held.start.network.machine[held.start.run]
    headline, details = in_words(held, closures.within(machine, held.waits))
    if any(closures.open_parts(machine, *wait) for wait in held.waits):
        details[-1] += " It cannot pause, and would not be done before."
    return Explanation(headline, details)


def in_words(held: Held, closures: list[Closure]) -> Explanation:
    """A line for each, by the clock. The heading names the least usual one that takes open time away."""
    machine = held.machine_of(held.start.operation)

    def words(closure: Closure) -> tuple[str, str]:
        return {
            "off shift": ("Waits for the next shift", f"{machine} is off shift"),
            "no crew": (f"Waits for the next {closure.crew} shift", f"No {closure.crew} is on shift"),
            "no price": ("Waits for hours with a price", "There is no price"),
            "downtime": (f"Waits for {machine}'s downtime to end", f"{machine} is down"),
        }[closure.kind]

    def line(closure: Closure) -> str:
        (begins, _), (_, ends) = closure.spans[0], closure.spans[-1]
        if len(closure.spans) > 1:
            often = "twice" if len(closure.spans) == 2 else f"{len(closure.spans)} times"
            return f"{words(closure)[1]} {often} until {held.dated(ends)}, for {duration(closure.seconds)} in all."
        since = f" from {held.dated(begins)}" if begins > held.waits[0][0] else ""
        return f"{words(closure)[1]}{since} until {held.dated(ends)}."

    headline, _ = words([closure for closure in closures if closure.matters][-1])
    return Explanation(headline, [line(closure) for closure in sorted(closures, key=lambda each: each.spans[-1][1])])
