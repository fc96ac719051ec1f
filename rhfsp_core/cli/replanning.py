"""rhfsp advance."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from rhfsp_core.cli import options
from rhfsp_core.cli.outputs import named_like, require_writable
from rhfsp_core.cli.terminal import print_faults
from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.system.atomic import write_atomically

if TYPE_CHECKING:
    from rhfsp_core.reading.progress.actuals import DispatchLists
    from rhfsp_core.replanning.published import Published

PLAN_HELP = "Of a result file: fastest, balanced, cheapest, steadiest or a number. Default: as for solve --excel."


def advance(
    earlier: Annotated[Path, Argument(help="A result file or an exported plan.", show_default=False, readable=False)],
    now: Annotated[str, Option(help="A date and time, or the hours since the plan's start.", show_default=False)],
    out: Annotated[Path, Option(help="The workbook to write.", show_default=False, callback=named_like(".xlsx"))],
    plan: Annotated[str | None, Option(help=PLAN_HELP)] = None,
    answer: options.Answers = None,
) -> None:
    """Write the workbook for the next plan: it starts now, and its Status says where each step is."""
    from rhfsp_core.report.template import problem_workbook

    require_writable(out, inputs=[earlier])
    report = options.Inputs([earlier], answer).new_report()
    try:
        published, lists = published_file(earlier, plan, report)
        published = published.dated(None, report)
        problem = advanced(published, published.moment(now, "--now", report), lists, report)
    finally:
        print_faults(report.notes, "warning")
    write_atomically(out, problem_workbook(problem))
    running = sum(row.status == "running" for row in problem.status)
    done = sum(len(job.steps) for job in problem.jobs) - len(problem.operations)
    counts = f"{done:,} done, {running:,} running, {len(problem.operations) - running:,} to do"
    print(f"wrote {out}: steps at {problem.clock.label(0)} are {counts}")


def advanced(published: "Published", now: int, lists: "DispatchLists | None", report: Report) -> Problem:
    from rhfsp_core.replanning.holding.terms import Terms, held
    from rhfsp_core.replanning.imports.files import Actuals
    from rhfsp_core.replanning.situation import Situation

    situation = Situation.at(published, now)
    if lists and lists.filled:
        situation = situation.after(Actuals(lists))
    report.notes += situation.notes
    problem, pins, waits, obstacles = held(situation.next_problem, Terms())
    report.notes += [Fault("Status", reason, "Its pin is taken off.") for reason in pins]
    report.notes += [Fault("Jobs", reason, "Its max_wait is taken off.") for reason in waits]
    report.notes += [Fault("", reason) for reason in obstacles]
    return problem


def published_file(earlier: Path, choice: str | None, report: Report) -> "tuple[Published, DispatchLists | None]":
    from rhfsp_core.reading.reader import grids_in
    from rhfsp_core.replanning.imports.exported import dispatch_lists, published_in
    from rhfsp_core.replanning.published import Published
    from rhfsp_core.storage.result_file import result_from_json

    try:
        content = earlier.read_bytes()
    except OSError as error:
        raise InputError.at(str(earlier), f"It cannot be read: {error.strerror}.") from None
    if content.lstrip()[:1] == b"{":
        result = result_from_json(content, earlier.name)
        return Published.of(result, result.pick(choice or "balanced")), None
    grids = grids_in([earlier], report)
    report.raise_faults()
    if choice:
        report.note("--plan", "An export holds one plan, so this is not used.")
    return published_in(grids, report), dispatch_lists(grids)
