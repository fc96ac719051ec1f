"""Problems for tests: typed in a few lines, or drawn at random."""

import io
import random
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from datetime import date, datetime, timedelta
from unittest import mock

import pytest

from rhfsp_core import InputError
from rhfsp_core.cli import main
from rhfsp_core.model.clock import DAY, HOUR, Clock
from rhfsp_core.model.problem import (
    HOLIDAY,
    Changeover,
    DatedPrice,
    Downtime,
    Job,
    Machine,
    Problem,
    Shift,
    Step,
    TariffRow,
)
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.reader import grids_in, read_sheets
from rhfsp_core.system.locations import samples_folder

QUARTER = 900
SAMPLES = ("pcb-plant-week", "moulder-week", "wafer-line", "paper-example", "paper-table-3")
ONE_STEP = {
    "jobs": "job,stage,hours\nA,Cut,1",
    "machines": "machine,stage,power_kw\nSaw,Cut,1",
    "tariff": "from,to,price\n0,24,1",
}


def sample(name):
    return samples_folder() / f"{name}.xlsx"


def read_sources(sources, report=None):
    report = report or Report()
    grids = grids_in(sources, report)
    report.raise_faults()
    return read_sheets(grids, report)


def typed(report=None, **files):
    """A one-step shop, with some of its CSV files replaced, added, or left out by None."""
    texts = {name: text for name, text in (ONE_STEP | files).items() if text is not None}
    return read_sources(
        [Source(f"{name}.csv", text.encode() if isinstance(text, str) else text) for name, text in texts.items()],
        report,
    )


def faults_of(**files):
    with pytest.raises(InputError) as caught:
        typed(**files)
    return caught.value.faults


def csv_files(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return [folder / f"{name}.csv" for name in texts]


def settings_csv(**values):
    return "setting,value\n" + "\n".join(f"{name},{value}" for name, value in values.items())


def rhfsp(*arguments):
    """The command, in this process: starting Python takes longer than most commands do."""
    command, out, err = ["rhfsp", *map(str, arguments)], io.StringIO(), io.StringIO()
    with mock.patch("sys.argv", command), redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as end:
        main()
    return subprocess.CompletedProcess(command, end.value.code, out.getvalue(), err.getvalue())


def rhfsp_process(*arguments, **options):
    command = [sys.executable, "-m", "rhfsp_core", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=False, **options)


def random_problem(seed, rules=True):
    """Every time is a multiple of a quarter-hour. With `rules`, each plant rule is used by about half the seeds."""
    rng = random.Random(seed)

    def sometimes():
        return rules and rng.random() < 0.55

    def quarters(low, high):
        return QUARTER * rng.randint(int(4 * low), int(4 * high))

    stages = [f"S{number}" for number in range(rng.randint(1, 3))]
    machines = tuple(
        Machine(
            f"{stage}-{number}",
            stage,
            rng.choice([1.0, 2.0]),
            float(rng.randint(0, 40)),
            float(rng.randint(0, 6)),
            sometimes(),
        )
        for stage in stages
        for number in range(rng.randint(1, 3))
    )

    def step(number):
        stage = rng.choice(stages)
        names = [machine.name for machine in machines if machine.stage == stage]
        allowed = tuple((name, rng.choice([None, 0.75, 2.0])) for name in rng.sample(names, rng.randint(1, len(names))))
        return Step(number, stage, rng.randint(1, 8) / 2, allowed if sometimes() and sometimes() else ())

    has_dates = sometimes()
    jobs = tuple(
        Job(
            f"J{number}",
            tuple(map(step, range(1, rng.randint(2, 5)))),
            release=quarters(0, 12) if has_dates and sometimes() else 0,
            due=quarters(4, 60) if has_dates and sometimes() else None,
            family=rng.choice(["A", "B", "C", None]) if rules else None,
        )
        for number in range(rng.randint(1, 6))
    )

    def price():
        return rng.choice([0.0, -0.05, 0.1, 0.25, 0.4, 1.15])

    cycle = 2 * DAY if sometimes() and sometimes() else DAY
    cuts = sorted(rng.sample(range(0, DAY, QUARTER), 3)) if cycle == DAY else [0, quarters(1, 47), cycle]
    ends = [*cuts[1:], cuts[0]] if cycle == DAY else cuts[1:]
    tariff = [TariffRow(start, end, price()) for start, end in zip(cuts, ends, strict=False)]
    idle = rng.choice(["between", "always"])
    if not rules:
        return Problem(jobs, machines, tuple(tariff), idle=idle)

    if cycle == DAY and sometimes():
        tariff.append(TariffRow(20 * HOUR, quarters(1, 9), price(), "weekend", (5, 6, *[HOLIDAY] * sometimes())))
    if cycle == DAY and sometimes():
        tariff.append(
            TariffRow(
                quarters(0, 11),
                quarters(12, 24),
                price(),
                None,
                (),
                rng.choice([((3, 28), (10, 31)), ((12, 31), (2, 29))]),
            )
        )
    eve = rng.choice([datetime(2027, 3, 27), datetime(2027, 10, 30), datetime(2028, 2, 28), datetime(2026, 12, 30)])
    targets = [None, *stages, *(machine.name for machine in machines)]
    shifts = [
        Shift(
            rng.choice(targets),
            begin := quarters(0, 23.75),
            (begin + quarters(6, 16)) % DAY,
            rng.choice([(), (0, 1, 2, 3, 4), (1, 3, 5, 6)]),
        )
        for _ in range(rng.randint(1, 3) * sometimes())
    ]
    downtime = [
        Downtime(rng.choice(targets), begin := quarters(0, 30), begin + quarters(0.25, 9))
        for _ in range(2 * sometimes())
    ]
    pairs = {
        (rng.choice(targets), rng.choice(["A", "B", "C", None]), rng.choice(["A", "B", "C", None])): rng.randint(0, 10)
        / 4
        for _ in range(10 * sometimes())
    }
    prices = [DatedPrice(hour * HOUR, (hour + 1) * HOUR, price()) for hour in range(-2, 20) if hour != 7] * sometimes()
    return Problem(
        jobs,
        machines,
        tuple(tariff),
        tuple(prices),
        tuple(shifts),
        tuple(downtime),
        tuple(Changeover(*key, hours) for key, hours in pairs.items()),
        clock=Clock(eve + timedelta(seconds=quarters(0, 23)), rng.choice([None, "Europe/Berlin", "Asia/Kathmandu"])),
        idle=idle,
        holidays=(date.fromordinal(eve.toordinal() + 2),) * sometimes(),
    )
