"""rhfsp compare and generate, and the running of a study."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from rhfsp_core.cli import options
from rhfsp_core.cli.outputs import named_like, require_writable, write_outputs
from rhfsp_core.cli.terminal import print_table, progress_bar, stop_on_signal
from rhfsp_core.model.errors import InputError, NoPlanError
from rhfsp_core.model.parameters import ALGORITHM_NAMES, Parameters
from rhfsp_core.report.listings.listing import Listing
from rhfsp_core.system.atomic import write_atomically

if TYPE_CHECKING:
    from rhfsp_core.studies.batch import Batch

Runs = Annotated[int, Option(help="Runs of each, with consecutive seeds.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead of local cores.")]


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

    require_writable(excel_out, inputs=inputs.paths)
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


def generate(
    file: Annotated[Path, Argument(help="The workbook to write.", show_default=False, callback=named_like(".xlsx"))],
    seed: Annotated[int, Option(min=0, help="The same seed gives the same shop.")] = 1,
    jobs: Annotated[int | None, Option(min=1, max=3000, help="Default: 10 to 20.")] = None,
    stages: Annotated[int | None, Option(min=1, max=10, help="Default: 5 to 10.")] = None,
) -> None:
    """Make a shop within the ranges of the paper's Table 3."""
    from rhfsp_core.report.template import problem_workbook
    from rhfsp_core.studies.generator import generate_shop

    write_atomically(file, problem_workbook(generate_shop(seed, jobs, stages)))


@contextmanager
def finished_runs(batch: "Batch", workers: int | None, scheduler: str | None) -> Iterator["Batch"]:
    """Run the batch. The loss of a cluster is raised only after what had finished is handed over."""
    from rhfsp_core.studies.cluster import SchedulerLostError

    lost = None
    try:
        with stop_on_signal() as stop, progress_bar(batch.status) as show:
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
