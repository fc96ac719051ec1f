"""Each material's stock over a plan, and whose pieces go where."""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import accumulate
from typing import Literal, NamedTuple

from rhfsp_core.model.plan import Timing
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import operation_status

Kind = Literal["stock", "delivered", "made", "used"]
_TOLERANCE = 1e-6


class Movement(NamedTuple):
    at: int
    kind: Kind
    quantity: float
    """Negative for what is used."""
    operation: int | None = None


class Stock(NamedTuple):
    material: str
    movements: list[Movement]
    """In order of time. At one moment, what arrives comes before what is used."""

    @property
    def levels(self) -> list[float]:
        """After each movement."""
        return [round(level, 6) + 0.0 for level in accumulate(each.quantity for each in self.movements)]

    @property
    def least_left(self) -> float | None:
        """The lowest stock that a step leaves behind. None if no step uses it."""
        left = (level for each, level in zip(self.movements, self.levels, strict=True) if each.kind == "used")
        return min(left, default=None)

    def total(self, kind: Kind) -> float:
        return sum(abs(each.quantity) for each in self.movements if each.kind == kind)

    def pegs(self) -> Iterator[tuple[int, int]]:
        """Each operation that makes it, with each one that uses its pieces if the oldest are used first."""
        shelf = deque[Movement]()
        for movement in self.movements:
            if movement.kind != "used":
                shelf.append(movement)
                continue
            wanted = -movement.quantity
            while shelf and wanted > _TOLERANCE:
                oldest = shelf.popleft()
                if oldest.quantity > wanted + _TOLERANCE:
                    shelf.appendleft(oldest._replace(quantity=oldest.quantity - wanted))
                wanted -= oldest.quantity
                if oldest.operation is not None and movement.operation is not None:
                    yield oldest.operation, movement.operation


def stocks(problem: Problem, timing: Timing) -> list[Stock]:
    """Deliveries after the plan's end are left out. A running step has taken its material already."""
    found = defaultdict[str, list[Movement]](list)
    for row in problem.materials:
        if row.at <= timing.makespan:
            found[row.material].append(Movement(max(0, row.at), "delivered" if row.at > 0 else "stock", row.quantity))
    for index, (operation, status) in enumerate(zip(problem.operations, operation_status(problem), strict=True)):
        for material, quantity in operation.step.makes:
            found[material].append(Movement(int(timing.end[index]), "made", quantity, index))
        for material, quantity in () if status and status.status == "running" else operation.step.uses:
            found[material].append(Movement(int(timing.start[index]), "used", -quantity, index))
    return [Stock(name, sorted(own, key=lambda each: (each.at, each.kind == "used"))) for name, own in found.items()]
