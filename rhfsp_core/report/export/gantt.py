"""The export's Gantt sheet: a row per machine and a narrow column per slot of time."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TypeVar

import numpy as np

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.clock import DAY, HOUR, MINUTE, clock_text
from rhfsp_core.report.palette import RED, UPKEEP_COLOUR, ink_on, job_colour
from rhfsp_core.report.spreadsheet import Book, Worksheet

Value = TypeVar("Value")

_SLOTS = (300, 600, 900, 1800, HOUR, 2 * HOUR, 4 * HOUR, 8 * HOUR, DAY, 7 * DAY)
_MOST_COLUMNS, _COLUMNS_PER_PAGE = 384, 48
_FREE, _CLOSED, _CHANGEOVER, _OFF, _WARMING, _DOWN, _UPKEEP = -1, -2, -3, -4, -5, -6, -7
_FILLS = {_CLOSED: "#D5D8DC", _CHANGEOVER: "#3A3F47", _OFF: "#E4F1FB", _WARMING: "#F8C9A0"}
_HATCHES = {_DOWN: ("Down", 16, RED), _UPKEEP: ("Upkeep", 13, UPKEEP_COLOUR)}
"""The word, Excel's number of the pattern, and its colour."""
_CHEAP, _DEAR = np.array([255, 246, 224]), np.array([230, 136, 0])
_FIRST_MACHINE_ROW = 4
_MOST_MACHINES_WITH_UNUSED = 100
_COLUMN_PIXELS, _PIXELS_PER_LETTER = 14, 7
# Landscape A4 within its margins has 1,026, but columns grow by a third where Calibri is missing.
_PAGE_PIXELS, _LARGEST_SCALE = 720, 85


