"""Workbooks to fill in or edit: the template, and any problem in the plain form."""

from datetime import timedelta

from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.problem_as_sheets import Rows, plain_sheets
from rhfsp_core.reading.sheets import vocabulary as known
from rhfsp_core.writing.spreadsheet import Book

_FIRST_STEPS = (
    "1. Replace the examples in Jobs, Machines and Tariff with your own. Those three sheets are enough.",
    "2. Fill in the other sheets only where your plant has such rules. Examples for them stand below.",
    "3. If anything names a day or a date, give the start in Settings, such as 2027-01-04 06:00.",
    "4. Save, and upload the file on the Data page. Every mistake is listed there with its cell.",
)
_PURPOSE_AND_EXAMPLE = {
    "Jobs": (
        (
            "A row per step of each job. A job may visit a stage several times. For orders on shared routes, use the"
            " columns job, route and quantity instead, and fill in Routes."
        ),
        ("Lot 1", "1", "Coat", "2.5", "Coater 1", "A", "0", "2027-01-08 14:00"),
    ),
    "Routes": ("Only for Jobs given as job, route and quantity.", ("Two layers", "1", "Coat", "0.5", "0.02", "")),
    "Machines": ("A row per machine.", ("Coater 1", "Coat", "1.5", "30", "4", "no")),
    "Tariff": (
        "Prices that repeat. Together, the rows must cover every hour once.",
        ("Peak", "Mon-Fri", "Jun-Sep", "16:00", "20:00", "0.31"),
    ),
    "Prices": (
        "Dated prices, which win over the Tariff. A market's download can be uploaded as it is instead.",
        ("2027-01-04 06:00", "", "0.12"),
    ),
    "Shifts": ("When machines are open. A machine with no row is always open.", ("Coat", "Mon-Fri", "06:00", "22:00")),
    "Downtime": (
        "When machines are closed for once, such as for maintenance.",
        ("Coater 1", "2027-01-05 08:00", "2027-01-05 12:00"),
    ),
    "Changeovers": ("Time that a machine needs between two families of jobs.", ("Coat", "A", "B", "0.5")),
    "Settings": (
        (
            "start: date and time of hour 0. timezone: such as Europe/Berlin, to follow clock changes. currency: a"
            " label. idle: between (a machine idles from its first to its last step) or always. deadline: when every"
            " plan must end. holidays: dates such as 2027-01-01; 2027-05-01."
        ),
        ("start", "2027-01-04 06:00"),
    ),
}
_EXAMPLE_STEPS = {
    "Lot 1": (("Coat", 2), ("Expose", 3), ("Coat", 1.5)),
    "Lot 2": (("Coat", 1), ("Expose", 2.5), ("Coat", 2), ("Expose", 1)),
}
_EXAMPLE_TARIFF = (("Night", 22, 6, 0.12), ("Day", 6, 16, 0.21), ("Peak", 16, 22, 0.31))
_EXAMPLE_ROWS: dict[str, Rows] = {
    "Jobs": [
        [job, number, *step, None, None, None, None]
        for job, steps in _EXAMPLE_STEPS.items()
        for number, step in enumerate(steps, 1)
    ],
    "Machines": [
        ["Coater 1", "Coat", 1, 20, 3, "no"],
        ["Coater 2", "Coat", 1.5, 34, 4, "no"],
        ["Exposer", "Expose", 1, 45, 6, "no"],
    ],
    "Tariff": [
        [name, None, None, timedelta(hours=start), timedelta(hours=end), price]
        for name, start, end, price in _EXAMPLE_TARIFF
    ],
    "Settings": [
        ["start", None],
        ["timezone", None],
        ["currency", "EUR"],
        ["idle", "between"],
        ["deadline", None],
        ["holidays", None],
    ],
}


def template_workbook() -> bytes:
    book = Book()
    sheet, row = book.sheet(known.INSTRUCTIONS), len(_FIRST_STEPS) + 3
    sheet.hide_gridlines(2)
    for index, width in enumerate((16, 20, 10, 80)):
        sheet.set_column(index, index, width)
    book.put(sheet, 0, 0, "How to describe your plant", book.style("title"))
    for number, text in enumerate(_FIRST_STEPS, 2):
        book.put(sheet, number, 0, text, book.style())
    for each in (sheet for sheet in known.SHEETS if sheet not in known.ADVANCED_SHEETS):
        columns = [column for column in each.columns if not column.advanced]
        purpose, example = _PURPOSE_AND_EXAMPLE[each.name]
        book.put(sheet, row, 0, each.name, book.style("heading"))
        sheet.merge_range(row + 1, 0, row + 1, 3, purpose, book.style("wrapped"))
        sheet.set_row(row + 1, 15 * (1 + len(purpose) // 125))
        sheet.write_row(row + 2, 0, ["Column", "Example", "Needed", "Meaning"], book.style("header"))
        for offset, (column, value) in enumerate(zip(columns, example, strict=True), 3):
            cells = [column.name, value, "yes" if column.required else "", column.help]
            sheet.write_row(row + offset, 0, cells, book.style("row", text_wrap=True, valign="top"))
        row += len(columns) + 4
        book.input_sheet(each.name, [[column.name for column in columns], *_EXAMPLE_ROWS.get(each.name, [])])
    return book.content()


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
