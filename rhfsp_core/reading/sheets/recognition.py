"""Which grid is which sheet: by its name, or else by its columns."""

import re
from collections.abc import Sequence
from datetime import time, timedelta
from pathlib import PurePath
from typing import NamedTuple

from rhfsp_core.model.errors import Question
from rhfsp_core.reading.cells.dates import stamp_of
from rhfsp_core.reading.cells.grid import Cell, Grid
from rhfsp_core.reading.cells.names import KnownNames, words_of
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.prices.layout import looks_like_prices
from rhfsp_core.reading.sheets import vocabulary as known
from rhfsp_core.reading.sheets.headers import Header, find_header
from rhfsp_core.reading.sheets.range_columns import with_ranges_split
from rhfsp_core.reading.sheets.vocabulary import Sheet
from rhfsp_core.reading.sheets.wide import find_wide_header

NOT_USED = "not used"
_ANSWERED, _PLAIN_NAME, _OTHER_NAME, _COLUMNS = range(4)


class Match(NamedTuple):
    grid: Grid
    header: Header
    certainty: int
    """Lower is surer."""

    @property
    def name(self) -> str:
        return self.header.sheet.name


class Recognised(NamedTuple):
    tables: dict[str, Match]
    price_grids: list[Grid]
    unused: list[Grid]


def recognise(grids: Sequence[Grid], report: Report) -> Recognised:
    grids = [
        grid
        for grid in grids
        if not _is_ours(grid, grids) and any(any(cell is not None for cell in row) for row in grid.rows)
    ]
    matches = {grid: _match(grid, report, None) for grid in grids}
    stages = _stage_names([match for match in matches.values() if match and match.name == known.MACHINES.name])
    for grid, match in matches.items():
        if match is None or (match.name == known.JOBS.name and match.header.missing):
            matches[grid] = _match(grid, report, stages)
    found = [match for match in matches.values() if match]
    tables = {}
    for name in dict.fromkeys(match.name for match in found if match.name != known.PRICES.name):
        tables[name] = _choose([match for match in found if match.name == name], report)
    price_grids = [grid for grid, match in matches.items() if match and match.name == known.PRICES.name]
    chosen = [grid for grid, match in matches.items() if any(match is table for table in tables.values())]
    for match in found:
        is_optional = match.name not in ("Jobs", "Machines", "Tariff")
        if match.certainty == _COLUMNS and match.grid.sheet and is_optional:
            report.note(match.grid.title, f"By its columns, it was read as {match.name}.", "", which_sheet(match.grid))
    return Recognised(tables, price_grids, [grid for grid in grids if grid not in chosen and grid not in price_grids])


def which_sheet(grid: Grid) -> Question:
    options = (*(sheet.name for sheet in known.SHEETS), NOT_USED)
    return Question(f"sheet:{grid.sheet or grid.file}", f"What does {grid.title} hold?", options)


def _is_ours(grid: Grid, grids: Sequence[Grid]) -> bool:
    siblings = {other.sheet for other in grids if other.file == grid.file}
    return grid.sheet == known.INSTRUCTIONS or (
        grid.sheet in known.EXPORTED_SHEETS and {"Summary", "Front", "Jobs"} <= siblings
    )


def _choose(rivals: list[Match], report: Report) -> Match:
    def doubt(match: Match) -> tuple[bool, int]:
        return bool(match.header.missing), match.certainty

    least = min(map(doubt, rivals))
    equals = [match for match in rivals if doubt(match) == least]
    if len(equals) == 1:
        return equals[0]
    name, titles = equals[0].name, tuple(match.grid.title for match in equals)
    question = Question(f"use:{name}", f"Which of these holds the {name} to use?", titles)
    answer = report.answers.get(question.key)
    chosen = next(
        (match for match in equals if answer in (match.grid.title, match.grid.sheet or match.grid.file)), None
    )
    if chosen is None:
        report.fault(
            "; ".join(titles), f"Each of these could be the {name}.", "Keep one, or say which to use.", question
        )
    return chosen or equals[0]


