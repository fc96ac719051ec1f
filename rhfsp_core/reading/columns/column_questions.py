"""What must be settled about a table's columns before its rows are read: missing, rival and unused ones."""

import re
from datetime import time, timedelta
from itertools import pairwise
from math import gcd

from rhfsp_core.model.errors import Question
from rhfsp_core.reading.columns.headers import (
    ADDED,
    ALL_ADDED,
    ENDS_IN_NUMBER,
    NONE,
    NOT_USED,
    PER_PIECE,
    Header,
    Rank,
    cells_below,
    column_key,
    column_label,
    could_hold,
    meaning_key,
)
from rhfsp_core.reading.columns.labels import bare_words, label_of
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, column_letters
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.lexicon import TIME_UNITS
from rhfsp_core.workbook.values.names import first_few, folded, shown, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.values.priorities import level_of
from rhfsp_core.workbook.values.statuses import standing_of
from rhfsp_core.workbook.values.time_ranges import is_clock_time, time_range
from rhfsp_core.workbook.values.units import names_money
from rhfsp_core.workbook.vocabulary import Column

_SHOP_SHEETS = ("Jobs", "Orders", "Routes", "Machines", "Work centres", "Changeovers")
_OF_MACHINES = (known.MACHINES, known.WORK_CENTRES)
_HARMLESS = {"actual", "created", "cost", "price", "wage", "id", "kwh", "energy"}
_READS_AS = {
    "a due or release date": {"due", "release", "available"},
    "a rate of scrap": {"scrap"},
    "a time": {"time", "setup", "changeover", "wait", "move", "hourly"},
    "a quantity": {"quantity", "base", "done", "remaining"},
    "pieces per cycle": {"cavities"},
    "a count": {"count", "parallel"},
    "an efficiency": {"efficiency"},
}
_LIKELY = {
    "remaining": ("open_quantity",),
    "done": ("done_quantity",),
    "yield": ("done_quantity",),
    "confirmed": ("done_quantity",),
    "cavities": ("cavities",),
    "scrap": ("scrap_percent", "scrap_share"),
    "break": ("break_times", "break_length"),
    "week": ("hours_per_week",),
    "daily": ("hours_per_day",),
    "shift": ("shifts_per_day", "shift_start", "shift_end", "shift_times"),
    "due": ("due",),
    "start": ("plant_plan_start", "release", "material_date"),
    "end": ("due",),
    "wait": ("min_wait", "wait_after", "max_wait"),
    "move": ("wait_after", "min_wait"),
    "date": ("due", "release", "material_date"),
    "time": ("hours", "hours_per_unit", "setup_hours"),
    "capacity": ("count", "batch_capacity"),
    "utilisation": ("efficiency",),
    "priority": ("lowest_is_urgent", "highest_is_urgent", "lateness_weight"),
    "piece": ("base_quantity", "cavities", "quantity"),
    "available": ("release",),
    "size": ("quantity", "base_quantity", "batch_places", "batch_capacity"),
    "quantity": ("quantity", "base_quantity", "count"),
}
_MANY_MEANINGS = {"priority", "capacity", "size", "weight", "rank"}
_COUNTED = {"stations", "workstations", "lines", "servers", "chambers", "arbeitsplatze"}
_LINKS = {
    "predecessor",
    "predecessors",
    "successor",
    "successors",
    "depends",
    "dependency",
    "dependencies",
    "vorganger",
}
_IMPLIED = {"rj": "release", "dj": "due"} | dict.fromkeys(
    ("pj", "pij", "sj", "sij", "teardown", "cleaning", "cooling", "curing"), "time"
)
"""Whole headers that name no kind of figure: textbooks' symbols, and work beside the step itself."""
_WORKING_HOURS, _STEP_NUMBER = "working hours", "the number of a step"
_PRIORITY = "a priority"
_HINTS = {
    "priority": r"urgency|dringlichkeit|urgence|urgencia|urgenza|^rank$",
    "scrap": r"\b(scrap|rejects?|waste|rebut|merma|desecho|scarto|scarti)\b|ausschuss|报废率|废品率|损耗",
    "break": r"\b(breaks?|lunch|pausen?|pausa|descanso)\b|pausenzeit|休息",
    "week": r"\b(week|weekly|wk|woche|semaine|semana|settimana)\b|wochenstunden|每周",
}
_REMEDIES = {_WORKING_HOURS: " Other working hours go into Shifts.", _PRIORITY: " Which end of it is the urgent one?"}
_MOST_MACHINES_IN_A_GROUP = 7
_WHOLE = re.compile(r"([0-9]{1,7})")
_CLOCK = re.compile(r"\d+(:\d\d){1,2}")


