"""Finding a table's header row, and what each of its cells means."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache, lru_cache

from rhfsp_core.reading.columns.labels import bare_words, label_of
from rhfsp_core.reading.files.grid import Grid, column_letters
from rhfsp_core.reading.files.header_rows import first_filled_rows
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.lexicon import TIME_UNITS
from rhfsp_core.workbook.values.names import folded, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.values.units import HOURS, POWER, PRICE, Dimension
from rhfsp_core.workbook.vocabulary import Column, Kind, Sheet, is_info

BLANKS = (None, "-", "–")
NOT_USED = "not used"
NONE = "none"
ADDED = ", added"
PER_PIECE = ", per piece"
ALL_ADDED = "all of them, added up"
STEP_NAME = re.compile(r"(?:.*[-_ ./])?(?:op|o|operation|step|task|ag)[-_ .#]?(?:\d+[-_.])?(\d{1,9})")
"""It finds the number in a name such as OP10 or J1-O2."""
ENDS_IN_NUMBER = re.compile(r"(?:.*[^\d.,])?([0-9]{1,7})")
"""Names such as S2 or A-20 only number a step once the planner has said so."""


class Rank(IntEnum):
    """Why a cell was taken for a column. Lower is surer."""

    ANSWERED = 0
    PLAIN = 1
    LINKED = 2
    """Its values are the names that another table uses."""
    SYNONYM = 3
    DESCRIBED = 4
    """As "Work centre name", which gives way to "Work centre"."""
    LAST_RESORT = 5
    DESCRIBED_LAST_RESORT = 6


@dataclass
class Header:
    sheet: Sheet
    row: int
    columns: dict[str, int] = field(default_factory=dict)
    ranks: dict[str, Rank] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Where several cells could equally be one column."""
    addends: dict[str, list[int]] = field(default_factory=dict)
    """Further cells of a column that adds up."""
    across: dict[int, str] = field(default_factory=dict)
    """In a matrix, the stage, machine or family that each cell names."""
    step_rules: dict[int, str] = field(default_factory=dict)
    """In a matrix, the cells that give a rule for one of its steps."""
    beside: set[int] = field(default_factory=set)
    """Cells of the columns that hold another's unit or time zone."""
    dismissed: set[int] = field(default_factory=set)
    """Cells that are left unused on purpose."""
    waived: set[str] = field(default_factory=set)
    """Columns that the table is known to do without."""
    harmless: set[int] = field(default_factory=set)
    """Cells of unused columns whose values could not change the plan, whatever they mean."""
    width: int = 0

    @property
    def missing(self) -> list[Column]:
        there = {*self.columns, *self.waived}
        return [each for each in self.sheet.columns if each.required and there.isdisjoint((each.name, *each.stand_ins))]

    @property
    def used(self) -> set[int]:
        return {*self.columns.values(), *self.across, *self.step_rules, *self.beside}.union(*self.addends.values())

    @property
    def is_plain(self) -> bool:
        """Whether it has the columns that it needs, and every cell is the plain name of one."""
        return not self.missing and sum(rank == Rank.PLAIN for rank in self.ranks.values()) == self.width

    def is_stated(self, name: str) -> bool:
        """Whether the planner has said which cell this is, by its plain name or by an answer."""
        return self.ranks.get(name, Rank.LINKED) <= Rank.PLAIN

    def take(self, name: str, index: int, rank: Rank) -> None:
        self.columns[name], self.ranks[name] = index, rank

    def drop(self, name: str) -> None:
        for facts in (self.columns, self.ranks, self.rivals):
            facts.pop(name, None)


def grid_key(grid: Grid) -> str:
    """How a question's key names a grid."""
    return re.sub('[="]', "", "/".join(filter(None, [grid.file, grid.sheet])))


def column_key(sheet: Sheet, column: Column) -> str:
    return f"column:{sheet.name}.{column.name}"


