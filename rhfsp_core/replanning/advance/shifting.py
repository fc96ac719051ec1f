"""Giving a problem another hour 0, while every moment in it keeps its place in real time."""

from collections.abc import Sequence
from dataclasses import is_dataclass, replace
from typing import Any

from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import Problem, TariffRow
from rhfsp_core.model.tariff import cycle_length
from rhfsp_core.workbook.vocabulary import SHEETS, columns_of


def moved_to(problem: Problem, seconds: int) -> Problem:
    """The problem must have a start date. Its moments are those that the workbook's columns declare."""

    def moved(record: Any) -> Any:
        kind: Any = type(record)
        changes = {
            field: value - seconds
            for field, column in columns_of(kind).items()
            # A default, such as a release of 0, stands for no moment at all.
            if column.is_moment and (value := getattr(record, field)) != getattr(kind, field, None)
        }
        return replace(record, **changes) if is_dataclass(kind) else record._replace(**changes)

    old, clock = problem.clock, problem.clock.moved(seconds)
    fields = ["jobs", "withdrawn", *(sheet.field for sheet in SHEETS if sheet.field)]
    sheets: dict[str, Any] = {field: tuple(map(moved, getattr(problem, field))) for field in fields}
    sheets["tariff"] = _turned(problem.tariff, (clock.wall(0).date() - old.wall(0).date()).days * DAY)
    return replace(moved(problem), clock=clock, **sheets)


def _turned(tariff: Sequence[TariffRow], seconds: int) -> tuple[TariffRow, ...]:
    """A cycle of more than a day counts from the first day's midnight, so it turns when the first day changes."""
    cycle = cycle_length(tariff)
    if seconds % cycle == 0:
        return tuple(tariff)
    rows = []
    for row in tariff:
        start, end = (row.start - seconds) % cycle, (row.end - seconds) % cycle or cycle
        # The cycle is as long as the latest end says. A row with days stays whole, as it goes by the day it starts on.
        is_cut = end <= start and not (row.days or row.season)
        rows += [replace(row, start=a, end=b) for a, b in ([(0, end), (start, cycle)] if is_cut else [(start, end)])]
    if cycle_length(rows) < cycle:
        # Rows with days cover the cycle's last hours, so this one never sets a price.
        last_end = max((row.end for row in rows if not (row.days or row.season)), default=0)
        rows.append(TariffRow(last_end, cycle, rows[-1].price))
    return tuple(sorted(rows, key=lambda row: row.start))
