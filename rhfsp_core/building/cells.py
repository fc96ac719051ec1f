"""Python's values as the cells that a planner would type for them."""

import math
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from rhfsp_core.model.problem import StepName
from rhfsp_core.workbook.plain_form import cell_text
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.lists import step_names_text


def cell_for(value: Any) -> Cell:
    """A dictionary or a list becomes one cell with semicolons. NaN and pandas' other missing values are empty."""
    if isinstance(value, StepName):
        return step_names_text([value])
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, Mapping):
        entries = ((cell_text(cell_for(name)), cell_for(amount)) for name, amount in value.items())
        return "; ".join(name if amount is None else f"{name}={_text(amount)}" for name, amount in entries) or None
    if isinstance(value, Iterable):
        # A set has no order of its own, and a problem must not depend on Python's.
        texts = [_text(cell_for(each)) for each in value]
        return "; ".join(filter(None, sorted(texts) if isinstance(value, set | frozenset) else texts)) or None
    return _single(value)


def _single(value: Any) -> Cell:
    if value is None or isinstance(value, bool):
        return value
    if str(value) in ("NaT", "<NA>"):
        return None
    if isinstance(value, datetime):
        wall = datetime.combine(value.date(), value.time(), value.tzinfo).replace(microsecond=0)
        return wall.isoformat(" ") if wall.tzinfo else wall
    if isinstance(value, date | time | timedelta):
        return value
    # NumPy counts its durations among the whole numbers, whatever their unit.
    if getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M"):
        return _single(value.astype(f"{value.dtype.kind}8[s]").item())
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return None if math.isnan(value) else float(value)
    return str(value)


def _text(cell: Cell) -> str:
    return f"{cell.total_seconds() / 3600:.14g}" if isinstance(cell, timedelta) else cell_text(cell)
