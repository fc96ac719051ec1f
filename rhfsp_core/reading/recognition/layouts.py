"""A grid as one of the sheets, in whichever of that sheet's layouts it has."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import PurePath

from rhfsp_core.reading.columns.headers import NONE, Header, Rank, column_key, find_header, header_at
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.files.reshaping import lines_of, reshaped
from rhfsp_core.reading.recognition.links import linked, names_in, values_of
from rhfsp_core.reading.sheets.bill.site import with_plain_price_header
from rhfsp_core.reading.sheets.bill.tariff_shapes import as_plain_tariff
from rhfsp_core.reading.sheets.changeovers import find_matrix_header
from rhfsp_core.reading.sheets.jobs.wide import find_wide_header
from rhfsp_core.reading.sheets.range_columns import with_ranges_split
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.names import KnownNames, folded, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.vocabulary import Sheet

_DEFAULT_NAME = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|工作表|data|export|table|s) ?\d*")
_OF_AN_EXPORT = set(label_of("export list liste data master week wk w kw cw mrp open 表 清 单").words)


class Certainty(IntEnum):
    """Why a grid was taken for a sheet. Lower is surer."""

    ANSWERED = 0
    PLAIN_NAME = 1
    OTHER_NAME = 2
    COLUMNS = 3


@dataclass
class Match:
    source: Grid
    grid: Grid
    """The source in the shape that the header describes."""
    header: Header
    certainty: Certainty

    @property
    def name(self) -> str:
        return self.header.sheet.name

    @property
    def has_steps(self) -> bool:
        columns = self.header.columns.keys()
        return self.name in ("Jobs", "Routes") and bool(self.header.across or columns & {"stage", "machines", "step"})


class Places:
    """The stages and machines, as far as they are known."""

    def __init__(self, machine_tables: Sequence[Match] = ()) -> None:
        stages, machines = (
            {name for match in machine_tables for name in names_in(match.grid, match.header, key)}
            for key in ("stage", "machine")
        )
        self.stages, self.machines = {*map(folded, stages)}, {*map(folded, machines)}
        self.names = KnownNames([*machines, *stages], "stage", "Machines")


def as_sheet(source: Grid, sheet: Sheet, answers: Mapping[str, str], places: Places) -> Match:
    grid = as_plain_tariff(source, answers) if sheet is known.TARIFF else source
    grid = with_plain_price_header(grid) if sheet is known.DEMAND else grid
    grid = with_ranges_split(grid, sheet) if sheet in (known.SHIFTS, known.SITE, known.DEMAND, known.CREWS) else grid
    header = find_header(grid, sheet, answers)
    if sheet in (known.JOBS, known.ROUTES):
        header = _of_steps(grid, header, answers, places)
    elif sheet is known.CHANGEOVERS and header.missing:
        header = find_matrix_header(grid, answers) or header
    elif sheet is known.CHANGEOVERS and "machine" not in header.columns:
        header = linked(grid, header, "machine", places.stages | places.machines, answers) or header
    return Match(source, grid, header, certainty_by_name(source, sheet))


def _of_steps(grid: Grid, header: Header, answers: Mapping[str, str], places: Places) -> Header:
    """The long layout, the wide one, or orders that name a route."""
    is_jobs = header.sheet is known.JOBS
    if places.stages or places.machines:
        options = (linked(grid, header, "stage", names, answers) for names in (places.stages, places.machines))
        found = next(filter(None, options), None)
        if found and (places.stages or "machines" in found.columns):
            found = linked(grid, found, "machines", places.machines - places.stages, answers) or found
        is_long = (found and not found.missing) or header.ranks.get("stage", Rank.LAST_RESORT) < Rank.LAST_RESORT
        if not is_long and (header.missing or "machines" not in header.columns):
            found = (
                find_wide_header(grid, known.WIDE_JOBS if is_jobs else known.WIDE_ROUTES, places.names, answers)
                or found
            )
        header = found or _without_numbers_as_stages(grid, header, answers)
    # Beside SAP's "Setup" and "Labor", "Machine" is a time.
    if header.ranks.get("machines") == Rank.LAST_RESORT and "hours" not in header.columns and "stage" in header.columns:
        values = values_of(grid, header, "machines")
        if values.isdisjoint(places.machines) and all(map(looks_numeric, values)):
            header.drop("machines")
    has_stage = header.ranks.get("stage", Rank.LAST_RESORT) < Rank.LAST_RESORT
    if (
        header.sheet is known.JOBS
        and header.missing
        and not has_stage
        and not header.columns.keys() & {"hours", "hours_per_unit"}
    ):
        orders = find_header(grid, known.ORDERS, answers)
        return orders if "route" in orders.columns else header
    return header


def _without_numbers_as_stages(grid: Grid, header: Header, answers: Mapping[str, str]) -> Header:
    """Numbers under "Operation" or "Line" that name no stage are those of steps or of an order's lines."""
    values = values_of(grid, header, "stage")
    if header.ranks.get("stage", Rank.PLAIN) < Rank.LAST_RESORT or not values or not all(map(looks_numeric, values)):
        return header
    without = {**answers, column_key(header.sheet, header.sheet.column("stage")): NONE}
    found = header_at(grid, header.sheet, header.row, without)
    found.waived.discard("stage")
    return found


def as_turned_matrix(source: Grid, answers: Mapping[str, str], places: Places) -> Match | None:
    """Times with a row per machine or stage, and a column per job."""
    rows = [row for row in range(len(source.rows)) if source.cell(row, 0) is not None or any(source.rows[row])]
    named = [row for row in rows if places.names.get(source.cell(row, 0))]
    if len(named) < 2 or named != rows[-len(named) :] or len(named) == len(rows):
        return None
    top, *lines = lines_of(source, rows[-len(named) - 1 :])
    top[0] = top[0].reading(top[0].cell if label_of(top[0].cell).time_unit else "job")
    grid = reshaped(source, top[0].row, [list(line) for line in zip(top, *lines, strict=True)])
    header = find_wide_header(grid, known.WIDE_JOBS, places.names, answers)
    return Match(source, grid, header, certainty_by_name(source, known.JOBS)) if header else None


def own_name(grid: Grid) -> str:
    """A workbook's own name counts where its sheet has a default one."""
    return grid.sheet if grid.sheet and not _DEFAULT_NAME.fullmatch(words_of(grid.sheet)) else PurePath(grid.file).stem


def certainty_by_name(grid: Grid, sheet: Sheet) -> Certainty:
    title = words_of(own_name(grid))
    if title == folded(sheet.name):
        return Certainty.PLAIN_NAME
    # An export's name often ends in its date or week.
    words = {word for word in label_of(own_name(grid)).words if not word.isdecimal()} - _OF_AN_EXPORT
    is_synonym = any(words == {*label_of(name).words} for name in sheet.synonyms.split(",") if name)
    is_named = title in sheet.synonyms.split(",") or folded(sheet.name) in title.split() or is_synonym
    return Certainty.OTHER_NAME if is_named else Certainty.COLUMNS
