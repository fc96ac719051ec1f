"""Cells of an .xls, .xlsb or .ods workbook, which calamine reads."""

import pickle
import re
import subprocess
import sys
import zipfile
from datetime import timedelta
from pathlib import Path
from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, Source, damaged, protected, require_within_limits
from rhfsp_core.reading.files.ods_package import UNIT_MARK, mended_ods
from rhfsp_core.reading.files.stored_sheets import Area, SheetFacts, sheet_grid
from rhfsp_core.workbook.values.cells import Cell, measure

_DURATION = re.compile(r"PT(\d{1,6})H(\d\d)M([\d.]{1,12})S")


def read_binary_workbook(source: Source, report: Report) -> list[Grid]:
    """Read an .xls or an .xlsb workbook."""
    grids = _read(source, {}, report)
    what = "Only the values of this kind of workbook are read: no units in number formats, and errors as empty cells."
    report.note(source.name, what, "If it has such cells or filtered rows, save it as an Excel workbook (.xlsx).")
    return grids


def read_ods(source: Source, package: zipfile.ZipFile, report: Report) -> list[Grid]:
    content, facts = mended_ods(source.name, package)
    return _read(Source(source.name, content), facts, report)


def _read(source: Source, facts: dict[int, SheetFacts], report: Report) -> list[Grid]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("calamine_process.py")), str(limits.CELLS)]
    run = subprocess.run(command, input=source.content, capture_output=True, check=False)
    if run.returncode:
        raise damaged(source.name)
    if (sheets := pickle.loads(run.stdout)) is None:
        raise protected(source.name)
    require_within_limits(source.name, 0, 0, sum(len(cells) for _, _, cells, _ in sheets))
    grids = []
    for place, (name, is_hidden, cells, merged) in enumerate(sheets):
        known = facts.get(place) or SheetFacts([Area(*first, *last) for first, last in merged], [], [])
        values = ((row, column, _value(value)) for row, column, value in cells)
        grids.append(sheet_grid(Grid(source.name, name, [], hidden=is_hidden), values, known, report))
    return grids


def _value(value: Any) -> Cell:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    if not isinstance(value, str):
        return value
    if value.startswith(UNIT_MARK):
        number, _, unit = value[1:].partition(" ")
        return measure(float(number), unit)
    # Calamine leaves an .ods file's durations of a day or more as they are stored.
    if parts := _DURATION.fullmatch(value):
        return timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3]))
    return value.strip() or None
