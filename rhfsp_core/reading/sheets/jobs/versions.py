"""Which of a route's rows count, where an export has several versions of it."""

import re
from datetime import date, datetime

from rhfsp_core.model.errors import Question
from rhfsp_core.reading.columns.headers import BLANKS, Rank, grid_key
from rhfsp_core.reading.columns.row_filters import standings_in
from rhfsp_core.reading.columns.table import Row
from rhfsp_core.reading.sheets.jobs.groups import Group
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.moments import MomentReader, require_start
from rhfsp_core.workbook.values.names import folded, shown

HIGHEST, LOWEST, ALL_ROWS = "the highest version", "the lowest version", "all the rows, which are no versions"
_MOST_OFFERED = 8


def version_in(row: Row) -> str:
    cells = (row.cell_at(index) for index in row.table.indices("version"))
    return " ".join(shown(cell)[1:-1] for cell in cells if cell not in BLANKS)


def chosen_versions(group: Group, moments: MomentReader, asked_for: set[str], are_named: bool) -> dict[str, Group]:
    """The route under each version that its orders ask for. An order that names none asks for "".

    A version that is asked for by name is a route of its own, such as "Sleeve (2)". `are_named` says that the
    orders have a column of versions, so that an empty one means the route's rows without a version.
    """
    versions: dict[str, list[Row]] = {}
    version = ""
    for row in _in_force(group.rows, moments):
        version = version_in(row) or ("" if row.cell("route") is not None else version)
        versions.setdefault(folded(version), []).append(row)
    if len(versions) < 2:
        rows = [row for rows in versions.values() for row in rows]
        return dict.fromkeys(asked_for or {""}, Group(group.name, _newest(rows, moments)))
    chosen = {
        version: Group(f"{group.name} ({version_in(rows[0])})" if version else group.name, _newest(rows, moments))
        for version, rows in versions.items()
        if version in asked_for and (version or are_named)
    }
    if others := asked_for - chosen.keys():
        chosen |= dict.fromkeys(others, Group(group.name, _newest(_usual(group, versions, moments), moments)))
    return chosen


def _day(row: Row, column: str, moments: MomentReader) -> date | None:
    def day(cell: Cell) -> date | None:
        stamp = stamp_of(cell)
        # ERP systems write 31.12.9999 for no end, and 01.01.1900 for no beginning.
        return stamp.wall(moments.date_order).date() if stamp and 1971 <= stamp.year < 2100 else None

    # Beside a version, a bare start date is the day from which it holds. Otherwise it may be a step's planned start.
    is_meant = row.table.header.ranks.get(column) != Rank.LAST_RESORT or "version" in row.table.columns
    return row.read(column, day) if is_meant else None


def _in_force(rows: list[Row], moments: MomentReader) -> list[Row]:
    """Without drafts and rows that are not valid on the plan's first day, unless no other row would be left."""
    if not rows:
        return rows
    table, kept = rows[0].table, rows
    if "row_status" in table.columns:
        kept = [row for row in rows if "draft" not in standings_in(table, row.index)] or rows
    spans = [(row, _day(row, "valid_from", moments), _day(row, "valid_to", moments)) for row in kept]
    if len({span[1:] for span in spans}) > 1:
        with table.report.at(rows[0].where()):
            require_start(moments.clock, "The rows of this route are valid on different days")
            today = (moments.clock.start or datetime.min).date()
            kept = [row for row, first, last in spans if (first or today) <= today <= (last or today)] or kept
    if len(kept) < len(rows):
        first = next(row for row in rows if row not in kept)
        what = f"This route has rows that are drafts or not valid at the start. Left out: {len(rows) - len(kept)}."
        table.report.note(first.where(), what)
    return kept


def _newest(rows: list[Row], moments: MomentReader) -> list[Row]:
    """A step that was changed has a row from each date on, of which the latest counts."""
    if not rows or not rows[0].table.columns.keys() >= {"step", "valid_from"}:
        return rows
    days = [_day(row, "valid_from", moments) or date.min for row in rows]
    latest: dict[Cell, date] = {}
    for row, day in zip(rows, days, strict=True):
        latest[row.cell("step")] = max(day, latest.get(row.cell("step"), day))
    return [row for row, day in zip(rows, days, strict=True) if day == latest[row.cell("step")]]


def _usual(group: Group, versions: dict[str, list[Row]], moments: MomentReader) -> list[Row]:
    """The rows for an order that names no version: the only active version's, the latest's, or the planner's choice."""
    table = group.rows[0].table
    in_order = sorted(versions, key=lambda text: re.sub(r"\d+", lambda number: number[0].zfill(12), text))
    names = {f"version {version_in(versions[version][0])}": version for version in in_order[:_MOST_OFFERED] if version}
    prompt = f"Which version of a route in {table.grid.title} is used?"
    question = Question(f"version:{grid_key(table.grid)}", prompt, (HIGHEST, LOWEST, *names, ALL_ROWS))
    answer = table.report.answers.get(question.key, "")
    if answer == ALL_ROWS:
        return [row for rows in versions.values() for row in rows]
    chosen = (names | {HIGHEST: in_order[-1], LOWEST: in_order[0]}).get(answer)
    active = [version for version, rows in versions.items() if "active" in standings_in(table, rows[0].index)]
    days = {version: _day(versions[version][0], "valid_from", moments) or date.min for version in active or versions}
    latest = [version for version, day in days.items() if day == max(days.values())]
    where, what = versions[in_order[1]][0].where("version"), f"Route {shown(group.name)} has {len(versions)} versions."
    if chosen is None and len(latest) == 1:
        used = shown(version_in(versions[latest[0]][0]))
        table.report.note(where, f"{what} The one in force was taken, which is {used}.", "", question)
    elif chosen is None:
        table.report.fault(where, what, "Say which is used, or delete the others.", question)
    return versions[latest[0] if chosen is None else chosen]
