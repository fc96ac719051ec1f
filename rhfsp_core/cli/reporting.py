"""rhfsp report."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rhfsp_core.cli import options
from rhfsp_core.cli.outputs import named_like, require_writable, write_outputs
from rhfsp_core.cli.terminal import print_faults
from rhfsp_core.model.errors import Fault
from rhfsp_core.model.result import Result

_PLANT_PLAN_HELP = "The plant's own plan, as the baseline: a list of order, step, machine and start."


def report(
    saved: Annotated[Path, Argument(metavar="RESULT", help="A result file.", show_default=False, readable=False)],
    out: Annotated[Path, Option(help="The HTML file to write.", show_default=False, callback=named_like(".html"))],
    plan: Annotated[str, Option(help="fastest, balanced, cheapest, steadiest or a number.")] = "balanced",
    plant_plan: Annotated[Path | None, Option(metavar="FILE", help=_PLANT_PLAN_HELP, readable=False)] = None,
    answer: options.Answers = None,
) -> None:
    """Write a report on one plan for a manager. It needs no network, and prints on two A4 pages."""
    from rhfsp_core.report.manager.page import manager_report

    require_writable(out, inputs=filter(None, (saved, plant_plan)))
    result = options.read_result(saved)
    chosen = result.pick(plan)
    if plant_plan:
        result = _with_plant_plan(result, options.Inputs([plant_plan], answer))
    write_outputs([(out, manager_report(result, chosen, saved.stem))])


def _with_plant_plan(result: Result, inputs: options.Inputs) -> Result:
    from rhfsp_core.reading.plant_plan import read_plant_plan
    from rhfsp_core.reading.reader import grids_in
    from rhfsp_core.search.plant_plan import repaired_plant_plan

    reading = inputs.new_report()
    try:
        grids = grids_in(inputs.files, reading)
        reading.raise_faults()
        plant = repaired_plant_plan(result.problem, read_plant_plan(result.problem, grids, reading))
    finally:
        print_faults(reading.notes, "warning")
    repairs = (Fault(job if step is None else f"{job} step {step}", what) for job, step, what in plant.repairs)
    print_faults(repairs, "repaired")
    return replace(result, plant_plan=plant)
