"""rhfsp solve and evaluate."""

import csv
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, NamedTuple

from typer import Option

from rhfsp_core.analysis.accounts import job_finishes
from rhfsp_core.cli import options
from rhfsp_core.cli.outputs import is_stream, named_like, require_writable, write_outputs
from rhfsp_core.cli.terminal import print_table, progress_bar, stop_on_signal
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.result import NAMED_PLANS, Result
from rhfsp_core.report.wording import with_currency

NoShift = Annotated[bool, Option("--no-shift", help="Start everything as early as possible.")]
CsvOut = Annotated[
    Path | None,
    Option("--csv", help="Write one row for each operation, for an ERP system.", callback=named_like(".csv")),
]


class _Files(NamedTuple):
    json: Path | None
    excel: Path | None
    csv: Path | None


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
    csv_out: CsvOut = None,
    plan: Annotated[
        str, Option(help="For --excel and --csv: fastest, cheapest, balanced, steadiest or a number.")
    ] = "balanced",
) -> None:
    """Search for plans and print them. Ctrl-C keeps the best so far."""
    require_writable(json_out, excel_out, csv_out, inputs=inputs.paths)
    if plan.lower() not in NAMED_PLANS and not (plan.isdecimal() and int(plan)):
        raise InputError.at("--plan", f"There is no plan '{plan}'.", f"Use {', '.join(NAMED_PLANS)} or a number.")
    problem = inputs.read(deadline=deadline) if deadline else inputs.read()
    with stop_on_signal() as stop, progress_bar("Preparing (the first time, this takes about a minute)") as show:
        from rhfsp_core.search import solving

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
        show(1.0, "Working out how little any plan could cost")
        _hand_over(result, _Files(json_out, excel_out, csv_out), plan, stop)


@options.with_inputs
def evaluate(
    inputs: options.Inputs,
    order: Annotated[str | None, Option(help="Job names with commas between them. Default: as listed.")] = None,
    no_shift: NoShift = False,
    json_out: options.JsonOut = None,
    excel_out: options.ExcelOut = None,
    csv_out: CsvOut = None,
) -> None:
    """Work out the plan for one order of the jobs."""
    require_writable(json_out, excel_out, csv_out, inputs=inputs.paths)
    problem = inputs.read()
    from rhfsp_core.search import solving

    names = None
    if order is not None:
        names = [name.strip() for row in csv.reader(order.splitlines(), skipinitialspace=True) for name in row]
    _hand_over(
        solving.evaluate(problem, names, right_shift=not no_shift), _Files(json_out, excel_out, csv_out), "fastest"
    )


def _hand_over(result: Result, files: _Files, choice: str, stop: threading.Event | None = None) -> None:
    from rhfsp_core.bounding.tightening import tighten_bounds
    from rhfsp_core.report.sentences import least_cost

    last = len(result.plans)
    is_beyond_last = choice.isdecimal() and int(choice) > last
    picked = str(last) if is_beyond_last else choice
    # The plans are shown before the bounds are worked on. A closed pipe, as in `| head`, must not cost the files.
    try:
        _print_front(result)
        if not (files.json and is_stream(files.json.resolve())):
            sys.stdout.flush()
    finally:
        proved = tighten_bounds(result, stop=stop)
        write_outputs(_outputs(proved, files, picked))
    plan = proved.pick(picked)
    if proved is not result and (claim := least_cost(proved.problem, plan)):
        print(f"Plan {proved.number_of(plan)}: {claim}", file=sys.stderr)
    if is_beyond_last and (files.excel or files.csv):
        what = f"There is no plan {choice}: the search found {last}."
        raise InputError.at("--plan", what, f"The last one, plan {last}, was written instead.")


def _outputs(result: Result, files: _Files, choice: str) -> Iterator[tuple[Path, bytes]]:
    if files.json:
        from rhfsp_core.storage.result_file import result_to_json

        yield files.json, result_to_json(result)
    if files.excel:
        from rhfsp_core.report.export.workbook import plan_workbook

        yield files.excel, plan_workbook(result, result.pick(choice))
    if files.csv:
        from rhfsp_core.report.export.operations_csv import plan_csv

        yield files.csv, plan_csv(result, result.pick(choice))


def _print_front(result: Result) -> None:
    problem, plans, costs = result.problem, result.plans, dict[str, list[float]]()
    if problem.has_wages:
        costs = {"electricity": [plan.cost for plan in plans], "labour": [plan.labour_cost for plan in plans]}
    costs["total" if costs else "cost"] = [plan.total_cost for plan in plans]
    costs["before right-shift"] = [plan.total_cost_before_shift for plan in plans]
    columns = {
        "plan": [str(number) for number in range(1, len(plans) + 1)],
        "makespan (h)": [f"{plan.makespan_h:.4f}" for plan in plans],
        "finish": [problem.clock.label(plan.makespan) for plan in plans],
        **{with_currency(name, problem.currency): [f"{each:,.2f}" for each in own] for name, own in costs.items()},
        "kWh": [f"{plan.energy_kwh:,.1f}" for plan in plans],
    }
    if problem.has_carbon:
        columns["CO₂ (kg)"] = [f"{plan.carbon_kg:,.1f}" for plan in plans]
    if problem.has_published_plan:
        columns["changes"] = [str(plan.changes) for plan in plans]
    if is_unequally_late := len({plan.lateness for plan in plans}) > 1:
        columns["late (h)"] = [f"{plan.lateness_h:,.2f}" for plan in plans]
    columns[""] = [", ".join(result.names_of(plan)) for plan in plans]
    print_table(list(columns), zip(*columns.values(), strict=True))
    if all(plan.lateness for plan in plans):
        each = "" if is_unequally_late else f" Each is {result.fastest.lateness_h:,.2f} h late in total."
        print(f"\nNo plan was found that keeps every due date.{each} In plan 1:")
        late = (finish for finish in job_finishes(problem, result.fastest) if finish.lateness)
        print_table(["late job", "by (h)"], ([finish.job.order, f"{finish.lateness / HOUR:,.2f}"] for finish in late))
        if len(plans) == 1 and result.parameters and not problem.lateness_allowance:
            print("To see what more lateness would save, add --answer lateness_allowance=HOURS.")
    if result.stopped:
        print("Stopped early; these are the best plans so far.", file=sys.stderr)
