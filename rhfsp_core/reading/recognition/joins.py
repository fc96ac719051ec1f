"""A table that is none of the sheets, but has more columns for one: operations' times, items, order headers."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Fault, Question
from rhfsp_core.reading.columns.headers import Rank, find_header
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.table import Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.recognition.layouts import Certainty, Match
from rhfsp_core.reading.recognition.links import may_agree_by_chance, values_at
from rhfsp_core.reading.recognition.pairing import Matches
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.lexicon import TIME_UNITS
from rhfsp_core.workbook.values.names import folded, shown
from rhfsp_core.workbook.values.units import HOURS

MORE_COLUMNS = "more columns"

_HOSTS = ("Jobs", "Orders", "Routes", "Machines")
_OF_ANYTHING = {"route", "family", "recipe", "cavities"}
"""What another table may tell of an item or a tool. Its dates and quantities would be those of stock or purchases."""
_OF_A_STEP = {"stage", "machines", "hours", "hours_per_unit", "units_per_hour"}
_MEASURES = {"quantity", "done", "remaining", "time", "date", "status", "priority", *TIME_UNITS}
_MOST_SPARE_TABLES = 12


class Joined(NamedTuple):
    grid: Grid
    parts: tuple[Grid, ...]
    """The grids that it replaces. It goes by the name of the first."""


class _Side:
    def __init__(self, grid: Grid, match: Match | None, is_complete: bool, answers: Mapping[str, str]) -> None:
        self.grid, self.match = grid, match
        self.header = match.header if match else find_header(grid, known.JOBS, answers)
        self.is_complete = is_complete
        self.titles = {index: title for index, title in enumerate(grid.rows[self.header.row]) if title is not None}

    @cached_property
    def values(self) -> dict[int, set[str]]:
        """The values of each column that could name something."""
        names = (index for index, title in self.titles.items() if _MEASURES.isdisjoint(label_of(title).words))
        return {index: values_at(self.grid, self.header.row, index) for index in names}

    @cached_property
    def table(self) -> Table:
        return Table(self.grid, find_header(self.grid, known.JOBS, {}) if not self.match else self.header, Report())

    def rows_by(self, columns: list[int]) -> dict[tuple[str, ...], list[int]]:
        rows: dict[tuple[str, ...], list[int]] = {}
        for row in self.table.data_rows:
            rows.setdefault(self.key(row, columns), []).append(row)
        return rows

    def key(self, row: int, columns: list[int]) -> tuple[str, ...]:
        return tuple(folded(self.grid.cell(row, index)) for index in columns)

    def title_with_unit(self, index: int) -> Cell:
        """A unit in the table's title or under its header would be lost in another table."""
        title, is_time = self.titles[index], "time" in label_of(self.titles[index]).words
        unit = self.table.units.stated(index, "hours", HOURS) if is_time and not label_of(title).time_unit else None
        names = (name for name in HOURS.options if unit and HOURS.factor(name) == unit.factor)
        return next((f"{title} ({name}{' per piece' * (unit.pieces == 1)})" for name in names if unit), title)


def next_join(
    matches: Matches,
    told: set[Grid],
    answers: Mapping[str, str],
    read: Callable[[Grid], Match | None],
    question: Callable[[Grid], Question],
) -> Joined | None:
    """Find two tables that make one. `told` are those that the planner has called more columns for another.

    `read` recognises a grid, and `question` asks what one holds.
    """
    has_routes = any(match and match.name == "Routes" for match in matches.values())

    def is_complete(match: Match | None) -> bool:
        return bool(match and not match.header.missing and (has_routes or match.header.sheet is not known.ORDERS))

    kinds = Counter(match.name for match in matches.values() if match and is_complete(match))

    def is_spare(match: Match | None) -> bool:
        if not match or match.certainty == Certainty.ANSWERED:
            return not match
        has_rival = match.name in _HOSTS and kinds[match.name] > 1
        is_unnumbered = match.has_steps and "step" not in match.header.columns
        return match.name in (*_HOSTS, "Shifts") and (has_rival or is_unnumbered or not is_complete(match))

    spare = [grid for grid, match in matches.items() if is_spare(match) and (grid in told or not grid.hidden)]
    if not spare or len(spare) > _MOST_SPARE_TABLES + len(told):
        return None
    sides = {
        grid: _Side(grid, match, is_complete(match), answers)
        for grid, match in matches.items()
        if (grid in spare or (match and match.name in _HOSTS)) and not (match and match.header.across)
    }
    # An incomplete table needs the columns most, and the one that names the jobs gives the order of the rows.
    hosts = sorted(sides.values(), key=lambda side: (side.is_complete, "job" not in side.header.columns))
    pairs = ((host, sides[grid]) for host in hosts for grid in spare if grid in sides and grid is not host.grid)
    for host, guest in pairs:
        is_told = guest.grid in told
        # Another sheet of the same workbook may just be a report on the same things.
        is_apart = is_told or not host.is_complete or guest.grid.file != host.grid.file
        is_whole = host.is_complete and guest.is_complete and guest.match and guest.match.has_steps
        if is_apart and not is_whole and host.grid not in told and (key := _key(host, guest)):
            grid = _joined(host, guest, key, question(guest.grid))
            if grid and (match := read(grid)) and _is_better(match, host, guest, key, is_told):
                return Joined(grid, (host.grid, guest.grid))
    return None


