"""The export of one plan."""

from os import PathLike
from pathlib import Path

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.result import Result
from rhfsp_core.model.status import with_pins
from rhfsp_core.report.export.floor import add_floor_lists
from rhfsp_core.report.export.gantt import add_gantt
from rhfsp_core.report.export.operations_csv import plan_csv
from rhfsp_core.report.export.summary import add_summary
from rhfsp_core.report.listings import of_batches_and_waits, of_bill, of_changes, of_plan, of_resources, of_result
from rhfsp_core.report.listings.listing import Listing
from rhfsp_core.report.palette import BLUE, GREY, ORANGE
from rhfsp_core.report.spreadsheet import GRIDLINES, Book
from rhfsp_core.report.wording import counted
from rhfsp_core.system.atomic import write_atomically
from rhfsp_core.verifier import verify
from rhfsp_core.workbook.plain_form import plain_sheets

_MOST_COLUMNS_UPRIGHT = 8


def export_plan(result: Result, plan: Plan, path: str | PathLike[str]) -> None:
    """Write one of a result's plans as a workbook. It holds the input too, so `read_problem` opens it.

    A path that ends in .csv gets one row for each operation instead, for an ERP system.
    """
    write = plan_csv if Path(path).suffix.lower() == ".csv" else plan_workbook
    write_atomically(path, write(result, plan))


def plan_workbook(result: Result, plan: Plan) -> bytes:
    if plan not in result.all_plans:
        raise ValueError("The plan is not one of this result's plans.")
    verify(result.problem, [plan])
    book, review = Book(), PlanReview(result, plan)
    add_summary(book, review)
    book.table_sheet("Operations", of_plan.operations(review), landscape=True)
    add_floor_lists(book, review)
    add_gantt(book, review)
    _add_finishes(book, review)
    _add_hourly_load(book, review)
    _add_energy(book, review)
    _add_rules_in_use(book, review)
    _add_front(book, review)
    book.table_sheet("Run", of_result.run_facts(result))
    for name, rows in plain_sheets(with_pins(result.problem, plan)).items():
        if len(rows) > 1:
            book.input_sheet(name, rows).set_tab_color(GREY)
    return book.content()


def _add_finishes(book: Book, review: PlanReview) -> None:
    listing = of_plan.job_finishes(review)
    sheet = book.table_sheet("Job finishes", listing, landscape=len(listing.columns) > _MOST_COLUMNS_UPRIGHT)
    slack, is_late = list(listing.columns).index("Slack (h)"), {"type": "cell", "criteria": "<", "value": 0}
    sheet.conditional_format(1, slack, len(listing.rows), slack, is_late | {"format": book.style("alert")})


def _add_hourly_load(book: Book, review: PlanReview) -> None:
    listing = of_plan.hourly_load(review)
    sheet, last = book.table_sheet("Hourly load", listing, landscape=True), len(listing.rows)

    def series(column: int, **looks: object) -> dict[str, object]:
        return {
            "name": [sheet.name, 0, column],
            "categories": [sheet.name, 1, 0, last, 0],
            "values": [sheet.name, 1, column, last, column],
            **looks,
        }

    chart = book.workbook.add_chart({"type": "line"})
    chart.add_series(series(2, line={"color": GREY, "width": 1, "dash_type": "dash"}))
    chart.add_series(series(3, line={"color": BLUE, "width": 1.75}))
    chart.add_series(series(1, line={"color": ORANGE, "width": 1.25}, y2_axis=True))
    chart.set_y2_axis({"name": list(listing.columns)[1], "num_format": "0.00"})
    chart.set_title({"name": "Hourly load against the price", "name_font": {"size": 12}})
    step = 6 * (last // 72 + 1)
    chart.set_x_axis(
        {
            "text_axis": True,
            "num_format": "ddd hh:mm",
            "interval_unit": step,
            "interval_tick": step,
            "num_font": {"rotation": -45},
        }
    )
    chart.set_y_axis({"name": "kW", "num_format": "#,##0", "major_gridlines": GRIDLINES})
    book.place_beside(sheet, chart, len(listing.columns))


def _add_front(book: Book, review: PlanReview) -> None:
    listing, chosen = of_result.front(review.result, review.plan), review.result.number_of(review.plan)
    sheet, titles = book.table_sheet("Front", listing, landscape=True), list(listing.columns)
    book.put(sheet, chosen, len(titles) - 1, listing.rows[chosen - 1][-1], book.style("alert", "text"))
    sheet.set_column(len(titles) - 1, len(titles) - 1, 28)
    chart = book.front_chart(review.result.points, titles[3])
    for name, first, last, colour, size in (
        ("Plans", 1, len(listing.rows), BLUE, 5),
        ("This plan", chosen, chosen, ORANGE, 10),
    ):
        marker = {"type": "circle", "size": size, "fill": {"color": colour}, "border": {"color": colour}}
        chart.add_series(
            {
                "name": name,
                "categories": ["Front", first, 2, last, 2],
                "values": ["Front", first, 3, last, 3],
                "marker": marker,
            }
        )
    chart.set_title({"name": "Cost against makespan", "name_font": {"size": 12}})
    book.place_beside(sheet, chart, len(listing.columns))


def _add_energy(book: Book, review: PlanReview) -> None:
    tables = {
        "By tariff period": of_plan.periods(review),
        "By machine, with utilisation (working time as a share of open time)": of_plan.machines(review),
    }
    book.tables_sheet("Energy", tables)


def _add_rules_in_use(book: Book, review: PlanReview) -> None:
    """A sheet for each group of rules that the plant uses."""
    if review.problem.has_published_plan or review.problem.withdrawn:
        changed = f"{counted(len(review.changes.moved), 'step')} changed against the published plan, by machine"
        more = {
            "Steps withdrawn: do not run them": of_changes.withdrawn_steps(review),
            "Jobs whose finish moved": of_changes.moved_finishes(review),
            "New steps": of_changes.new_steps(review),
        }
        tables = {changed: of_changes.changed_steps(review)} | _with_rows(more)
        sheet = book.tables_sheet("Changes", tables)
        book.put(
            sheet,
            sum(len(each.rows) + 3 for each in tables.values()),
            0,
            of_changes.what_counts(review),
            book.style("note"),
        )
    if review.has_bill:
        tables = {"The cost in its parts": of_bill.cost_parts(review), "Peaks": of_bill.peaks(review)}
        book.tables_sheet("Bill", _with_rows(tables))
    if review.has_pools:
        tables = {"Roster: whom to call in": of_resources.roster(review), "Use": of_resources.pool_use(review)}
        book.tables_sheet("People and tools", _with_rows(tables))
    if review.problem.upkeep:
        book.table_sheet("Upkeep times", of_resources.upkeep(review), landscape=True)
    if review.stocks:
        movements = of_resources.stock_movements(review, review.stocks)
        book.tables_sheet("Stock levels", {"By material": of_resources.stock_totals(review), "Movements": movements})
    if review.has_batches:
        book.table_sheet("Batches", of_batches_and_waits.batches(review), landscape=True)
    if review.waits:
        book.table_sheet("Waits", of_batches_and_waits.waits(review), landscape=True)


def _with_rows(tables: dict[str, Listing]) -> dict[str, Listing]:
    return {heading: listing for heading, listing in tables.items() if listing.rows}
