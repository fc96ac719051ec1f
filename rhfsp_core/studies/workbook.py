"""A study as a workbook."""

from rhfsp_core.files.book import Book
from rhfsp_core.files.cells.grid import Cell
from rhfsp_core.files.listings import Kind, Listing, parameter_rows, with_currency
from rhfsp_core.model.clock import HOUR
from rhfsp_core.palette import series_colour
from rhfsp_core.studies.comparison import Comparison
from rhfsp_core.studies.what_if import WhatIf


def study_workbook(study: Comparison | WhatIf) -> bytes:
    book, fronts = Book(), study.fronts()
    for name, listing in study.tables().items():
        book.table_sheet(name, listing, landscape=True)
    cost = with_currency("Cost", study.problem)
    columns: dict[str, Kind] = {"Front of": "text", "Makespan (h)": "hours", cost: "money", "Lateness (h)": "hours"}
    rows: list[list[Cell]] = [
        [name, p.makespan / HOUR, p.cost, p.lateness / HOUR] for name, front in fronts.items() for p in front
    ]
    sheet, first = book.table_sheet("Fronts", Listing(columns, rows), landscape=True), 1
    if rows:
        chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
        for index, front in enumerate(filter(None, fronts.values())):
            last, colour = first + len(front) - 1, {"color": series_colour(index)}
            ranges = {
                "name": ["Fronts", first, 0],
                "categories": ["Fronts", first, 1, last, 1],
                "values": ["Fronts", first, 2, last, 2],
            }
            chart.add_series(
                ranges
                | {
                    "line": colour | {"width": 1},
                    "marker": {"type": "automatic", "size": 4, "fill": colour, "border": colour},
                }
            )
            first = last + 1
        shortest = min(front[0].makespan for front in fronts.values() if front) / HOUR
        chart.set_x_axis({"name": "Makespan (h)", "num_format": "#,##0.0", "min": int(shortest * 0.97)})
        chart.set_y_axis({"name": cost, "num_format": "#,##0"})
        book.place_beside(sheet, chart, len(columns))
    settings: list[list[Cell]] = [
        ["Runs of each", study.batch.runs],
        *parameter_rows(study.batch.variants[0].parameters)[isinstance(study, Comparison) :],
    ]
    book.table_sheet("Run", Listing({"Parameter": "text", "Value": "any"}, settings))
    return book.content()
