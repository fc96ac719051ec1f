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
    f"For shifts, changeovers, batches, waits, solar or demand charges, see '{known.EXTRAS}' when you need them.",
)
_ABOUT_EXTRAS = (
    "Fill in only what your plant has. Empty sheets and columns change nothing.",
    "The further columns of Jobs, Routes and Machines are folded away: press the + above the last column.",
)
_REQUIRED = (known.JOBS, known.MACHINES, known.TARIFF)
_GREEN, _GREY = "#2E7D32", "#BDBDBD"
_EXAMPLES = {
    "Jobs": "Lot 1|1|Coat|2.5|Coater 1|A|0|2027-01-08 14:00|0.5|4|1|Thick|26|3|2|2",
    "Routes": "Two layers|1|Coat|0.5|0.02|Coater 1|0.5|4|1|Thick|26",
    "Machines": "Coater 1|Coat|1.5|30|4|no|6|2|0.5|40",
    "Tariff": "Peak|Mon-Fri|Jun-Sep|16:00|20:00|0.31",
    "Prices": "2027-01-04 06:00||0.12",
    "Shifts": "Coat|Mon-Fri|06:00|22:00",
    "Downtime": "Coater 1|2027-01-05 08:00|2027-01-05 12:00",
    "Changeovers": "Coat|A|B|0.5",
    "Status": "Lot 1|1|running|Coater 1|2027-01-04 05:00|2027-01-04 07:30",
    "Site": "Mon-Fri|Apr-Sep|10:00|15:00|120|80|600",
    "Forecast": "2027-01-05 16:00|2027-01-05 19:00|120|0|300",
    "Demand": "Peak|18.5|Mon-Fri|Jun-Sep|16:00|21:00|month|450|0.25|400",
}
"""A value for each column."""
_SETTINGS = (
    ("start", "2027-01-04 06:00", "Date and time of hour 0."),
    ("timezone", "Europe/Berlin", "To follow clock changes."),
    ("currency", "EUR", "A label."),
    ("idle", "between", "between: a machine idles from its first to its last step. always: throughout the plan."),
    ("deadline", "2027-01-11 06:00", "When every plan must end."),
    ("holidays", "2027-01-01; 2027-05-01", "They count as Sundays, unless a sheet has rows for holiday."),
    ("lateness_allowance", "4", "Admits plans that are this many weighted hours later than the least late. Default 0."),
    ("change_hours", "1", "A published step counts as changed if it moves by more than this. Default 1."),
    ("change_cost", "25", "What one changed step is worth in money. By default it scales with the plant."),
    ("meter_minutes", "15", "The meter's interval: 15, 30 or 60. Default 15."),
    ("feed_in_price", "0.07", "What surplus solar would earn per kWh. Default 0."),
    ("add_tariff_to_prices", "yes", "yes adds the Tariff, as a fee, to the dated prices. Default no."),
)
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
    "Settings": [[name, "EUR" if name == "currency" else None] for name, *_ in _SETTINGS],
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
    settings = ("Settings", known.PURPOSES["Settings"], [(name, value, "", about) for name, value, about in _SETTINGS])
    sections = [settings, *(_section(each, True) for each in _REQUIRED[:2]), *map(_section, optional[1:])]
    _guide(book, known.EXTRAS, known.EXTRAS, _ABOUT_EXTRAS, sections)
    for sheet in optional:
        _input_sheet(book, sheet, _GREY)
    return book.content()


def _section(sheet: known.Sheet, advanced: bool | None = None) -> _Section:
    """Of the sheet's advanced columns, of its others, or of all."""
    rows = [
        (column.name, example, "yes" if column.required else "", column.help)
        for column, example in zip(sheet.columns, _EXAMPLES[sheet.name].split("|"), strict=True)
        if advanced in (None, column.advanced)
    ]
    return (sheet.name, "Further columns.", rows) if advanced else (sheet.name, known.PURPOSES[sheet.name], rows)


def _guide(book: Book, name: str, title: str, lines: Sequence[str], sections: Sequence[_Section]) -> None:
    sheet, row = book.sheet(name), len(lines) + 3
    sheet.hide_gridlines(2)
    for index, width in enumerate((20, 22, 10, 80)):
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
