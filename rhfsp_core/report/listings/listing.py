"""A table whose columns say what kind of figure they hold."""

from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import Clock, repeat_mark

Cell = str | int | float | date | time | timedelta | None

Kind = Literal[
    "text", "prose", "count", "pieces", "hours", "money", "energy", "price", "percent", "moment", "soon", "entry",
    "figure", "any",
]  # fmt: skip
"""Soon is a moment shown without its year, to save room, and an entry is one that the reader fills in."""
DECIMALS: dict[Kind, int] = {
    "count": 0,
    "pieces": 0,
    "hours": 2,
    "money": 2,
    "energy": 1,
    "price": 4,
    "percent": 1,
    "figure": 4,
}

Column = tuple[str, Kind, Iterable[Cell]]
"""Title, kind and cells."""


class Listing(NamedTuple):
    columns: dict[str, Kind]
    rows: list[list[Cell]]
    totals: tuple[dict[str, Cell], ...] = ()
    """Rows to go below, by column title."""

    def with_total_of_last(self, count: int) -> "Listing":
        titles = list(self.columns)
        total: dict[str, Cell] = {titles[0]: "Total"}
        for index in range(-count, 0):
            total[titles[index]] = sum(cell for row in self.rows if isinstance(cell := row[index], int | float))
        return self._replace(totals=(total,))

    def as_text(self) -> list[list[str]]:
        kinds = self.columns.values()
        return [[figure_text(cell, kind) for cell, kind in zip(row, kinds, strict=True)] for row in self.rows]


def listing_of(*columns: Column) -> Listing:
    rows = zip(*(cells for _, _, cells in columns), strict=True)
    return Listing({title: kind for title, kind, _ in columns}, [list(row) for row in rows])


def pieces_or_decimals(quantities: Iterable[float]) -> Kind:
    """Whole pieces are shown without decimals."""
    return "pieces" if all(float(quantity).is_integer() for quantity in quantities) else "hours"


def figure_text(cell: Cell, kind: Kind) -> str:
    if kind in DECIMALS and isinstance(cell, int | float):
        return f"{cell:,.{DECIMALS[kind]}f}"
    return "" if cell is None else str(cell)


def moment(clock: Clock, seconds: int | None) -> Cell:
    """A real date where the plan has one, and otherwise "day 2, 07:30".

    Only a time in the hour that repeats in autumn keeps its zone, so that `repeat_mark` can say which of the two it is.
    """
    if seconds is None:
        return None
    if not clock.start:
        return clock.label(seconds)
    local = clock.local(seconds)
    return local if repeat_mark(local) else local.replace(tzinfo=None, fold=0)