def check_columns(grid: Grid, header: Header, report: Report, has_quantities: bool) -> bool:
    """Returns whether the rows can be read."""
    is_guessed = "step_name" in header.columns and not header.is_stated("step_name")
    if is_guessed and _may_number_steps(grid, header, header.columns["step_name"]):
        header.drop("step_name")
    where, unused = grid.where(header.row), unused_columns(grid, header)
    needed = header.missing[:]
    times = header.columns.keys() & {"hours", *known.JOBS.column("hours").stand_ins}
    has_other_figures = any(_figures(grid, header, index) and not _is_harmless(grid, header, index) for index in unused)
    if (
        times == {"setup_hours"}
        and header.sheet not in _OF_MACHINES
        and not header.across
        and "hours" not in header.waived
    ):
        needed += [header.sheet.column("hours")] if has_other_figures else []
    for column in needed:
        question = which_column(grid, header, column, has_quantities, may_be_none=column not in header.missing)
        remedy = f"Add a column headed '{column.name}', or say which it is."
        report.fault(where, f"No column for '{column.name}' was found.", remedy, question)
    for name, rivals in header.rivals.items():
        column, labels = header.sheet.column(name), [column_label(grid, header.row, index) for index in rivals]
        question = _question(grid, header, column, [*labels, *[ALL_ADDED] * column.adds_up])
        what = f"Columns {' and '.join(map(column_letters, rivals))} could each be '{name}'."
        report.fault(where, what, "Rename or remove one, or say which it is.", question)
    if needed or header.rivals:
        return False
    doubts = doubts_in(grid, header)
    for index in unused:
        title, where = grid.cell(header.row, index), grid.where(header.row, index)
        if index in doubts:
            samples = "; ".join(samples_of(grid, header.row, index))
            what = f"The column {shown(title)} ({samples}) reads as {doubts[index]}, so it may matter to the plan."
            hint = _REMEDIES.get(doubts[index], "")
            report.fault(
                where, what, f"Say what it holds, or that it is not used.{hint}", what_it_holds(grid, header, index)
            )
        elif header.sheet.name in _SHOP_SHEETS and _MANY_MEANINGS & {*label_of(title).words}:
            what = f"The column {shown(title)} is not used, since it may mean several things."
            report.note(where, what, "", what_it_holds(grid, header, index))
        elif _LINKS & {*label_of(title).words}:
            what = f"The column {shown(title)} is not used: a job's steps run one by one."
            report.note(where, what, "Check that the steps' numbers, or else their rows, are in the right order.")
        else:
            use = " for planning" * (header.sheet.name in ("Jobs", "Orders"))
            report.note(where, f"The column {shown(title)} is not used{use}.")
    return not doubts


def doubts_in(grid: Grid, header: Header) -> dict[int, str]:
    return {index: kind for index in unused_columns(grid, header) if (kind := _reads_as(grid, header, index))}


def samples_of(grid: Grid, row: int, index: int) -> tuple[str, ...]:
    return first_few(cells_below(grid, row, index))


def unused_columns(grid: Grid, header: Header) -> list[int]:
    settled = header.used | header.dismissed
    return [index for index, cell in enumerate(grid.rows[header.row]) if cell is not None and index not in settled]


