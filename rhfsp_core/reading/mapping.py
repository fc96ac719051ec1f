"""A mapping: the planner's answers, filed by each table's headers so that they fit next week's files too."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Literal

import msgspec

from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.as_read import TableAsRead
from rhfsp_core.reading.columns.headers import ADDED, NOT_USED, grid_key
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.file_kinds import read_grids
from rhfsp_core.reading.files.grid import Grid, Source
from rhfsp_core.reading.files.header_rows import first_filled_rows
from rhfsp_core.reading.recognition.describing import headers_in
from rhfsp_core.reading.recognition.layouts import own_name
from rhfsp_core.reading.sheets.jobs.step_times import PER_ORDER
from rhfsp_core.workbook.vocabulary import SHEETS

_FORMAT = "rhfsp mapping"
_BY_SHEET = ("column", "unit", "per", "repeats", "matrix")
_ONLY_ONCE = re.compile(r"use:|price-day|(forecast|carbon)-past")
_OF_PRICES = ("price-", "tariff-", "urdb-", "add_tariff")
_OF_EVERY_DATE = ("date-order", "timezone")
_UNLESS_GIVEN = ("start", "timezone", "add_tariff_to_prices")


class MappedTable(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    file: str
    sheet: str | None
    headers: tuple[str, ...]
    answers: dict[str, str]
    """As `--answer` takes them."""

    @property
    def identity(self) -> tuple[frozenset[str], str]:
        """Shifts and Downtime may have the same headers, so the name counts too, though not a date in it."""
        return frozenset(self.headers), _stem(Grid(self.file, self.sheet, []))


class _MappingFile(msgspec.Struct, forbid_unknown_fields=True):
    format: Literal["rhfsp mapping"]
    version: Literal[1]
    tables: list[MappedTable]


def mapping_of(tables: Sequence[TableAsRead], answers: Mapping[str, str]) -> list[MappedTable]:
    """Tables in the workbook's own words that raised no question need none."""
    mapping = []
    for table in tables:
        own = {key: answer for key, answer in answers.items() if _is_about(key, table)}
        if own or not table.is_plain:
            mapping.append(MappedTable(table.file, table.sheet, table.headers, own))
    return mapping


def with_answer(answers: Mapping[str, str], key: str, answer: str, tables: Sequence[TableAsRead]) -> dict[str, str]:
    """A column's new meaning undoes what was said about the column that had it."""
    outdated: set[str] = set()
    implied: dict[str, str] = {}
    for table in tables:
        keys = [column.meaning.question.key for column in table.columns]
        if key in keys and answer != NOT_USED and not answer.endswith(ADDED):
            column, holds = table.columns[keys.index(key)], table.holds.value
            outdated |= {other for other in keys if answers.get(other) == answer}
            outdated |= {f"column:{holds}.{answer}", f"unit:{holds}.{answer}"}
            if column.unit and column.unit.question.key in answers:
                outdated.add(column.unit.question.key)
                is_time = answer in ("hours", "hours_per_unit", "setup_hours", "min_wait", "max_wait", "wait_after")
                implied |= {f"unit:{holds}.{answer}": answers[column.unit.question.key]} if is_time else {}
            # The screen calls this meaning "time for the whole order".
            implied |= {f"per:{holds}": PER_ORDER} if answer == "hours" else {}
    return {each: value for each, value in answers.items() if each not in outdated} | implied | {key: answer}


def mapping_file(mapping: Iterable[MappedTable]) -> bytes:
    return msgspec.json.format(msgspec.json.encode(_MappingFile("rhfsp mapping", 1, list(mapping))), indent=2) + b"\n"


def is_mapping_file(source: Source) -> bool:
    return source.content.lstrip(b"\xef\xbb\xbf \r\n")[:1] == b"{" and f'"{_FORMAT}"'.encode() in source.content


def read_mapping(source: Source) -> list[MappedTable]:
    try:
        return msgspec.json.decode(source.content.decode("utf-8-sig"), type=_MappingFile).tables
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        remedy = "Use a file from 'Download the mapping' on the Data page."
        raise InputError.at(source.name, f"It is not a mapping: {error}.", remedy) from None


