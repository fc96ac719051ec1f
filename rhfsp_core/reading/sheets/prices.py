"""Dated prices, put on the plant's clock."""

from collections.abc import Sequence
from itertools import pairwise

from rhfsp_core.model import limits
from rhfsp_core.model.problem import DatedPrice
from rhfsp_core.reading.cells.grid import Grid
from rhfsp_core.reading.cells.moments import MomentReader, require_start, require_timezone
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.prices.layout import find_layout
from rhfsp_core.reading.prices.series import read_series
from rhfsp_core.reading.prices.times import usual_lengths
from rhfsp_core.reading.sheets.headers import find_header
from rhfsp_core.reading.sheets.table import Table
from rhfsp_core.reading.sheets.vocabulary import PRICES


def read_prices(
    grids: Sequence[Grid], moments: MomentReader, currency: str | None, report: Report
) -> tuple[DatedPrice, ...]:
    undated = [grid for grid in grids if not find_layout(grid) and not find_header(grid, PRICES, {}).missing]
    dated, clock = [grid for grid in grids if grid not in undated], moments.clock
    for grid in undated if dated else undated[1:]:
        report.note(grid.title, "It is not used, since another sheet gives the prices.")
    if not dated:
        first = Table(undated[0], find_header(undated[0], PRICES, {}), report) if undated else None
        return tuple(_by_hours(first, moments)) if first else ()
    where = dated[0].title
    with report.at(where):
        require_start(clock, "These prices are dated")
    if not clock.start or not (series := read_series(dated, clock.zone, currency, report)):
        return ()
    if series.states_zone:
        with report.at(where):
            require_timezone(clock, "These prices carry a time zone")
    origin = int(clock.origin.timestamp())
    prices = tuple(DatedPrice(start - origin, end - origin, price) for start, end, price in series.intervals)
    if not prices[0].start <= 0 < prices[-1].end:
        span = f"{clock.wall(prices[0].start):%Y-%m-%d %H:%M} to {clock.wall(prices[-1].end):%Y-%m-%d %H:%M}"
        report.note(
            where, f"The prices run from {span}, which does not include the start.", "Check the start in Settings."
        )
    return prices


def _by_hours(table: Table, moments: MomentReader) -> list[DatedPrice]:
    """A Prices sheet whose moments are hours since the start."""
    entries = {}
    for row in table if table.check_columns() else ():
        start, end = (
            row.read(column, lambda cell: moments.moment(cell, table.numbers), column == "from")
            for column in ("from", "to")
        )
        price = row.number("price", -limits.PRICE_PER_KWH, limits.PRICE_PER_KWH)
        if start in entries or (start is not None and end is not None and end <= start):
            row.fault(
                "from",
                "This period is listed twice, or does not end after it starts.",
                "Correct it, or delete the row.",
            )
        elif start is not None:
            entries[start] = (end, price, row)
    starts = sorted(entries)
    for earlier, later in pairwise(starts):
        if (entries[earlier][0] or earlier) > later:
            entries[earlier][2].fault("to", "This period overlaps the next one.", "Correct its end.")
    periods = (
        (start, *entries[start][:2], length) for start, length in zip(starts, usual_lengths(starts), strict=True)
    )
    return [
        DatedPrice(start, start + length if end is None else end, price)
        for start, end, price, length in periods
        if price is not None
    ]
