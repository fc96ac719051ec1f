"""rhfsp solve and evaluate."""

import csv
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from rhfsp_core.cli import options
from rhfsp_core.cli.terminal import print_table, progress_bar, stop_on_ctrl_c
from rhfsp_core.figures.accounts import job_finishes
from rhfsp_core.figures.wording import with_currency
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.result import NAMED_PLANS, Result
from rhfsp_core.writing.atomic import write_atomically

NoShift = Annotated[bool, Option("--no-shift", help="Start everything as early as possible.")]


@options.with_inputs
def solve(
    inputs: options.Inputs,
    algorithm: options.Algorithm = "refined",
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    population: options.Population = 50,
    seed: options.Seed = 1,
    workers: options.Workers = None,
    deadline: Annotated[str | None, Option(help="Hours from the start, or a date, by which every plan ends.")] = None,
    no_shift: NoShift = False,
    json_out: options.JsonOut = None,
    excel_out: options.ExcelOut = None,
    plan: Annotated[str, Option(help="For --excel: fastest, cheapest, balanced or a number.")] = "balanced",
) -> None:
    """Search for plans and print them. Ctrl-C keeps the best so far."""
    options.require_folders(json_out, excel_out)
    if plan.lower() not in NAMED_PLANS and not plan.isdecimal():
        raise InputError.at("--plan", f"There is no plan '{plan}'.", "Use fastest, balanced, cheapest or a number.")
    problem = inputs.read(deadline=deadline) if deadline else inputs.read()
    with stop_on_ctrl_c() as stop, progress_bar("Preparing (the first time, this takes half a minute)") as show:
        from rhfsp_core import solving

        result = solving.solve(
            problem,
            stop=stop,
            on_progress=lambda progress: show(progress.fraction, f"{len(progress.points)} plans"),
            algorithm=algorithm,
            seconds=seconds,
            iterations=iterations,
            evaluations=evaluations,
            population=population,
            seed=seed,
            workers=workers,
            right_shift=not no_shift,
        )
        _hand_over(result, json_out, excel_out, plan)


@options.with_inputs
def evaluate(
    inputs: options.Inputs,
    order: Annotated[str | None, Option(help="Job names with commas between them. Default: as listed.")] = None,
    no_shift: NoShift = False,
    json_out: options.JsonOut = None,
    excel_out: options.ExcelOut = None,
) -> None:
    """Work out the plan for one order of the jobs."""
    options.require_folders(json_out, excel_out)
    problem = inputs.read()
    from rhfsp_core import solving

    names = None
    if order is not None:
        names = [name.strip() for row in csv.reader(order.splitlines(), skipinitialspace=True) for name in row]
    _hand_over(solving.evaluate(problem, names, right_shift=not no_shift), json_out, excel_out, "fastest")


def _hand_over(result: Result, json_out: Path | None, excel_out: Path | None, choice: str) -> None:
    if json_out:
        from rhfsp_core.storage.result_file import result_to_json

        write_atomically(json_out, result_to_json(result))
    _print_front(result)
    if excel_out:
        from rhfsp_core.writing.export.workbook import export_plan

        export_plan(result, result.pick(choice), excel_out)


def _print_front(result: Result) -> None:
    problem = result.problem
    costs = (with_currency(title, problem.currency) for title in ("cost", "before right-shift"))
    header = ["plan", "makespan (h)", "finish", *costs, "kWh", ""]
    rows = (
        [
            str(number),
            f"{p.makespan_h:.4f}",
            problem.clock.label(p.makespan),
            f"{p.cost:,.2f}",
            f"{p.cost_before_shift:,.2f}",
            f"{p.energy_kwh:,.1f}",
            ", ".join(result.names_of(p)),
        ]
        for number, p in enumerate(result.plans, 1)
    )
    print_table(header, rows)
    if result.fastest.lateness:
        print(
            f"\nNo plan was found that keeps every due date. Each is {result.fastest.lateness_h:,.2f} h late in total."
            " In plan 1:"
        )
        late = (finish for finish in job_finishes(problem, result.fastest) if finish.lateness)
        print_table(["late job", "by (h)"], ([finish.job.name, f"{finish.lateness / HOUR:,.2f}"] for finish in late))
    if result.stopped:
        print("Stopped early; these are the best plans so far.", file=sys.stderr)
