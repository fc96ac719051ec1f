"""The export's first sheet: the plan's figures on one page."""

from rhfsp_core.figures.listings.listing import Cell, Kind, moment
from rhfsp_core.figures.plan_review import DEMAND_CHARGE_NOTE, RIGHT_SHIFT_NOTE, PlanReview
from rhfsp_core.figures.wording import with_currency
from rhfsp_core.writing.spreadsheet import Book


def _sections(review: PlanReview) -> dict[str, list[tuple[str, Cell, Kind]]]:
    problem, plan = review.problem, review.plan
    sections: dict[str, list[tuple[str, Cell, Kind]]] = {
        "Time": [
            ("Start", moment(problem.clock, 0), "moment"),
            ("Finish", moment(problem.clock, plan.makespan), "moment"),
            ("Makespan (h)", plan.makespan_h, "hours"),
            ("Jobs", len(problem.jobs), "count"),
            ("Late jobs", len(review.late_jobs), "count"),
            ("Total lateness (h)", plan.lateness_h, "hours"),
        ],
        "Electricity": [
            (with_currency("Cost", problem.currency), plan.cost, "money"),
            (with_currency("Cost before right-shift", problem.currency), plan.cost_before_shift, "money"),
            (with_currency("Saved by right-shift", problem.currency), plan.shift_saving, "money"),
            ("Saved by right-shift (share)", review.shift_saving_share, "percent"),
            ("Energy (kWh)", plan.energy_kwh, "energy"),
            ("Peak load (kW)", review.after.peak_kw, "energy"),
            ("Highest 15-minute average (kW)", review.after.peak_quarter_hour_kw, "energy"),
            ("Highest 15-minute average before right-shift (kW)", review.before.peak_quarter_hour_kw, "energy"),
        ],
    }
    if difference := review.against_listed_order:
        sections["Against running the jobs in the order listed"] = [
            ("Time saved (h)", -difference[0], "hours"),
            (with_currency("Money saved", problem.currency), -difference[1], "money"),
        ]
    return sections


def add_summary(book: Book, review: PlanReview) -> None:
    sheet, row = book.sheet("Summary"), 3
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 52)
    sheet.set_column(1, 1, 26)
    sheet.freeze_panes(2, 0)
    book.put(sheet, 0, 0, "Production plan", book.style("title"))
    late = ". LATE: not every due date is kept; see Job finishes." if review.plan.lateness else ""
    book.put(sheet, 1, 0, review.title + late, book.style("alert" if late else "note"))
    for heading, figures in _sections(review).items():
        sheet.write_row(row, 0, [heading, ""], book.style("header"))
        for offset, (label, value, kind) in enumerate(figures, 1):
            book.put(sheet, row + offset, 0, label, book.style("row"))
            book.put(sheet, row + offset, 1, value, book.style("row", kind, align="right", indent=0))
        row += len(figures) + 2
    zone = [f"Times are on the clock of {review.problem.clock.timezone}."] if review.problem.clock.timezone else []
    for offset, text in enumerate([RIGHT_SHIFT_NOTE, DEMAND_CHARGE_NOTE, review.room_left, *zone]):
        style = book.style("note", text_wrap=True, valign="top")
        sheet.merge_range(row + offset, 0, row + offset, 1, "", style)
        book.put(sheet, row + offset, 0, text, style)
        sheet.set_row(row + offset, 15 * (1 + len(text) // 80) + 4)
