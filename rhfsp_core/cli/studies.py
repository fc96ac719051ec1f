"""rhfsp compare, what-if and generate."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from rhfsp_core.cli import options
from rhfsp_core.cli.outputs import require_writable, write_outputs
from rhfsp_core.cli.terminal import print_faults, print_table, progress_bar, stop_on_ctrl_c
from rhfsp_core.figures.listings.listing import Listing
from rhfsp_core.model.errors import InputError, NoPlanError
from rhfsp_core.model.parameters import ALGORITHM_NAMES, Parameters
from rhfsp_core.reading.cells.grid import Grid
from rhfsp_core.reading.cells.moments import MomentReader
from rhfsp_core.reading.cells.numbers import NumberReader
from rhfsp_core.writing.atomic import write_atomically

if TYPE_CHECKING:
    from rhfsp_core.studies.batch import Batch

Runs = Annotated[int, Option(help="Runs of each, with consecutive seeds.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead of local cores.")]
_CHANGES = "Changes (each is one scenario, and may be repeated)"


def _change(meaning: str, metavar: str | None = None) -> Any:
    return Option(help=meaning, metavar=metavar, rich_help_panel=_CHANGES)


@options.with_inputs
def compare(
    inputs: options.Inputs,
    algorithms: Annotated[str, Option(help="With commas between them.")] = ",".join(ALGORITHM_NAMES),
    runs: Runs = 10,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    seconds: options.Seconds = None,
    population: options.Population = 50,
    seed: options.Seed = 1,
    workers: options.Workers = None,
    scheduler: Scheduler = None,
    excel_out: options.ExcelOut = None,
) -> None:
    """Compare algorithms at equal iterations (default: 100), evaluations or time. Ctrl-C keeps the finished runs."""
    from rhfsp_core.studies.comparison import Comparison, comparison_batch
    from rhfsp_core.studies.workbook import study_workbook

    require_writable(excel_out)
    parameters = Parameters(
        seconds=seconds, iterations=iterations, evaluations=evaluations, population=population, seed=seed
    )
    problem = inputs.read()
    names = [name.strip().lower() for name in algorithms.split(",")]
    with finished_runs(comparison_batch(problem, names, parameters, runs), workers, scheduler) as batch:
        study = Comparison(batch)
        if study.failure or not study.complete:
            raise NoPlanError(study.failure or "It was stopped before every algorithm had run once.")
        print_listing(study.summary())
        print_listing(study.t_tests())
        if excel_out:
            write_outputs([(excel_out, study_workbook(study))])


@options.with_inputs
def what_if(
    inputs: options.Inputs,
    tariff: Annotated[list[Path] | None, _change("Another tariff or price file.")] = None,
    stretch: Annotated[list[int] | None, _change("Tariff periods this many times as long.")] = None,
    mix: Annotated[list[float] | None, _change("Each stage's speed and power shared this much to 1.")] = None,
    change_machine: Annotated[list[str] | None, _change("Another speed and power.", "NAME,SPEED,KW")] = None,
    add_machine: Annotated[list[str] | None, _change("One more like this.", "NAME")] = None,
    remove_machine: Annotated[list[str] | None, _change("Without this machine.", "NAME")] = None,
    down: Annotated[list[str] | None, _change("Closed between two hours or dates.", "NAME,FROM,TO")] = None,
    no_shift: Annotated[bool, Option("--no-shift", help="Without right-shift.", rich_help_panel=_CHANGES)] = False,
    algorithm: options.Algorithm = "refined",
    runs: Runs = 3,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 1,
    workers: options.Workers = None,
    scheduler: Scheduler = None,
    excel_out: options.ExcelOut = None,
) -> None:
    """Try changes against the plant as it is. Ctrl-C keeps the finished runs."""
    from rhfsp_core.reading.reader import grids_in
    from rhfsp_core.studies import scenarios
    from rhfsp_core.studies.what_if import WhatIf, what_if_batch
    from rhfsp_core.studies.workbook import study_workbook

    require_writable(excel_out)
    parameters = Parameters(algorithm, seconds, iterations, seed=seed)
    problem, report = inputs.read(), inputs.new_report()
    numbers = NumberReader.for_cells([], Grid("", None, []), report)
    moments = MomentReader(problem.clock, report.answers.get("date-order"))
    changes = [scenarios.stretched_tariff(problem, factor) for factor in stretch or []]
    changes += [scenarios.machine_mix(problem, ratio) for ratio in mix or []]
    changes += [scenarios.added_machine(problem, name) for name in add_machine or []]
    changes += [scenarios.removed_machine(problem, name) for name in remove_machine or []]
    if no_shift:
        changes.append(scenarios.without_right_shift(problem))
    with report.at("--change-machine"):
        for name, speed, power in map(_three_parts, change_machine or []):
            changes.append(scenarios.changed_machine(problem, name, numbers.number(speed), numbers.number(power)))
    with report.at("--down"):
        for name, start, end in map(_three_parts, down or []):
            times = moments.moment(start, numbers), moments.moment(end, numbers, end_of_day=True)
            changes.append(scenarios.machine_down(problem, name, *times))
    for path in tariff or []:
        grids = grids_in([path], report)
        report.raise_faults()
        changes.append(scenarios.other_prices(problem, grids, report))
    print_faults(report.notes, "warning")
    report.raise_faults()
    with finished_runs(what_if_batch(problem, changes, parameters, runs), workers, scheduler) as batch:
        study = WhatIf(batch)
        print_listing(study.summary())
        print(*(f"{name}: {sentence}" for name in study.names if (sentence := study.sentence(name))), sep="\n")
        if excel_out:
            write_outputs([(excel_out, study_workbook(study))])


def generate(
    file: Annotated[Path, Argument(help="The workbook to write.", show_default=False)],
    seed: Annotated[int, Option(min=0, help="The same seed gives the same shop.")] = 1,
    jobs: Annotated[int | None, Option(min=1, max=3000, help="Default: 10 to 20.")] = None,
    stages: Annotated[int | None, Option(min=1, max=10, help="Default: 5 to 10.")] = None,
) -> None:
    """Make a shop within the ranges of the paper's Table 3."""
    from rhfsp_core.studies.generator import generate_shop
    from rhfsp_core.writing.template import problem_workbook

    write_atomically(file, problem_workbook(generate_shop(seed, jobs, stages)))


def _three_parts(text: str) -> list[str]:
    if len(parts := [part.strip() for part in text.rsplit(",", 2)]) != 3:
        raise InputError.at(text, "Three values are needed, with commas between them.", "See rhfsp what-if --help.")
    return parts


@contextmanager
def finished_runs(batch: "Batch", workers: int | None, scheduler: str | None) -> Iterator["Batch"]:
    """Run the batch. The loss of a cluster is raised only after what had finished is handed over."""
    from rhfsp_core.studies.cluster import SchedulerLostError

    lost = None
    try:
        with stop_on_ctrl_c() as stop, progress_bar(batch.status) as show:
            batch.run(stop, lambda _: show(batch.fraction, batch.status), workers, scheduler)
    except SchedulerLostError as error:
        lost = InputError.at("--scheduler", str(error), "Check the cluster, and run the study again for the rest.")
    if batch.fraction < 1:
        print(f"Stopped with {len(batch.outcomes)} of {batch.total} runs done.\n")
    with suppress(NoPlanError) if lost else nullcontext():
        yield batch
    if lost:
        raise lost


def print_listing(listing: Listing) -> None:
    print_table(list(listing.columns), listing.as_text())
    print()
