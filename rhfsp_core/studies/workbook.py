"""A study as a workbook."""

from typing import Any

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.result import Point
from rhfsp_core.report.listings.listing import listing_of
from rhfsp_core.report.listings.of_result import facts, parameter_values
from rhfsp_core.report.palette import series_colour
from rhfsp_core.report.spreadsheet import Book
from rhfsp_core.report.wording import with_currency
from rhfsp_core.studies.comparison import Comparison
from rhfsp_core.studies.what_if import WhatIf


def study_workbook(study: Comparison | WhatIf) -> bytes:
    book, fronts = Book(), {name: front for name, front in study.fronts().items() if front}
    for name, listing in study.tables().items():
        book.table_sheet(name, listing, landscape=True)
    cost = with_currency("Cost", study.problem.currency)
    points = [point for front in fronts.values() for point in front]
    listing = listing_of(
        ("Front of", "text", (name for name, front in fronts.items() for _ in front)),
        ("Makespan (h)", "hours", (point.makespan / HOUR for point in points)),
        (cost, "money", (point.cost for point in points)),
        ("Lateness (h)", "hours", (point.lateness / HOUR for point in points)),
    )
    sheet = book.table_sheet("Fronts", listing, landscape=True)
    if fronts:
        chart = book.front_chart(points, cost, "straight_with_markers")
        _add_series(chart, list(fronts.values()))
        book.place_beside(sheet, chart, len(listing.columns))
    settings = {"Runs of each": study.batch.runs, **parameter_values(study.batch.variants[0].parameters)}
    if isinstance(study, Comparison):
        del settings["Method"]
    book.table_sheet("Run", facts(settings))
    return book.content()


def _add_series(chart: Any, fronts: list[list[Point]]) -> None:
    first = 1
    for index, front in enumerate(fronts):
        last, colour = first + len(front) - 1, {"color": series_colour(index)}
        series = {
            "name": ["Fronts", first, 0],
            "categories": ["Fronts", first, 1, last, 1],
            "values": ["Fronts", first, 2, last, 2],
            "line": colour | {"width": 1},
            "marker": {"type": "automatic", "size": 4, "fill": colour, "border": colour},
        }
        chart.add_series(series)
        first = last + 1