def which_column(
    grid: Grid, header: Header, column: Column, has_quantities: bool = False, may_be_none: bool = False
) -> Question | None:
    """The unused columns come first, then those that were taken for something else by a guess."""
    guessed = [index for name, index in header.columns.items() if not header.is_stated(name)]
    indices = dict.fromkeys([*unused_columns(grid, header), *sorted({*guessed, *header.dismissed})])
    fitting = [index for index in indices if could_hold(column, cells_below(grid, header.row, index))]
    fitting.sort(
        key=lambda index: _is_harmless(grid, header, index) or len({*cells_below(grid, header.row, index)}) < 2
    )
    is_open = has_quantities and column.name == "hours" and "base_quantity" not in header.columns
    endings = ("", PER_PIECE) if is_open else ("",)
    options = [column_label(grid, header.row, index) + ending for index in fitting for ending in endings]
    return _question(grid, header, column, options + [NONE] * may_be_none) if options or may_be_none else None


def _question(grid: Grid, header: Header, column: Column, options: list[str]) -> Question:
    prompt = f"Which column of {grid.title} is '{column.name}'?"
    return Question(column_key(header.sheet, column), prompt, tuple(options))


def what_it_holds(grid: Grid, header: Header, index: int) -> Question:
    """The likely meanings come first."""
    words = _words(grid.cell(header.row, index))
    likely = [name for word, names in _LIKELY.items() if word in words for name in names]
    by_values = ["step"] * _may_number_steps(grid, header, index)
    likely += by_values
    options, cells = [NOT_USED], cells_below(grid, header.row, index)
    likely += _LIKELY["date"] if any(map(stamp_of, cells[:5])) else ()
    possible = (column for column in header.sheet.readable if column.name in by_values or could_hold(column, cells))
    for column in sorted(possible, key=lambda each: [*likely, each.name].index(each.name)):
        is_taken = (column.adds_up or column.takes_all) and header.columns.get(column.name, index) != index
        options += [column.name + ADDED, column.name] if is_taken else [column.name]
    prompt = f"What does {shown(grid.cell(header.row, index))} in {grid.title} hold?"
    return Question(meaning_key(grid, header.row, index), prompt, tuple(options))


def _reads_as(grid: Grid, header: Header, index: int) -> str | None:
    """What an unused column seems to be, if a plan made without it could be wrong."""
    label, sheet = label_of(grid.cell(header.row, index)), header.sheet
    may_be_metres = label.time_unit == "minutes" and "m" in words_of(grid.cell(header.row, index)).split()
    words = {*_words(grid.cell(header.row, index)), *(["time"] if label.time_unit and not may_be_metres else [])}
    if sheet.name not in _SHOP_SHEETS or index in header.harmless:
        return None
    if _may_number_steps(grid, header, index):
        return _STEP_NUMBER
    if _is_harmless(grid, header, index):
        return None
    cells = cells_below(grid, header.row, index, 30) or cells_below(grid, header.row, index, len(grid.rows))[:30]
    has_dates = any(map(stamp_of, cells))
    if sheet.name in ("Jobs", "Orders"):
        is_of_ordering = words == {"order", "date"}
        if has_dates and not is_of_ordering:
            return "a due or release date"
        has_dues = "due" in header.columns
        if has_dues and "priority" in words and len({*map(folded, cells)}) > 1 and None not in map(level_of, cells):
            return _PRIORITY
        words |= {"due"} if "date" in words and not is_of_ordering else set()
    if sheet in _OF_MACHINES:
        if has_dates and words & {"available", "release", "until", "bis", "down", "from"}:
            return "a date from which it can work"
        if words == {"shift"} and {*map(words_of, cells)} - {"24 7", "24h", "all"}:
            return _WORKING_HOURS
        if any(is_clock_time(cell) or time_range(cell) for cell in cells if ":" in str(cell)) and "setup" not in words:
            return _WORKING_HOURS
    figures = {folded(cell).replace(",", ".").replace(":", "").rstrip(" %") for cell in _figures(grid, header, index)}
    numbers = {float(text) if text.replace(".", "", 1).isdecimal() else -1 for text in figures} - {0}
    if has_dates or not numbers:
        return None
    if ("piece" in words and words <= {"piece", "batch", "run", "order", "count"}) or (
        "size" in words and words & {"order", "batch"}
    ):
        words.add("quantity")
    if words == {"planned", "value"}:
        words.add("time")
    if implied := _IMPLIED.get(words_of(grid.cell(header.row, index)).replace(" ", "")):
        words.add(implied)
    if sheet not in _OF_MACHINES and not words <= {"count", "machine", "machines", "piece", "product", "order"}:
        words.discard("count")
    if sheet in _OF_MACHINES:
        words.discard("scrap")
        if words & {"shift", "daily", "week", "break"}:
            return _WORKING_HOURS
        are_machines = "stage" in header.columns and header.ranks.get("machine") in (Rank.PLAIN, Rank.SYNONYM)
        are_groups = not are_machines and "count" not in header.columns
        # From 8 up, a capacity is more likely hours a day, or pieces.
        if "capacity" in words and are_groups and numbers <= {*range(_MOST_MACHINES_IN_A_GROUP + 1)}:
            words.add("count")
        words |= {"count"} if are_groups and words & _COUNTED else set()
        words |= {"efficiency"} if words & {"utilisation", "speed"} else set()
        words.discard("available")
    kind = next((kind for kind, telling in _READS_AS.items() if words & telling), None)
    changes_nothing = kind not in ("a time", "a due or release date", "a rate of scrap") and (
        numbers == {1} or (kind, numbers) == ("an efficiency", {100})
    )
    return None if changes_nothing else kind