def meaning_key(grid: Grid, row: int, index: int) -> str:
    """By the header's text, so that the answer still fits when columns move."""
    cell = grid.cell(row, index)
    is_unique = cell is not None and grid.rows[row].index(cell) == index
    text = " ".join(re.sub('[="]', " ", str(cell)).split()) if is_unique else f"column {column_letters(index)}"
    return f"meaning:{grid_key(grid)}:{text}"


def column_label(grid: Grid, row: int, index: int) -> str:
    return f"{column_letters(index)}: {' '.join(str(grid.cell(row, index) or '').replace('|', ' ').split())[:40]}"


def cells_below(grid: Grid, row: int, index: int, most: int = 200) -> list[Cell]:
    """Filled cells of a column, from all over a long table."""
    rows = grid.rows[row + 1 : row + 1 + most] + grid.rows[row + 1 + most :: len(grid.rows) // most + 1]
    title = grid.cell(row, index)
    return [cells[index] for cells in rows if index < len(cells) and cells[index] not in (*BLANKS, title)]


def find_header(grid: Grid, sheet: Sheet, answers: Mapping[str, str]) -> Header:
    """Of the first rows, the one that names most of the sheet's columns."""
    headers = []
    for row in first_filled_rows(grid):
        headers.append(header := header_at(grid, sheet, row, {}))
        if not header.missing and len(header.columns) > 2 and 2 * len(header.columns) > header.width:
            break
    widest = max(header.width for header in headers)
    # A title or a value may be a word that we know, too. One such word does not outweigh standing on top.
    best = max(
        headers,
        key=lambda header: (
            not header.missing and bool(header.columns),
            len(header.columns) if len(header.columns) > 1 else 0,
            2 * header.width > widest,
            bool(header.columns) and header.row == next(h.row for h in headers if 2 * h.width > widest),
            not header.columns and header.width == widest,
        ),
    )
    return header_at(grid, sheet, best.row, answers)


def header_at(
    grid: Grid, sheet: Sheet, row: int, answers: Mapping[str, str], linked: Mapping[str, int] | None = None
) -> Header:
    cells = {index: cell for index, cell in enumerate(grid.rows[row]) if cell is not None}
    header = Header(sheet, row, width=len(cells))
    header.dismissed = {index for index, cell in cells.items() if is_info(cell)}
    if answers:
        _take_answers(header, grid, answers)
    for name, index in (linked or {}).items():
        if name not in header.columns and index not in header.used:
            header.take(name, index, Rank.LINKED)
    offers: dict[tuple[Rank, bool, int], list[int]] = {}
    readable = sheet.readable
    for index, cell in cells.items():
        for place, rank in _meanings(cell, sheet) if isinstance(cell, str) else ():
            if rank == Rank.PLAIN or _fits(readable[place], cells_below(grid, row, index, 30)):
                offers.setdefault((rank, not readable[place].required, place), []).append(index)
    _settle_steps(offers, grid, header)
    for (rank, _, place), indices in sorted(offers.items()):
        column = readable[place]
        free = [index for index in indices if index not in header.used | header.dismissed]
        if column.name in header.columns:
            # What the planner put in its place is not asked about again.
            header.dismissed |= set(free) if header.ranks[column.name] == Rank.ANSWERED and column.adds_up else set()
        elif free and column.name not in header.waived:
            _take_best(header, grid, column, free, rank)
    for name, more in header.addends.items():
        if name not in header.columns:
            header.take(name, more.pop(0), Rank.ANSWERED)
    if "recipe" in header.columns and any(column.name == "route" for column in header.missing):
        header.take("route", header.columns.pop("recipe"), Rank.SYNONYM)
    if "machines" in header.columns and "=" in str(cells_below(grid, row, header.columns["machines"], 1)[:1]):
        header.waived.add("hours")
    return header


def _settle_steps(offers: dict[tuple[Rank, bool, int], list[int]], grid: Grid, header: Header) -> None:
    """SAP's "Sequence" is the same on every row. "Operation" may be a step's number, or its stage."""
    names = {key: header.sheet.readable[key[2]].name for key in offers}
    keys = [key for key in offers if names[key] == "step" and key[0] > Rank.PLAIN]
    numbers = {index for key in keys for index in offers[key]}
    varying = {index for index in numbers if len({*cells_below(grid, header.row, index)}) > 1}
    for key in keys if varying else ():
        offers[key] = [index for index in offers[key] if index in varying]
    if any({*offers[key]} - numbers for key in offers if names[key] in ("stage", "machines")):
        for key in (key for key in offers if names[key] == "stage"):
            offers[key] = [index for index in offers[key] if index not in numbers]


def _take_best(header: Header, grid: Grid, column: Column, free: list[int], rank: Rank) -> None:
    contents = (
        {index: tuple(cells_below(grid, header.row, index)) for index in free}
        if free[1:] and not column.takes_all
        else {}
    )
    # A column that is empty or all zeros is no rival, nor is a copy, nor "ID (Operations)" beside "ID".
    titles = {folded(grid.cell(header.row, index)) for index in contents}
    telling = {
        cells: index
        for index, cells in reversed(contents.items())
        if (any(folded(cell).strip("0.,") for cell in cells) if column.adds_up else cells)
        and not (
            column.kind is Kind.NAME and titles & {*re.findall(r"(.*) \(.*\)", folded(grid.cell(header.row, index)))}
        )
    }
    free = sorted(telling.values()) or (free if column.takes_all else free[:1])
    header.take(column.name, free[0], rank)
    if len(free) > 1 and column.takes_all:
        header.addends[column.name] = [*header.addends.get(column.name, ()), *free[1:]]
    elif len(free) > 1 and (column.required or rank < Rank.LAST_RESORT):
        header.rivals[column.name] = free


def _take_answers(header: Header, grid: Grid, answers: Mapping[str, str]) -> None:
    indices, names = range(len(grid.rows[header.row])), {column.name for column in header.sheet.readable}
    for column in header.sheet.readable:
        answer = answers.get(column_key(header.sheet, column), "")
        if answer == NONE:
            header.waived.add(column.name)
        elif answer == ALL_ADDED:
            header.addends[column.name] = header_at(grid, header.sheet, header.row, {}).rivals.get(column.name, [])[:]
        elif answer and (chosen := _cells_named(grid, header.row, answer.removesuffix(PER_PIECE))):
            name = "hours_per_unit" if answer.endswith(PER_PIECE) and "hours_per_unit" in names else column.name
            header.take(name, chosen[0], Rank.ANSWERED)
    header.addends = {name: more for name, more in header.addends.items() if more}
    for index in indices:
        if answer := answers.get(meaning_key(grid, header.row, index), ""):
            for name in [name for name, taken in header.columns.items() if taken == index]:
                header.drop(name)
            if answer == NOT_USED:
                header.dismissed.add(index)
            elif answer in names:
                header.take(answer, index, Rank.ANSWERED)
            elif answer.removesuffix(ADDED) in names:
                header.addends.setdefault(answer.removesuffix(ADDED), []).append(index)


def _cells_named(grid: Grid, row: int, answer: str) -> list[int]:
    """By "C: Duration", "Duration" or "C". With a header's text, the letter only tells twins apart."""
    indices, text = range(len(grid.rows[row])), answer.partition(":")[2].strip()
    labels = {index: column_label(grid, row, index) for index in indices}
    return (
        [index for index in indices if labels[index].strip() == answer.strip()]
        or [index for index in indices if text and labels[index].partition(":")[2].strip() == text]
        or [index for index in indices if words_of(grid.cell(row, index)) == words_of(answer) != ""]
        or [index for index in indices if column_letters(index) == answer.upper()]
    )


def _fits(column: Column, cells: list[Cell]) -> bool:
    """A column that is known by its values is not known while it has none."""
    return could_hold(column, cells) and bool(cells or not column.holds)


def could_hold(column: Column, cells: list[Cell]) -> bool:
    """A column headed "Delivery" that says "by truck" is no due date."""
    if column.name == "step" and cells:
        return 2 * sum(looks_numeric(cell) or bool(STEP_NAME.fullmatch(folded(cell))) for cell in cells) >= len(cells)
    if column.holds:
        return all(map(column.holds, cells))
    if column.is_number and cells and all(map(stamp_of, cells)):
        return False
    needs_digits = cells and (column.is_figure or column.dimension)
    return not needs_digits or any(not isinstance(cell, str) or re.search(r"[\d#]", cell) for cell in cells)


def rank_of(cell: Cell, column: Column) -> Rank | None:
    terms = _terms(cell, column.dimension)
    plain, synonyms, last_resorts = _spellings(column)
    if bare_words(cell).replace(" ", "") == column.name.replace("_", "") and terms <= plain | {"time", "power"}:
        return Rank.PLAIN
    if column.is_asked_about or not terms:
        return None
    fillers = frozenset(column.fillers.split())
    markers = frozenset(() if column.is_figure or column.dimension else ("id", "name", "description"))
    is_described = bool(terms & (markers - {"id"}) and terms - markers)
    for known, ranks in (
        (synonyms, (Rank.SYNONYM, Rank.DESCRIBED)),
        (last_resorts, (Rank.LAST_RESORT, Rank.DESCRIBED_LAST_RESORT)),
    ):
        if not known.isdisjoint((terms, terms - fillers, terms - fillers - markers)):
            return ranks[is_described]
    return None


@lru_cache(maxsize=16384)
def _meanings(cell: str, sheet: Sheet) -> tuple[tuple[int, Rank], ...]:
    """The place in the sheet of each column that the cell may head."""
    ranks = (rank_of(cell, column) for column in sheet.readable)
    return tuple((place, rank) for place, rank in enumerate(ranks) if rank is not None)


@cache
def _spellings(column: Column) -> tuple[frozenset[str], set[frozenset[str]], set[frozenset[str]]]:
    def all_terms(names: Iterable[str]) -> set[frozenset[str]]:
        bare = {_terms(name, column.dimension) for name in names} - {frozenset()}
        # Any name of a power may carry its unit: "Connected load (kW)".
        return bare | {terms | {"power"} for terms in bare if column.dimension is POWER}

    plain = _terms(column.name, column.dimension)
    return plain, all_terms([column.name, *column.synonyms.split(",")]), all_terms(column.last_resorts.split(","))


@lru_cache(maxsize=16384, typed=True)
def _terms(cell: Cell, dimension: Dimension | None) -> frozenset[str]:
    """A header's words. A unit stands for what it measures, so "setup minutes" is "setup time"."""
    if not isinstance(cell, str):
        return frozenset()
    label = label_of(cell)
    if dimension is HOURS:
        is_time = (label.time_unit or label.is_per_piece) and not {"hourly", "daily"} & {*label.words}
        return frozenset({*label.words, *(["time"] if is_time else [])} - {*TIME_UNITS})
    if dimension is POWER:
        has_unit = any(POWER.is_unit(text) for text in re.findall(r"[(\[](.*?)[)\]]", folded(cell)))
        return frozenset(["power" if POWER.is_unit(word) else word for word in label.words] + ["power"] * has_unit)
    if dimension is PRICE:
        if PRICE.is_unit(cell) and PRICE.factor(cell):
            return frozenset(["price"])
        words = bare_words(cell).split()
        end = next((end for end in range(1, len(words)) if PRICE.is_unit(" ".join(words[end:]))), len(words))
        label = label_of(" ".join(words[:end]))
    return frozenset(label.words)
