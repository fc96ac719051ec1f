"""The export's first sheet: the plan's figures on one page."""

from xlsxwriter.worksheet import Worksheet

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.report import baseline_words, chances, sentences
from rhfsp_core.report.listings.listing import Cell, Kind, moment
from rhfsp_core.report.listings.of_batches_and_waits import fill_share
from rhfsp_core.report.listings.of_result import cost_title
from rhfsp_core.report.manager.brief import Brief
from rhfsp_core.report.spreadsheet import Book
from rhfsp_core.report.wording import LABOUR_NOTE, with_currency

_IN_BRIEF = "In brief"


def _sections(brief: Brief) -> dict[str, list[tuple[str, Cell, Kind]]]:
    review, problem, plan = brief.review, brief.review.problem, brief.review.plan
    savings = brief.comparison.waterfall if brief.comparison else []
    sections: dict[str, list[tuple[str, Cell, Kind]]] = {
        _IN_BRIEF: list(brief.figures()),
        "Where the saving comes from": [
            (with_currency(f"From {cause.lower()}", problem.currency), amount, "money") for cause, amount in savings
        ],
        "Time": [
            ("Start", moment(problem.clock, 0), "moment"),
            ("Finish", moment(problem.clock, plan.makespan), "moment"),
            ("Makespan (h)", plan.makespan_h, "hours"),
            ("Jobs", len(problem.open_jobs), "count"),
            ("Late jobs", len(review.late_jobs), "count"),
            ("Total lateness (h)", plan.lateness_h, "hours"),
            ("Weighted lateness (h)", review.weighted_lateness_h if review.has_weights else None, "hours"),
            ("Steps changed against the published plan", plan.changes if problem.has_published_plan else None, "count"),
            ("How full the batches are", fill_share(review), "percent"),
        ],
        "Electricity and labour" if problem.has_wages else "Electricity": [
            *_costs(review),
            ("Energy (kWh)", plan.energy_kwh, "energy"),
            ("Peak load (kW)", review.after.peak_kw, "energy"),
            ("Peak at the site's meter (kW)", review.peak_kw if review.after.readings else None, "energy"),
            ("Highest 15-minute average (kW)", review.after.peak_quarter_hour_kw, "energy"),
            ("Highest 15-minute average before right-shift (kW)", review.before.peak_quarter_hour_kw, "energy"),
        ],
    }
    if review.has_bill:
        parts = review.after.cost_parts
        sections["The cost in its parts"] = [(with_currency(p.name, problem.currency), p.cost, "money") for p in parts]
    return {heading: [row for row in rows if row[1] is not None] for heading, rows in sections.items() if rows}


def _costs(review: PlanReview) -> list[tuple[str, Cell, Kind]]:
    problem, plan, title = review.problem, review.plan, cost_title(review.problem)
    amounts = {"Electricity": plan.cost, "Labour": plan.labour_cost} if problem.has_wages else {}
    amounts |= {
        title: plan.total_cost,
        f"{title} {review.before_name.lower()}": plan.total_cost_before_shift,
        "Saved by right-shift": plan.shift_saving,
    }
    rows: list[tuple[str, Cell, Kind]] = [(with_currency(n, problem.currency), v, "money") for n, v in amounts.items()]
    return [*rows, ("Saved by right-shift (share)", review.shift_saving_share, "percent")]


def _in_words(brief: Brief) -> list[str]:
    against = brief.comparison
    saving = [f"{baseline_words.claim(against)} {baseline_words.meaning(against)}"] if against else []
    return [chances.verdict(brief.outlook, most_named=5), *saving] if brief.is_quick_to_play else saving


def _notes(review: PlanReview) -> list[str]:
    zone = review.problem.clock.timezone
    notes = [
        sentences.overrun_waits(review, most_named=10),
        sentences.RIGHT_SHIFT_NOTE,
        sentences.limit_passed_before(review),
        sentences.cost_note(review.problem),
        LABOUR_NOTE if review.problem.has_wages else None,
        sentences.room_left(review),
        zone and f"Times are on the clock of {zone}.",
    ]
    return [note for note in notes if note]


def add_summary(book: Book, review: PlanReview) -> None:
    sheet, row = book.sheet("Summary"), 3
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 52)
    sheet.set_column(1, 1, 36)
    sheet.freeze_panes(2, 0)
    book.put(sheet, 0, 0, "Production plan", book.style("title"))
    late = ". LATE: not every due date is kept; see Job finishes." if review.plan.lateness else ""
    book.put(sheet, 1, 0, review.title + late, book.style("alert" if late else "note"))
    brief = Brief(review)
    for heading, figures in _sections(brief).items():
        sheet.write_row(row, 0, [heading, ""], book.style("header"))
        for offset, (label, value, kind) in enumerate(figures, 1):
            book.put(sheet, row + offset, 0, label, book.style("row"))
            book.put(sheet, row + offset, 1, value, book.style("row", kind, align="right", indent=0))
        row += len(figures) + 1
        if heading == _IN_BRIEF:
            row = _add_notes(book, sheet, row, _in_words(brief))
        row += 1
    _add_notes(book, sheet, row, _notes(review))


def _add_notes(book: Book, sheet: Worksheet, first_row: int, notes: list[str]) -> int:
    """Returns the row after them."""
    style = book.style("note", text_wrap=True, valign="top")
    for row, text in enumerate(notes, first_row):
        sheet.merge_range(row, 0, row, 1, "", style)
        book.put(sheet, row, 0, text, style)
        sheet.set_row(row, 15 * (1 + len(text) // 80) + 4)
    return first_row + len(notes)