def _words(title: Cell) -> set[str]:
    """The lexicon's words, and those that only tell what to ask."""
    said = words_of(title)
    hints = {word for word, pattern in _HINTS.items() if re.search(pattern, said)}
    words = {*label_of(title).words}
    # Pieces that were scrapped are no rate.
    return (words | hints) - ({"scrap"} if words & {"quantity", "piece", "reason", "code"} else set())


def _may_number_steps(grid: Grid, header: Header, index: int) -> bool:
    """Whether, in a table without step numbers, a column counts within each job but not in the order of its rows."""
    key = header.columns.get("job", header.columns.get("route"))
    if key is None or "step" in header.columns or not header.columns.keys() & {"stage", "machines"}:
        return False
    is_of_steps = bool({*label_of(grid.cell(header.row, index)).words} & {"step", "operation", "sequence"})
    numbers: dict[Cell, list[int]] = {}
    name = None
    for row in range(header.row + 1, min(len(grid.rows), header.row + 5_000)):
        name, text = grid.cell(row, key) or name, folded(grid.cell(row, index))
        if found := (ENDS_IN_NUMBER if is_of_steps else _WHOLE).fullmatch(text):
            numbers.setdefault(name, []).append(int(found[1]))
        elif text and grid.cell(row, index) != grid.cell(header.row, index):
            return False
    runs = [each for each in numbers.values() if len(each) > 1]
    are_counted = all(max(each) <= 2 * len(each) + 2 for each in runs)
    unit = gcd(*(number for each in runs for number in each))
    gaps = (later - number for each in runs for number, later in pairwise(sorted(each)))
    are_spaced = unit in (5, 10, 100, 1000, 10_000) and all(gap <= max(20, 2 * unit) for gap in gaps)
    are_distinct = all(len({*each}) == len(each) for each in runs)
    # Rows that are in order already lose nothing, and a time or a quantity is asked about as such.
    is_other = {*label_of(grid.cell(header.row, index)).words} & {"time", "quantity", "cost", "priority", *TIME_UNITS}
    return are_distinct and (are_counted or are_spaced) and not is_other and any(each != sorted(each) for each in runs)


def _is_harmless(grid: Grid, header: Header, index: int) -> bool:
    title = grid.cell(header.row, index)
    words = {*label_of(title).words}
    is_wage = "rate" in words and bool(words & {"hourly", "hours"})
    values = {*map(folded, cells_below(grid, header.row, index))}
    is_switch = values == {"1"} and standing_of(bare_words(title)) == "active"
    is_row_total = bool(header.across and words & {"total", "sum", "summe"})
    return bool(words & _HARMLESS) or names_money(str(title)) or is_row_total or is_wage or is_switch


def _figures(grid: Grid, header: Header, index: int) -> list[Cell]:
    """From every row, since one figure in a column of zeros is enough to matter."""
    cells = {*cells_below(grid, header.row, index, len(grid.rows))}
    return [
        cell
        for cell in cells
        if looks_numeric(cell) or isinstance(cell, time | timedelta) or _CLOCK.fullmatch(str(cell))
    ]
