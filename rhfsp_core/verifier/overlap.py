"""The rule of transfer lots: a step begins each lot only after the step before has finished it."""

from collections.abc import Iterable, Iterator

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.verifier.open_time import Calendar
from rhfsp_core.verifier.placed import Placed
from rhfsp_core.verifier.spans import Span

# Times are whole seconds, and a lot's share of a step need not be.
_LEEWAY = 1


def check_lots(placed: Placed, calendars: list[Calendar], taker: int) -> None:
    """`taker` is an operation that may overlap the one before it."""
    giver, operations = taker - 1, placed.problem.operations
    lots, least = operations[giver].step.transfer_lots, to_seconds(operations[taker].step.min_wait)
    giving, taking = (
        calendars[placed.machines[index]].open_parts(placed.starts[index], placed.ends[index])
        for index in (giver, taker)
    )
    finished = _moments(giving, range(1, lots + 1), lots, after_a_pause=False)
    begun = _moments(taking, range(lots), lots, after_a_pause=True)
    for lot, (ready, begins) in enumerate(zip(finished, begun, strict=True), 1):
        if begins - ready < least - _LEEWAY:
            hands_on = f"step {operations[giver].step.number} hands it on ({placed.when(round(ready) + least)})"
            raise placed.broken(taker, f"would begin lot {lot} of {lots} before {hands_on}")


def _moments(parts: list[Span], counts: Iterable[int], lots: int, after_a_pause: bool) -> Iterator[float]:
    """When each number of lots is done. One that is done just as a pause begins counts at its start or at its end."""
    whole, place, passed = sum(end - start for start, end in parts), 0, 0
    for count in counts:
        while count * whole + after_a_pause > (passed + parts[place][1] - parts[place][0]) * lots:
            passed += parts[place][1] - parts[place][0]
            place += 1
        yield parts[place][0] + count * whole / lots - passed
