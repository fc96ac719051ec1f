"""A plant's data brought up to date from files: they replace the sheets that they bring, and the rest stays."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import deepcopy
from datetime import date
from typing import NamedTuple

from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.recognition.matching import recognise
from rhfsp_core.reading.replacing_sheets import read_plain, sheets_in, with_rest_of_forecast
from rhfsp_core.workbook.plain_form import Rows, plain_sheets
from rhfsp_core.workbook.values.moments import START
from rhfsp_core.workbook.values.names import folded
from rhfsp_core.workbook.vocabulary.of_erp import PURCHASES, STOCK

_OF_THE_SITE = {"Tariff", "Prices", "Carbon", "Site", "Forecast", "Demand", "Settings"}
_OF_THE_SHOP = ("Jobs", "Routes", "Machines")
_NEVER_THINNED = {*_OF_THE_SHOP, *_OF_THE_SITE}
_MAY_ALL_BE_ONE = ("step", "hours", "quantity", "power_kw")
_KEPT_CELL = re.compile(r"sheet ([^,]+), (?:cell [A-Z]+|row )(\d+)")


class Update(NamedTuple):
    problem: Problem
    replaced: tuple[str, ...] = ()
    """The sheets that had rows, and for which the files bring others."""
    kept: tuple[str, ...] = ()
    gone: tuple[str, ...] = ()
    """The sheets that go although the files bring nothing in their place."""
    gone_parts: tuple[Fault, ...] = ()
    """The rows and settings that go from kept sheets, and the columns that replaced sheets no longer fill."""


def same_plant_test(grids: Sequence[Grid], report: Report) -> Callable[[Problem], bool]:
    """Files are of another plant than a problem if they list machines, but none of its machines or stages."""
    machines = recognise(grids, Report(report.answers)).tables.get("Machines")
    rows = machines.grid.rows[machines.header.row + 1 :] if machines else []
    # A machine called 1 is not recognised by a speed of 1, unless the plant has no other names.
    words = {folded(cell) for row in rows for cell in row if cell is not None}

    def is_same(problem: Problem) -> bool:
        names = set(map(folded, (*problem.machine_index, *problem.stages)))
        return not machines or not words.isdisjoint({name for name in names if not name.isdecimal()} or names)

    return is_same


def read_update(
    present: Problem, grids: Sequence[Grid], report: Report, today: date, without: Collection[str] = ()
) -> Update:
    """`without` are sheets that the planner wants gone. Raises InputError, also to ask for a start that has passed."""
    brought = sheets_in(grids, report, present)
    used = {name: rows for name, rows in plain_sheets(present).items() if _says_something(name, rows)}
    gone = {*without, *_outdated(present, grids, report, brought, used)} & used.keys() - brought
    kept = {name: rows for name, rows in used.items() if name not in brought | gone}
    gone_rows: list[Fault] = []
    if "Jobs" in brought and "Settings" in kept:
        kept["Settings"], gone_rows = _for_new_orders(present, kept["Settings"], report, today)
    problem = _read_what_fits(kept, grids, report, gone_rows)
    if "Forecast" in brought:
        problem = with_rest_of_forecast(problem, present, grids, report)
    if "Routes" in kept and not problem.routes:
        gone.add("Routes")
        report.notes[:] = [note for note in report.notes if note.where != "sheet Routes"]
    # A stock list and a list of purchases each replace their own half of Materials.
    renewed = {"Materials"} if brought & {STOCK.name, PURCHASES.name} else set()
    return Update(
        problem,
        tuple(name for name in used if name in brought | renewed),
        tuple(name for name in kept if name not in gone | renewed),
        tuple(name for name in used if name in gone),
        (*gone_rows, *_emptied_columns({name: used[name] for name in _OF_THE_SHOP if name in used}, problem)),
    )


def _says_something(name: str, rows: Rows) -> bool:
    if name == "Settings":
        return any(value is not None and [setting, value] != ["idle", Problem.idle] for setting, value in rows[1:])
    return len(rows) > 1


def _emptied_columns(before: dict[str, Rows], problem: Problem) -> Iterator[Fault]:
    """What the planner added to the ERP's own columns, such as a machine's needs, is not in next week's export."""

    def filled(rows: Rows) -> list[str]:
        columns = zip(*rows, strict=True)
        return [str(title) for title, *cells in columns if any(cell not in (None, 0, 1, "no") for cell in cells)]

    after = plain_sheets(problem)
    for name, rows in before.items():
        # Jobs has other columns as orders on routes than with steps of its own.
        if name in after and ("Routes" in before) == ("Routes" in after):
            still_filled = {*filled(after[name]), *_MAY_ALL_BE_ONE}
            if emptied := [title for title in filled(rows) if title not in still_filled]:
                yield Fault(name, f"The files give nothing for {', '.join(emptied)}.")


def _outdated(
    present: Problem, grids: Sequence[Grid], report: Report, brought: set[str], used: Collection[str]
) -> set[str]:
    """Status is of the orders that it came with. An ERP system knows another plant's machines, but not its prices."""
    if "Jobs" not in brought:
        return set()
    if same_plant_test(grids, report)(present):
        return {"Status"}
    return set(used) - (set() if brought & {"Tariff", "Prices"} else _OF_THE_SITE)


def _for_new_orders(present: Problem, settings: Rows, report: Report, today: date) -> tuple[Rows, list[Fault]]:
    """The deadline was for the old orders, and their start may have passed."""
    clock, gone = present.clock, []
    if present.deadline is not None:
        gone.append(Fault("Settings", f"The deadline, {clock.label(present.deadline)}, was for the earlier orders."))
    outdated = {"deadline"}
    if clock.start and not report.answers.get(START.key):
        start = f"{clock.label(0)} in {clock.start.year}"
        if clock.start.date() >= today:
            report.note("Settings", f"The files give no start, so it stays at {start}.", "", START)
        elif START.key in report.defaults:
            outdated.add("start")
        else:
            report.fault("Settings", f"The files give no start, and the last one, {start}, has passed.", "", START)
    return [row for row in settings if row[0] not in outdated], gone


def _read_what_fits(kept: dict[str, Rows], grids: Sequence[Grid], report: Report, gone: list[Fault]) -> Problem:
    """A kept row that the files leave without a meaning, such as the shift of a machine that is gone, joins `gone`."""
    before = deepcopy(report)
    while True:
        try:
            return read_plain(kept, report, grids)
        except InputError as error:
            places = ((_KEPT_CELL.fullmatch(fault.where), fault) for fault in error.faults if not fault.question)
            unfit = {(at[1], int(at[2])): fault for at, fault in places if at and at[1] in kept.keys() - _NEVER_THINNED}
            unfit = {(name, row): fault for (name, row), fault in unfit.items() if 1 < row <= len(kept[name])}
            if not unfit:
                raise
        gone += [Fault(f"A row of {name}", fault.what) for (name, _), fault in unfit.items()]
        for name, row in sorted(unfit, reverse=True):
            kept[name] = [*kept[name][: row - 1], *kept[name][row:]]
        vars(report).update(vars(deepcopy(before)))
