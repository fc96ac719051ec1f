"""A plan for an ERP system to import: one row for each operation."""

import csv
import io
import re

from rhfsp_core.model.changeover_times import with_changeover_times
from rhfsp_core.model.clock import HOUR, Clock
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan
from rhfsp_core.model.result import Result
from rhfsp_core.report.listings.job_columns import JobColumns
from rhfsp_core.report.listings.listing import Cell, Column, listing_of
from rhfsp_core.verifier import verify

_LIKE_A_FORMULA = re.compile(r"\s*[=@]|\s*[-+](?![\d.,]*$)|[\t\r]")


def plan_csv(result: Result, plan: Plan) -> bytes:
    """The columns do not depend on the week's orders, save for the order list's own, which come last."""
    problem, clock = result.problem, result.problem.clock
    verify(problem, [plan])
    timing, operations = with_changeover_times(problem, plan).timing, problem.operations
    jobs, starts, ends = [each.job for each in operations], timing.start.tolist(), timing.end.tolist()
    changeovers = [NO_CHANGEOVER] * len(jobs) if timing.changeover_start is None else timing.changeover_start.tolist()
    columns: list[Column] = [
        ("job", "text", (job.order for job in jobs)),
        ("step", "text", (each.step.label or str(each.step.number) for each in operations)),
        ("machine", "text", (problem.machines[index].name for index in plan.machine.tolist())),
        ("start", "text", (_iso(clock, start) for start in starts)),
        ("end", "text", (_iso(clock, end) for end in ends)),
        ("item", "text", (job.item for job in jobs)),
        ("quantity", "any", (job.quantity for job in jobs)),
        ("lot", "text", (job.name if job.lot_of else None for job in jobs)),
        ("stage", "text", (each.step.stage for each in operations)),
        ("changeover_start", "text", (None if at == NO_CHANGEOVER else _iso(clock, at) for at in changeovers)),
        ("start_h", "any", (start / HOUR for start in starts)),
        ("end_h", "any", (end / HOUR for end in ends)),
    ]
    listing = listing_of(*columns, *JobColumns(problem).details(jobs, [title for title, _, _ in columns]))
    text = io.StringIO()
    rows = ([_field(cell) for cell in row] for row in (listing.columns, *listing.rows))
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    # Excel needs the byte order mark to show other letters than ASCII, and some importers stumble over it.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _iso(clock: Clock, seconds: int) -> str | None:
    """With the offset from UTC where the plant has a time zone. A plan without a start date has only its hours."""
    if not clock.start:
        return None
    return (clock.local(seconds) if clock.timezone else clock.wall(seconds)).isoformat()


def _field(cell: Cell) -> Cell:
    """A spreadsheet would run text that looks like a formula, even in quotes. An apostrophe before it stops that."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else round(cell, 6)
    return f"'{cell}" if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell) else cell
