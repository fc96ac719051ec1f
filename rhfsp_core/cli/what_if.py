"""rhfsp what-if."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from rhfsp_core.cli import options
from rhfsp_core.cli.outputs import require_writable, write_outputs
from rhfsp_core.cli.studies import Runs, Scheduler, finished_runs, print_listing
from rhfsp_core.cli.terminal import print_faults
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.workbook.values.moments import MomentReader

_CHANGES = "Changes (each is one scenario, and may be repeated)"


def _change(meaning: str, metavar: str | None = None) -> Any:
    return Option(help=meaning, metavar=metavar, rich_help_panel=_CHANGES)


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
    more: Annotated[
        list[str] | None, _change("More of a crew on each shift, or of a tool. -1: one fewer.", "NAME,COUNT")
    ] = None,
    more_on_shift: Annotated[
        list[str] | None, _change("The same, on the shift from that time.", "CREW,COUNT,TIME")
    ] = None,
    absent: Annotated[list[str] | None, _change("People or a tool away. No COUNT: one.", "NAME,FROM,TO,COUNT")] = None,
    delivery: Annotated[
        list[str] | None, _change("Late or short. No DUE: the next one.", "MATERIAL,DUE,ARRIVES,QUANTITY")
    ] = None,
    waits: Annotated[list[str] | None, _change("Hours before a stage. No MAX: no limit.", "STAGE,MIN,MAX")] = None,
    batch_capacity: Annotated[
        list[str] | None, _change("For a machine or stage. No PLACES: no batches.", "NAME,PLACES")
    ] = None,
    off_after: Annotated[
        list[str] | None, _change("For a machine, a stage or all. No HOURS: never off.", "NAME,HOURS,WARM_UP")
    ] = None,
    weight: Annotated[list[str] | None, _change("How often a job's lateness counts.", "JOB,WEIGHT")] = None,
    allowance: Annotated[list[float] | None, _change("So many weighted hours more lateness.", "HOURS")] = None,
    limit: Annotated[list[float] | None, _change("Another limit for the whole site.", "KW")] = None,
    contract: Annotated[list[str] | None, _change("The kW that are paid for anyway.", "KW|CHARGE,KW")] = None,
    solar: Annotated[list[str] | None, _change("More solar: peak power, and kWh per kW a day.", "KW|KW,YIELD")] = None,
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

    require_writable(excel_out, inputs=[*inputs.paths, *(tariff or [])])
    parameters = Parameters(algorithm, seconds, iterations, seed=seed)
    problem, report = inputs.read(), inputs.new_report()
    numbers = Grid("", None, []).number_reader([], report)
    moments = MomentReader(problem.clock, report.answers.get("date-order"))
    changes = [scenarios.stretched_tariff(problem, factor) for factor in stretch or []]
    changes += [scenarios.machine_mix(problem, ratio) for ratio in mix or []]
    changes += [scenarios.added_machine(problem, name) for name in add_machine or []]
    changes += [scenarios.removed_machine(problem, name) for name in remove_machine or []]
    if no_shift:
        changes.append(scenarios.without_right_shift(problem))
    with report.at("--change-machine"):
        for name, speed, power in _parts(change_machine, 3):
            changes.append(scenarios.changed_machine(problem, name, numbers.number(speed), numbers.number(power)))
    with report.at("--down"):
        for name, start, end in _parts(down, 3):
            times = moments.moment(start, numbers), moments.moment(end, numbers, end_of_day=True)
            changes.append(scenarios.machine_down(problem, name, *times))

    def optional(text: str) -> float | None:
        return numbers.number(text) if text else None

    with report.at("--more"):
        changes += [scenarios.other_count(problem, name, numbers.number(count)) for name, count in _parts(more, 2)]
    with report.at("--more-on-shift"):
        for name, count, start in _parts(more_on_shift, 3):
            shifts = scenarios.shifts_from(problem, name, numbers.clock_time(start))
            changes.append(scenarios.other_count(problem, name, numbers.number(count), shifts))
    with report.at("--absent"):
        for name, start, end, count in _parts(absent, 4):
            times = moments.moment(start, numbers), moments.moment(end, numbers, end_of_day=True)
            changes.append(scenarios.absent(problem, name, *times, numbers.number(count or 1)))
    with report.at("--delivery"):
        for name, due, arrives, quantity in _parts(delivery, 4):
            planned = scenarios.delivery_due(problem, name, moments.moment(due, numbers) if due else None)
            at = moments.moment(arrives, numbers) if arrives else planned.at
            changes.append(
                scenarios.changed_delivery(problem, planned, at, numbers.number(quantity or planned.quantity))
            )
    with report.at("--waits"):
        for stage, least, most in _parts(waits, 3):
            changes.append(scenarios.changed_waits(problem, stage, optional(least) or 0, optional(most)))
    with report.at("--batch-capacity"):
        changes += [scenarios.batch_capacity(problem, name, optional(size)) for name, size in _parts(batch_capacity, 2)]
    with report.at("--off-after"):
        for name, hours, warm_up in _parts(off_after, 3):
            changes.append(scenarios.switched_off(problem, name, optional(hours), optional(warm_up) or 0))
    with report.at("--weight"):
        changes += [scenarios.weighted_job(problem, job, numbers.number(times)) for job, times in _parts(weight, 2)]
    changes += [scenarios.allowed_lateness(problem, hours) for hours in allowance or []]
    changes += [scenarios.site_limit(problem, kw) for kw in limit or []]
    with report.at("--contract"):
        for charge, _, kw in (text.rpartition(",") for text in contract or []):
            changes.append(scenarios.contract(problem, charge or None, numbers.number(kw)))
    with report.at("--solar"):
        changes += [scenarios.solar(problem, *map(numbers.number, text.split(",", 1))) for text in solar or []]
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


def _parts(texts: list[str] | None, count: int) -> list[list[str]]:
    """Only the first part, a name, may hold commas."""
    split = [[part.strip() for part in text.rsplit(",", count - 1)] for text in texts or []]
    for parts in split:
        if len(parts) != count:
            what = f"{count} values are needed, with commas between them."
            raise InputError.at(",".join(parts), what, "See rhfsp what-if --help.")
    return split