def _match(grid: Grid, report: Report, stages: KnownNames | None) -> Match | None:
    answer = words_of(report.answers.get(which_sheet(grid).key))
    if answer == NOT_USED:
        return None
    if answered := next((sheet for sheet in known.SHEETS if words_of(sheet.name) == answer), None):
        return _as_sheet(grid, answered, report, stages)._replace(certainty=_ANSWERED)
    possible = [sheet for sheet in known.SHEETS if _has_telltale(grid, sheet, report)]
    named = _as_sheet(grid, min(possible, key=lambda sheet: _certainty_by_name(grid, sheet)), report, stages)
    if named.certainty != _COLUMNS and not named.header.missing and _content_fits(named, named):
        return named
    candidates = {sheet.name: _as_sheet(grid, sheet, report, stages) for sheet in possible}
    complete = [match for match in candidates.values() if not match.header.missing and _content_fits(match, named)]
    if complete:
        best = max(complete, key=lambda match: (len(match.header.columns), -match.certainty))
        if best.name == "Downtime" and candidates["Shifts"] in complete:
            report.fault(
                grid.title,
                "These could be shifts or downtime.",
                "Name it Shifts or Downtime, or say which.",
                which_sheet(grid),
            )
        return best
    is_alone = grid.sheet is None or (named.name in ("Tariff", "Prices") and named.certainty != _COLUMNS)
    if (named.certainty == _COLUMNS or named.name in ("Tariff", "Prices")) and looks_like_prices(
        grid, must_say_so=not is_alone
    ):
        return candidates["Prices"]
    return (
        named if named.certainty == _PLAIN_NAME or (named.certainty == _OTHER_NAME and named.header.columns) else None
    )


def _has_telltale(grid: Grid, sheet: Sheet, report: Report) -> bool:
    return not sheet.telltales or bool(find_header(grid, sheet, report.answers).columns.keys() & sheet.telltales)


def _as_sheet(grid: Grid, sheet: Sheet, report: Report, stages: KnownNames | None) -> Match:
    if sheet in (known.TARIFF, known.SHIFTS):
        grid = with_ranges_split(grid, sheet)
    header = find_header(grid, sheet, report.answers)
    if sheet is known.JOBS and header.missing:
        orders = find_header(grid, known.ORDERS, report.answers)
        wide = find_wide_header(grid, stages, report.answers) if stages and "stage" not in header.columns else None
        is_orders = "route" in orders.columns and not {"stage", "hours"} & header.columns.keys()
        header = wide or (orders if is_orders else header)
    return Match(grid, header, _certainty_by_name(grid, sheet))


def _certainty_by_name(grid: Grid, sheet: Sheet) -> int:
    """A workbook's own name counts where its sheet has a default one."""
    has_own_name = grid.sheet and not re.fullmatch(
        r"(sheet|tabelle|feuil|hoja|data|export|table) ?\d*", words_of(grid.sheet)
    )
    title = words_of(grid.sheet if has_own_name else PurePath(grid.file).stem)
    if title == words_of(sheet.name):
        return _PLAIN_NAME
    is_named = title in sheet.synonyms.split(",") or words_of(sheet.name) in title.split()
    return _OTHER_NAME if is_named else _COLUMNS


def _content_fits(match: Match, named: Match) -> bool:
    """Several sheets share their columns; their cells tell them apart."""
    header = match.header
    times = _first_cells(match, "from") + _first_cells(match, "to")
    has_dates = any(map(stamp_of, times))
    has_clock_times = any(isinstance(cell, time | timedelta) or ":" in str(cell) for cell in times) and not has_dates
    if match.name in ("Tariff", "Prices"):
        # Numbers are hours since the start in a sheet called Prices, but a file prices.csv is as often a tariff.
        could_be_daily = (
            "to" in header.columns
            and match.grid.sheet != "Prices"
            and any(re.fullmatch(r"\d\d?([.,]\d*)?", str(cell)) for cell in times)
        )
        counts_hours = named.name == "Prices" and not has_clock_times and not could_be_daily
        return (has_dates or counts_hours) == (match.name == "Prices")
    if match.certainty != _COLUMNS:
        return True
    # An optional sheet of another name must be little else than its columns, or any old plan would pass for downtime.
    if match.name not in ("Jobs", "Routes", "Machines") and header.width > len(header.columns) + 1:
        return False
    if match.name == "Changeovers":
        return not any(
            stamp_of(cell) or not isinstance(cell, str) or ":" in cell for cell in _first_cells(match, "from_family")
        )
    if match.name in ("Shifts", "Site"):
        return not has_dates
    return not has_clock_times if match.name in ("Downtime", "Forecast") else True


def _first_cells(match: Match, column: str, count: int = 20) -> list[Cell]:
    index, grid = match.header.columns.get(column), match.grid
    rows = range(match.header.row + 1, min(len(grid.rows), match.header.row + 1 + count))
    return [] if index is None else [cell for row in rows if (cell := grid.cell(row, index)) is not None]


def _stage_names(machine_sheets: list[Match]) -> KnownNames:
    cells = (cell for match in machine_sheets for cell in _first_cells(match, "stage", 2000))
    return KnownNames((f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells), "stage", "Machines")
