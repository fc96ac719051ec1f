"""The export's sheets for the floor, on which each machine, shift and crew starts a page of its own."""

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.shifts import floor_shifts
from rhfsp_core.report.listings.dispatch import FloorLists
from rhfsp_core.report.listings.listing import Listing
from rhfsp_core.report.spreadsheet import Book, fit_columns

_MOST_PAGE_BREAKS = 1000
_MOST_SHIFTS = 63
_NOTES_WIDTH = 32


def add_floor_lists(book: Book, review: PlanReview) -> None:
    problem, lists = review.problem, FloorLists(review.after)
    keep_to_it = f"{review.title}. Keep to the start times: a step may wait on purpose for cheaper power."
    machines = [(problem.machines[index], lists.of_machine(index)) for index in lists.machines]
    _add_pages(book, "Dispatch", keep_to_it, [(f"{each.name} ({each.stage})", own) for each, own in machines])
    if problem.shifts or problem.crews:
        _add_shifts(book, review, lists, keep_to_it)
    if crews := [(pool.name, lists.of_crew(pool)) for pool in review.pools if pool.claims and not pool.is_tool]:
        _add_pages(book, "Crew lists", keep_to_it, crews)


def _add_shifts(book: Book, review: PlanReview, lists: FloorLists, note: str) -> None:
    clock, pages = review.problem.clock, list[tuple[str, Listing]]()
    for start, end in floor_shifts(review.problem, review.end):
        listing = lists.of_shift((start, end))
        if listing.rows and len(pages) == _MOST_SHIFTS:
            note += f" Only the first {_MOST_SHIFTS} shifts with work are listed."
            break
        if listing.rows:
            pages.append(
                (f"{clock.label(start)} to {clock.label(end).removeprefix(f'{clock.day_label(start)}, ')}", listing)
            )
    _add_pages(book, "Shift lists", note, pages)


def _add_pages(book: Book, name: str, note: str, pages: list[tuple[str, Listing]]) -> None:
    sheet, row, breaks = book.sheet(name, landscape=True), 1, []
    book.put(sheet, 0, 0, note, book.style("note"))
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    for heading, listing in pages:
        breaks.append(row)
        sheet.set_row(row, 30)
        book.put(sheet, row, 0, heading, book.style("title"))
        row = book.table(sheet, row + 1, listing, _NOTES_WIDTH) + 1
    fit_columns(sheet, [listing for _, listing in pages], _NOTES_WIDTH, is_tight=True)
    sheet.set_h_pagebreaks(breaks[1:_MOST_PAGE_BREAKS])
