"""Starts that are pinned in Status. A pinned machine needs no primitive: it is the step's only mode."""

from rhfsp_core.model.problem import Problem
from rhfsp_core.rules.lowering.primitives import Opening, Primitives


def lower(_: Problem, primitives: Primitives) -> None:
    for operation, row in enumerate(primitives.status):
        if row and row.status == "pinned" and row.start is not None:
            primitives.start_from(operation, Opening(row.start, "pin"))
            primitives.start_by(operation, row.start)
