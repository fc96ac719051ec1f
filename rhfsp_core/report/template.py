"""Workbooks to fill in or edit: the template, and any problem in the plain form."""

from collections.abc import Sequence
from datetime import timedelta

from rhfsp_core.model.problem import Problem
from rhfsp_core.report.spreadsheet import Book
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.plain_form import Rows, plain_sheets

_FIRST_STEPS = (
    "1. Replace the examples in the three green sheets, Jobs, Machines and Tariff, with your own. That is enough.",
    "2. Save, and upload the file on the Data page. Every mistake is listed there with its cell.",
    f"For shifts, changeovers, people, tools, material, solar and more, see '{known.EXTRAS}' when you need them.",
)
_ABOUT_EXTRAS = (
    "Fill in only what your plant has. Empty sheets and columns change nothing.",
    "The further columns of Jobs, Routes and Machines are folded away: press the + above the last column.",
)
_REQUIRED = (known.JOBS, known.MACHINES, known.TARIFF)
_GREEN, _GREY = "#2E7D32", "#BDBDBD"
_EXAMPLE_STEPS = {
    "Lot 1": (("Coat", 2), ("Expose", 3), ("Coat", 1.5)),
    "Lot 2": (("Coat", 1), ("Expose", 2.5), ("Coat", 2), ("Expose", 1)),
}
_EXAMPLE_TARIFF = (("Night", 22, 6, 0.12), ("Day", 6, 16, 0.21), ("Peak", 16, 22, 0.31))
_EXAMPLE_ROWS: dict[str, Rows] = {
    "Jobs": [[job, number, *step] for job, steps in _EXAMPLE_STEPS.items() for number, step in enumerate(steps, 1)],
    "Machines": [
        ["Coater 1", "Coat", 1, 20, 3, "no"],
        ["Coater 2", "Coat", 1.5, 34, 4, "no"],
        ["Exposer", "Expose", 1, 45, 6, "no"],
    ],
    "Tariff": [
        [name, None, None, timedelta(hours=start), timedelta(hours=end), price]
        for name, start, end, price in _EXAMPLE_TARIFF
    ],
    "Settings": [[each.name, "EUR" if each.name == "currency" else None] for each in known.SETTING_ROWS],
}

_Section = tuple[str, str, list[tuple[str, str, str, str]]]
"""A heading, a sentence, and a row for each column."""


def template_workbook() -> bytes:
    """The three required sheets come first, and all that is optional stands behind a divider."""
    book = Book()
    optional = [known.SETTINGS, *(sheet for sheet in known.SHEETS if sheet not in (*_REQUIRED, known.SETTINGS))]
    _guide(
        book,
        known.INSTRUCTIONS,
        "How to describe your plant",
        _FIRST_STEPS,
        [_section(each, False) for each in _REQUIRED],
    )
    for sheet in _REQUIRED:
        _input_sheet(book, sheet, _GREEN)
    settings = _section(known.SETTINGS._replace(columns=known.SETTING_ROWS))
    sections = [settings, *(_section(each, True) for each in _REQUIRED[:2]), *map(_section, optional[1:])]
    _guide(book, known.EXTRAS, known.EXTRAS, _ABOUT_EXTRAS, sections)
    for sheet in optional:
        _input_sheet(book, sheet, _GREY)
    return book.content()


def _section(sheet: known.Sheet, advanced: bool | None = None) -> _Section:
    """The guide to the sheet's advanced columns, to its others, or to all."""
    rows = [
        (column.name, column.example, "yes" if column.required else "", column.help)
        for column in sheet.columns
        if advanced in (None, column.advanced)
    ]
    return (sheet.name, "Further columns.", rows) if advanced else (sheet.name, sheet.purpose, rows)


def _guide(book: Book, name: str, title: str, lines: Sequence[str], sections: Sequence[_Section]) -> None:
    sheet, row = book.sheet(name), len(lines) + 3
    sheet.hide_gridlines(2)
    for index, width in enumerate((24, 24, 10, 80)):
        sheet.set_column(index, index, width)
    book.put(sheet, 0, 0, title, book.style("title"))
    for number, text in enumerate(lines, 2):
        book.put(sheet, number, 0, text, book.style())
    for heading, purpose, columns in sections:
        book.put(sheet, row, 0, heading, book.style("heading"))
        book.put(sheet, row + 1, 0, purpose, book.style())
        first = "Setting" if heading == "Settings" else "Column"
        sheet.write_row(row + 2, 0, [first, "Example", "Needed", "Meaning"], book.style("header"))
        for offset, cells in enumerate(columns, 3):
            sheet.write_row(row + offset, 0, cells, book.style("row", text_wrap=True, valign="top"))
        row += len(columns) + 4


def _input_sheet(book: Book, sheet: known.Sheet, colour: str) -> None:
    width = len(sheet.columns)
    rows = [[*row, *[None] * (width - len(row))] for row in _EXAMPLE_ROWS.get(sheet.name, [])]
    written = book.input_sheet(sheet.name, [[column.name for column in sheet.columns], *rows])
    written.set_tab_color(colour)
    if folded := [index for index, column in enumerate(sheet.columns) if column.advanced]:
        written.set_column(folded[0], folded[-1], 16, None, {"level": 1, "hidden": True})
        written.set_column(width, width, None, None, {"collapsed": True})


def problem_workbook(problem: Problem, about: str | None = None) -> bytes:
    return sheets_workbook(plain_sheets(problem), about)


def sheets_workbook(sheets: dict[str, Rows], about: str | None = None) -> bytes:
    """`about` goes on a first sheet of its own."""
    book = Book()
    if about:
        sheet = book.sheet(known.INSTRUCTIONS)
        sheet.set_column(0, 0, 100)
        sheet.set_row(0, 15 * (2 + len(about) // 100))
        book.put(sheet, 0, 0, about, book.style("wrapped"))
    for name, rows in sheets.items():
        book.input_sheet(name, rows)
    return book.content()
