"""A script that reads a workbook from standard input with calamine, and writes its sheets to standard output.

Calamine holds a sheet as one block, so a damaged file or a stray cell far out can make it ask for more memory than
there is. That ends the process outright, which must not be the dashboard's.
"""

import io
import pickle
import sys
from contextlib import suppress
from itertools import islice

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MOST_BYTES = 2 * 2**30


def _sheets(content: bytes, most_cells: int) -> list[tuple] | None:
    """Each sheet's name, whether it is hidden, its filled cells and its merged ranges. None if it needs a password."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        return None
    sheets = []
    for about in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(about.name)
        top, left = sheet.start or (0, 0)
        cells = (
            (row, column, value)
            for row, values in enumerate(sheet.to_python(skip_empty_area=True), top)
            for column, value in enumerate(values, left)
            if value != ""
        )
        is_hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append((about.name, is_hidden, list(islice(cells, most_cells + 1)), sheet.merged_cell_ranges or []))
    return sheets


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # A lower limit is in force already.
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    pickle.dump(_sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