def _links(host: _Side, guest: _Side) -> Iterator[tuple[bool, int, int, int]]:
    """Columns that name the same things: whether their headers agree, how many values do, and their indices."""
    for own, values in host.values.items():
        for other, names in guest.values.items():
            shared = values & names
            is_namesake = {*label_of(host.titles[own]).words} - {"id"} == {*label_of(guest.titles[other]).words} - {
                "id"
            }
            if shared and 2 * len(shared) >= len(values) and (is_namesake or not may_agree_by_chance(shared)):
                yield is_namesake, len(shared), own, other


def _key(host: _Side, guest: _Side) -> dict[int, int]:
    """The guest's column for each of the host's by which rows are matched: as few as tell the guest's rows apart."""
    key: dict[int, int] = {}
    for is_namesake, _, own, other in sorted(_links(host, guest), key=lambda link: (not link[0], -link[1])):
        if key and (not is_namesake or len(guest.rows_by([*key.values()])) == len(guest.table.data_rows)):
            break
        key[own] = other
    return key


def _joined(host: _Side, guest: _Side, key: dict[int, int], question: Question) -> Grid | None:
    """A host's row is repeated for each of the guest's that it matches."""
    by_key, top, width = guest.rows_by([*key.values()]), host.header.row, max(map(len, host.grid.rows))
    matched = {row: by_key.get(host.key(row, [*key]), []) for row in host.table.data_rows}
    if sum(map(len, matched.values())) > limits.ROWS:
        return None
    pairs: list[tuple[int, int | None]] = []
    for row in range(len(host.grid.rows)):
        others = [guest.header.row] if row == top else matched.get(row)
        pairs += [(row, other) for other in others] if others else [(row, None)]

    def is_copy(index: int) -> bool:
        twins = (own for own, title in host.titles.items() if label_of(title) == label_of(guest.titles[index]))
        return any(
            all(host.key(row, [own]) == guest.key(other, [index]) for row in matched for other in matched[row])
            for own in twins
        )

    added = [index for index in guest.titles if index not in key.values() and not is_copy(index)]

    def cells(row: int, other: int | None) -> list[Cell]:
        if other is None:
            return host.grid.rows[row]
        more = map(guest.title_with_unit, added) if row == top else (guest.grid.cell(other, index) for index in added)
        return [*(host.grid.cell(row, index) for index in range(width)), *more]

    def locate(row: int, column: int | None) -> str:
        own, other = pairs[row]
        if column is None or column < width:
            return host.grid.where(own, column)
        if other is None:
            return f"{host.grid.where(own)}, for which {guest.grid.title} has no row"
        return guest.grid.where(other, added[column - width])

    by = " and ".join(shown(guest.titles[index]) for index in key.values())
    note = Fault(guest.grid.title, f"Its columns were added to {host.grid.title}, by {by}.", "", question)
    return replace(
        host.grid,
        rows=[cells(*pair) for pair in pairs],
        caveats=(*host.grid.caveats, *guest.grid.caveats, note),
        faults=(*host.grid.faults, *guest.grid.faults),
        locate=locate,
    )


def _is_better(match: Match, host: _Side, guest: _Side, key: dict[int, int], is_told: bool) -> bool:
    header, width = match.header, max(map(len, host.grid.rows))
    gained = {name for name, index in header.columns.items() if index >= width}
    is_one_each = len(match.source.rows) == len(host.grid.rows)
    # A machine may name its shift or its calendar, whose hours stand in a table of their own.
    if host.is_complete and match.name == "Machines" and gained >= {"shift_start", "shift_end"}:
        return True
    if match.name not in _HOSTS or not (is_one_each or match.has_steps):
        return False
    if is_told:
        return True
    if not host.is_complete:
        is_needed = gained & (_OF_A_STEP if match.has_steps else {column.name for column in host.header.missing})
        # Times by item and work centre would pass for a routing, but for the order of the steps.
        is_enough = guest.is_complete and ("step" in guest.header.columns or "step" not in header.columns)
        return bool(is_needed) and not is_enough and not header.missing and header.columns.keys() > gained
    if not is_one_each:
        return False
    gained = {name for name in gained if header.ranks[name] <= Rank.DESCRIBED and not host.header.is_stated(name)}
    own_name = {"Routes": "route", "Machines": "machine"}.get(match.name, "job")
    own = host.header.columns.get(own_name, host.header.columns.get("stage"))
    # A table by item is on the routes only if it calls them so.
    if own not in key or (match.name == "Routes" and "route" not in label_of(guest.titles[key[own]]).words):
        return bool(gained & _OF_ANYTHING)
    has_status = any("status" in label_of(title).words for title in match.grid.rows[header.row][width:])
    return has_status or bool(gained - host.header.columns.keys())
