"""rhfsp promise."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from rhfsp_core.cli import options
from rhfsp_core.cli.outputs import named_like, require_writable, write_outputs
from rhfsp_core.cli.replanning import PLAN_HELP, advanced, published_file
from rhfsp_core.cli.terminal import print_faults
from rhfsp_core.model import limits
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report

if TYPE_CHECKING:
    from rhfsp_core.replanning.promising.enquiries import Enquiries
    from rhfsp_core.replanning.promising.promise import Promise


def promise(
    result: Annotated[Path, Argument(help="A result file or an exported plan.", show_default=False, readable=False)],
    orders: Annotated[
        Path | None, Argument(help="A file with the Jobs sheet of the enquiries.", show_default=False, readable=False)
    ] = None,
    plan: Annotated[str | None, Option(help=PLAN_HELP)] = None,
    route: Annotated[str | None, Option(help="The route of one enquiry, in place of ORDERS.")] = None,
    quantity: Annotated[float | None, Option(help="Its quantity.", min=0.001, max=limits.QUANTITY)] = None,
    now: Annotated[str | None, Option(help="A date and time, or hours since the plan's start. Default: 0.")] = None,
    seconds: Annotated[float, Option(help="Time limit of the search.", min=0.1, max=limits.SECONDS)] = 5.0,
    json_out: Annotated[Path | None, Option("--json", help="Write the dates.", callback=named_like(".json"))] = None,
    answer: options.Answers = None,
) -> None:
    """Find the earliest finish of new orders that makes no other order late, and the date that is safe to promise."""
    from rhfsp_core.replanning.promising import promise as promising
    from rhfsp_core.replanning.promising.words import dates_in_words, effects_in_words

    if (orders is None) == (route is None) or (route is None) != (quantity is None):
        raise InputError.at("ORDERS", "It is not clear what is asked for.", "Give a file, or --route with --quantity.")
    require_writable(json_out, inputs=filter(None, [result, orders]))
    report = options.Inputs([result], answer).new_report()
    try:
        published, lists = published_file(result, plan, report)
        if now is None:
            if lists and lists.filled:
                report.note(lists.grid.title, "Its actual times are not used.", "Give --now.")
            # A plan without dates needs none to stay where it is.
            problem, passed = replace(advanced(published, 0, None, report), clock=published.problem.clock), 0
        else:
            published = published.dated(None, report)
            passed = published.moment(now, "--now", report)
            problem = advanced(published, passed, lists, report)
        enquiries = _enquiries(problem, orders, route or "", quantity or 0, report)
    finally:
        print_faults(report.notes, "warning")
    found = promising.promise(problem, enquiries, seconds)
    print("\n".join([*(dates_in_words(order, problem.clock) for order in found.orders), *effects_in_words(found)]))
    if json_out:
        write_outputs([(json_out, _as_json(found, passed))])


def _enquiries(problem: Problem, orders: Path | None, route: str, quantity: float, report: Report) -> "Enquiries":
    from rhfsp_core.reading.reader import grids_in
    from rhfsp_core.replanning.promising.enquiries import Enquiries

    if orders is None:
        return Enquiries.on_route(problem, "The enquiry", route, quantity, report)
    grids = grids_in([orders], report)
    report.raise_faults()
    return Enquiries.read(problem, grids, report)


def _as_json(found: "Promise", passed: int) -> bytes:
    """Hours count from the start of the plan that was given."""

    def hours(moment: int | None) -> float | None:
        return None if moment is None else (passed + moment) / HOUR

    orders = [
        {
            "job": each.order,
            "end_h": hours(each.end),
            "safe_end_h": hours(each.safe_end),
            "end_without_moving_h": hours(each.end_in_the_gaps),
        }
        for each in found.orders
    ]
    later = [{"job": name, "was_end_h": hours(was), "end_h": hours(now)} for name, (was, now) in found.later.items()]
    facts = {"orders": orders, "added_cost": found.added_cost, "moved_steps": found.moved_steps, "later": later}
    return json.dumps(facts, indent=1, ensure_ascii=False).encode()
