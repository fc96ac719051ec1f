"""Tables as the planner is shown them."""

from collections.abc import Mapping, Sequence

from rhfsp_core.model.errors import Question
from rhfsp_core.reading.as_read import Choice, ColumnAsRead, SeriesAsRead, TableAsRead
from rhfsp_core.reading.columns.column_questions import doubts_in, samples_of, what_it_holds
from rhfsp_core.reading.columns.headers import ADDED, NOT_USED, Rank
from rhfsp_core.reading.columns.table import Table
from rhfsp_core.reading.files.grid import Grid, column_letters
from rhfsp_core.reading.files.header_rows import top_row
from rhfsp_core.reading.recognition.joins import MORE_COLUMNS
from rhfsp_core.reading.recognition.matching import Recognised, which_sheet
from rhfsp_core.reading.sheets.jobs.step_times import is_per_piece
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.units import HOURS
from rhfsp_core.workbook.vocabulary import SETTINGS


def headers_in(row: Sequence[Cell]) -> tuple[str, ...]:
    return tuple(" ".join(str(cell).split()) for cell in row if cell is not None)


def described(
    grids: Sequence[Grid], found: Recognised, tables: Sequence[Table], series: Mapping[str, SeriesAsRead]
) -> list[TableAsRead]:
    """Describe the grids that came from a file and are not empty."""
    matches = (*found.tables.values(), *found.changeovers, *found.material_lists)
    sources = {match.grid: found.parts.get(match.source, (match.source,))[0] for match in matches}
    read = {
        sources[table.grid]: table
        for table in tables
        if table.data_rows or table.header.missing or table.grid.sheet is None
    }
    others = dict.fromkeys(found.unused, NOT_USED) | dict.fromkeys(found.carbon_grids, "Carbon")
    others |= dict.fromkeys(found.price_grids, "Prices")
    others |= {part: MORE_COLUMNS for parts in found.parts.values() for part in parts[1:] if part not in others}
    others |= dict.fromkeys(found.forecast_grids, "Forecast")
    return [
        described_table(read[grid], grid)
        if grid in read
        else _described_grid(grid, others[grid], series.get(grid.title))
        for grid in grids
        if grid.file and (grid in read or (grid in others and (grid.rows[1:] or grid.sheet is None)))
    ]


def _described_grid(grid: Grid, holds: str, series: SeriesAsRead | None = None) -> TableAsRead:
    """One whose columns are not read by their headers, or not at all."""
    row = top_row(grid)
    table = TableAsRead(grid.file, grid.sheet, grid.title, headers_in(grid.rows[row]), Choice(which_sheet(grid), holds))
    if series is None:
        titles = ((index, title) for index, title in enumerate(grid.rows[row]) if title is not None)
        return table._replace(columns=tuple(_unasked(str(title), samples_of(grid, row, i)) for i, title in titles))
    # Until its values are found, any other column may still hold them.
    otherwise = NOT_USED if series.choices else None
    columns = (
        _unasked(title, samples, series.meanings.get(index, otherwise))
        for index, (title, samples) in enumerate(zip(series.titles, series.samples, strict=True))
        if samples
    )
    return table._replace(columns=tuple(columns), choices=tuple(series.choices.values()))


def _unasked(title: str, samples: tuple[str, ...], meaning: str | None = None) -> ColumnAsRead:
    return ColumnAsRead("", title, samples, Choice(Question("", ""), meaning))


def described_table(table: Table, source: Grid) -> TableAsRead:
    grid, header = table.grid, table.header
    whole = _described_grid(source, table.sheet.name)
    if table.sheet is SETTINGS:
        return whole
    doubts = doubts_in(grid, header)
    indices = (index for index, title in enumerate(grid.rows[header.row]) if title is not None or index in header.used)
    return whole._replace(
        headers=headers_in(grid.rows[header.row]) if grid is source else whole.headers,
        columns=tuple(_described_column(table, index, index in doubts) for index in indices),
        is_plain=not header.across and all(rank == Rank.PLAIN for rank in header.ranks.values()),
    )


def _described_column(table: Table, index: int, is_in_doubt: bool) -> ColumnAsRead:
    grid, header, unit = table.grid, table.header, None
    name = next((name for name in header.columns if index in table.indices(name)), None)
    meaning = name if name is None or header.columns[name] == index else name + ADDED
    dimension = table.dimensions[name] if name else None
    if index in header.across:
        name, meaning, dimension = "hours", f"time for {header.across[index]}", HOURS
    elif index in header.step_rules:
        name, meaning = header.step_rules[index], header.step_rules[index]
    elif index in header.beside:
        meaning = "time zone" if index == table.units.zone_holder else "unit of another column"
    elif meaning == "hours" and is_per_piece(table, index):
        meaning = "hours_per_unit"
    if any(index in rivals for rivals in header.rivals.values()):
        meaning, is_in_doubt = None, True
    if name and dimension and (units := table.units.names(index, name, dimension)):
        unit = Choice(table.units.question(index, name, dimension), " and ".join(units))
    return ColumnAsRead(
        grid.where(header.row, index),
        str(grid.cell(header.row, index) or f"Column {column_letters(index)}"),
        samples_of(grid, header.row, index),
        Choice(what_it_holds(grid, header, index), meaning or (None if is_in_doubt else NOT_USED)),
        unit,
    )