def add_gantt(book: Book, review: PlanReview) -> None:
    problem, makespan = review.problem, review.end
    slot = next(slot for slot in _SLOTS if makespan / slot < _MOST_COLUMNS)
    start = problem.clock.wall(0)
    edges = np.arange(-((start.hour * HOUR + start.minute * 60 + start.second) % min(slot, DAY)), makespan + slot, slot)
    sheet, columns = book.sheet("Gantt", landscape=True), len(edges) - 1
    sheet.hide_gridlines(2)
    name_width = min(30, 3 + max(8, *(len(machine.name) for machine in problem.machines)))
    sheet.set_column(0, 0, name_width)
    sheet.set_column_pixels(1, columns, _COLUMN_PIXELS)
    sheet.freeze_panes(_FIRST_MACHINE_ROW, 1)
    sheet.repeat_columns(0)
    sheet.repeat_rows(1, _FIRST_MACHINE_ROW - 1)
    # Pages that are fitted break where the program likes, in the middle of a name.
    page_pixels = name_width * _PIXELS_PER_LETTER + min(columns, _COLUMNS_PER_PAGE) * _COLUMN_PIXELS
    sheet.set_print_scale(min(_LARGEST_SCALE, 100 * _PAGE_PIXELS // page_pixels))
    sheet.set_v_pagebreaks(list(range(1 + _COLUMNS_PER_PAGE, columns + 1, _COLUMNS_PER_PAGE)))
    off = ", pale blue off, pale orange warming up" if review.after.states.starts_cold.any() else ""
    key = f"Colours are jobs; light grey is closed, dark grey a changeover{off}."
    width = f"{slot // MINUTE} min" if slot < HOUR else f"{slot // HOUR} h"
    book.put(sheet, 0, 1, f"{review.title}. A column is {width}. {key}", book.style("note", font_size=9))
    _add_time_rows(book, sheet, review, edges)
    _add_price_row(book, sheet, review, edges)
    machines, used = [i for own in problem.stages.values() for i in own], set(review.plan.machine.tolist())
    if len(machines) > _MOST_MACHINES_WITH_UNUSED:
        machines = [machine for machine in machines if machine in used]
    sheet.print_area(0, 0, _FIRST_MACHINE_ROW + len(machines) - 1, columns)
    for row, machine in enumerate(machines, _FIRST_MACHINE_ROW):
        book.put(sheet, row, 0, problem.machines[machine].name, book.style("row", bold=True, valign="vcenter"))
        _add_machine_row(book, sheet, row, review, _occupants(review, machine, edges))


def _add_machine_row(book: Book, sheet: Worksheet, row: int, review: PlanReview, occupants: list[int]) -> None:
    """A batch is one cell that names its members."""
    height = 36.0
    for occupant, first, last in _stretches(occupants):
        if occupant == _FREE:
            continue
        if occupant in _HATCHES:
            # LibreOffice blends a hatching into one colour, so the word says what it is.
            word, pattern, ink = _HATCHES[occupant]
            hatched = {"pattern": pattern, "fg_color": ink, "bg_color": "#FFFFFF", "rotation": 90 * (last - first < 3)}
            style = book.style(align="center", valign="vcenter", font_size=8, bold=True, **hatched)
            _write_across(book, sheet, row, first, last, word, style)
            continue
        if occupant < 0:
            sheet.write_row(row, first, [None] * (last - first + 1), book.style("row", bg_color=_FILLS[occupant]))
            continue
        members = [review.problem.operations[index] for index in review.after.runs.members(occupant)]
        names, colour = [member.job.name for member in members], job_colour(review.colour_keys[members[0].job_index])
        longest, text = max(map(len, names)), " + ".join(names)
        is_narrow = (last - first + 1) * 2 < longest
        lines = -(-len(text) // ((last - first + 1) * (1 if is_narrow else 2)))
        height = max(height, 8 + (4.8 * max(longest, lines) if is_narrow else 11 * min(lines, len(names))))
        looks = {"border": 1, "border_color": "#FFFFFF", "align": "center", "valign": "vcenter", "font_size": 8}
        looks |= {"rotation": 90 if is_narrow else 0, "text_wrap": len(names) > 1}
        _write_across(
            book, sheet, row, first, last, text, book.style(bg_color=colour, font_color=ink_on(colour), **looks)
        )
    sheet.set_row(row, min(height, 120), book.style("row"))


def _add_time_rows(book: Book, sheet: Worksheet, review: PlanReview, edges: np.ndarray) -> None:
    clock, slot, starts = review.problem.clock, int(edges[1] - edges[0]), edges[:-1].tolist()
    label = book.style("header", text_wrap=False, left=1, left_color="#FFFFFF", font_size=9)
    days = [clock.day_label(starts[index - (index % 8 if slot > 4 * HOUR else 0)]) for index in range(len(starts))]
    for day, first, last in _stretches(days):
        _write_across(book, sheet, 1, first, last, day if last - first >= 5 else "", label)
    group = next(size * HOUR for size in (1, 2, 3, 6, 12, 24, 10**6) if size * HOUR >= 3 * slot)
    hours = [(wall.date(), wall.hour * HOUR // group * group) for wall in map(clock.wall, starts)]
    small = book.style(font_size=8, left=1, left_color="#AAB0B8")
    for (_, seconds), first, last in _stretches(hours) if group < DAY else ():
        _write_across(book, sheet, 2, first, last, clock_text(seconds) if last - first >= 2 else "", small)


def _add_price_row(book: Book, sheet: Worksheet, review: PlanReview, edges: np.ndarray) -> None:
    periods, middles = review.timeline.periods, (edges[:-1].clip(0) + edges[1:]) // 2
    prices = np.array([period.price for period in periods])
    at_middles = prices[np.searchsorted([period.start for period in periods], middles, "right").clip(1) - 1]
    levels = np.round(8 * (at_middles - prices.min()) / (np.ptp(prices) or 1)) / 8
    book.put(sheet, 3, 0, "Price (dark: high)", book.style("note", font_size=8))
    for column, level in enumerate(levels, 1):
        shade = np.rint(_CHEAP + level * (_DEAR - _CHEAP)).astype(np.uint8)
        book.put(sheet, 3, column, None, book.style(bg_color=f"#{shade.tobytes().hex()}"))


def _occupants(review: PlanReview, machine: int, edges: np.ndarray) -> list[int]:
    """What each slot shows: whatever the machine does at its middle. From 0 up, that is a run."""
    accounts, middles = review.after, (edges[:-1] + edges[1:]) // 2
    queue = accounts.runs.on(machine)
    spans = [(*span, _OFF) for span in accounts.states.off_spans(machine)]
    spans += [(*span, _WARMING) for span in accounts.states.warming_spans(machine)]
    spans += [(*span, _CLOSED) for span in accounts.closed(machine)]
    spans += [(*span, _DOWN) for span in accounts.down(machine)]
    spans += [(each.start, each.end, _UPKEEP) for each in accounts.upkeep if each.machine == machine]
    spans += [(*span, _CHANGEOVER) for run in queue for span in accounts.changeovers.get(run, ())]
    spans += [(*span, run) for run in queue for span in accounts.working_parts(accounts.runs.leader[run])]
    occupants = np.full(len(middles), _FREE)
    for start, end, occupant in spans:
        occupants[np.searchsorted(middles, start) : np.searchsorted(middles, end)] = occupant
    return occupants.tolist()


def _stretches(values: Sequence[Value]) -> Iterator[tuple[Value, int, int]]:
    """Each stretch of equal values, with its first and last column. A printed page starts a new one."""
    column = 1
    for (_, value), run in groupby((index // _COLUMNS_PER_PAGE, value) for index, value in enumerate(values)):
        length = len(list(run))
        yield value, column, column + length - 1
        column += length


def _write_across(book: Book, sheet: Worksheet, row: int, first: int, last: int, text: str, style: object) -> None:
    if last > first:
        sheet.merge_range(row, first, row, last, "", style)
    book.put(sheet, row, first, text or None, style)