def mapped_grids(
    sources: Sequence[Source], mapping: Sequence[MappedTable], report: Report
) -> tuple[list[Grid], list[Grid]]:
    """The files' grids, and those of them that the mapping knows. Its answers join the report's, which win."""
    grids: list[Grid] = []
    known: list[Grid] = []
    for source in sources:
        found, own = _read_with(source, mapping, report.answers)
        tables = (_moved(table, grid) for grid in found if (table := _table_for(grid, mapping)))
        answers = {key: answer for table in tables for key, answer in table.items()}
        report.defaults |= {key: _default(key, answers.pop(key)) for key in _UNLESS_GIVEN if key in answers}
        report.answers = answers | report.answers
        # These answers are used while the cells are read.
        if any(key.startswith(("hidden-rows", "urdb-")) for key in answers):
            found, own = _read_with(source, (), report.answers)
        for fault in own.faults:
            report.fault(fault.where, fault.what, fault.remedy, fault.question)
        report.notes += own.notes
        grids += found
        known += [grid for grid in found if _table_for(grid, mapping)]
    return grids, known


def _read_with(source: Source, mapping: Sequence[MappedTable], answers: Mapping[str, str]) -> tuple[list[Grid], Report]:
    """A text's headers can only be compared once its encoding is known, so each remembered one is tried."""
    pages = {answer for table in mapping for key, answer in table.answers.items() if key.startswith("encoding:")}
    for page in (*(() if source.content.startswith(b"PK") else sorted(pages)), None):
        key = f"encoding:{source.name}"
        grids, report = [], Report(({key: page} if page else {}) | dict(answers))
        with report.at(""):
            grids = read_grids(source, report)
        if any((table := _table_for(grid, mapping)) and _moved(table, grid).get(key) == page for grid in grids):
            break
    return grids, report


def _table_for(grid: Grid, mapping: Sequence[MappedTable]) -> MappedTable | None:
    rows = {frozenset(headers_in(grid.rows[row])) for row in first_filled_rows(grid)} if mapping else set()
    alike = [table for table in mapping if frozenset(table.headers) in rows]
    namesakes = [table for table in alike if table.identity[1] == _stem(grid)]
    if namesakes:
        return next((table for table in namesakes if table.sheet == grid.sheet), namesakes[0])
    # A sheet that bears one of our names says itself what it is, and a file is only dropped under its old name.
    says_itself = any(_stem(grid) == sheet.name.lower() for sheet in SHEETS)
    alike = [
        table
        for table in alike
        if not any(
            key.startswith("sheet:") and (says_itself or answer == NOT_USED) for key, answer in table.answers.items()
        )
    ]
    return alike[0] if alike and len({str(sorted(_moved(table, grid).items())) for table in alike}) == 1 else None


def _stem(grid: Grid) -> str:
    return re.sub(r"[\W\d_]+", "", own_name(grid)).lower()


def _names(grid: Grid) -> tuple[str, ...]:
    """The ways in which a key may name a grid."""
    return grid_key(grid), grid.title, grid.sheet or grid.file, grid.file


def _name_in(key: str, grid: Grid) -> int | None:
    kind, _, rest = key.partition(":")
    places = (place for place, name in enumerate(_names(grid)) if f"{rest}:".startswith(f"{name}:"))
    return None if kind in _BY_SHEET else next(places, None)


def _is_about(key: str, table: TableAsRead) -> bool:
    kind, _, rest = key.partition(":")
    holds = table.holds.value
    if _ONLY_ONCE.match(key):
        return False
    if _name_in(key, Grid(table.file, table.sheet, [])) is not None:
        return True
    if key.startswith(_OF_PRICES):
        return holds in ("Tariff", "Prices")
    if key in _OF_EVERY_DATE:
        return holds in ("Jobs", "Orders", "Prices", "Forecast", "Carbon", "Downtime", "Status")
    if key == "unit:dates" or not rest:
        return holds in ("Jobs", "Orders")
    return kind in _BY_SHEET and rest.partition(".")[0] == holds


def _moved(table: MappedTable, grid: Grid) -> dict[str, str]:
    """Its answers under this week's names."""
    old, answers = Grid(table.file, table.sheet, []), {}
    for key, answer in table.answers.items():
        if (place := _name_in(key, old)) is not None:
            kind, _, rest = key.partition(":")
            key = f"{kind}:{_names(grid)[place]}{rest.removeprefix(_names(old)[place])}"
        answers[key] = answer
    return answers


def _default(key: str, answer: str) -> str:
    """A start that has passed moves on to today."""
    try:
        start = datetime.fromisoformat(answer) if key == "start" else None
    except ValueError:
        start = None
    if start is None or start.tzinfo:
        return answer
    return max(start, datetime.combine(datetime.now().date(), start.time())).isoformat(" ", "minutes")
