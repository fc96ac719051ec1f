import inspect
import json
import os
import signal
import subprocess
import sys

import pytest
from openpyxl import load_workbook

import rhfsp_core
from tests.shops import SAMPLES, rhfsp, rhfsp_process, sample

PAPER = sample("paper-example")


def test_the_public_api():
    assert rhfsp_core.__all__ == [
        "InputError",
        "Model",
        "NoPlanError",
        "advance",
        "evaluate",
        "export_plan",
        "read_problem",
        "simulate",
        "solve",
        "tighten_bounds",
    ]
    assert all(inspect.getdoc(getattr(rhfsp_core, name)) for name in rhfsp_core.__all__)


def test_the_version():
    assert rhfsp_process("--version").stdout == f"rhfsp {rhfsp_core.__version__}\n"


def test_evaluate_writes_the_result_format(tmp_path):
    assert rhfsp_process("evaluate", PAPER, "--order", "2,1,3,4", "--json", tmp_path / "out.json").returncode == 0
    stored = json.loads((tmp_path / "out.json").read_text())
    (plan,) = stored["plans"]
    assert (stored["format"], plan["makespan_h"], plan["cost"], plan["cost_before_shift"]) == pytest.approx(
        (1, 7.833333, 184.16, 185.28)
    )
    first = next(operation for operation in plan["operations"] if operation["job"] == "J2")
    assert [first[key] for key in ("step", "machine", "start_h", "end_h")] == [
        1,
        "M3",
        0,
        pytest.approx(1 / 3, abs=1e-6),
    ]


def test_solve_exports_the_chosen_plan_within_the_deadline(tmp_path):
    run = rhfsp(
        "solve",
        PAPER,
        "--iterations",
        50,
        "--deadline",
        9,
        "--json",
        tmp_path / "a.json",
        "--excel",
        tmp_path / "a.xlsx",
        "--plan",
        "cheapest",
    )
    cheapest = json.loads((tmp_path / "a.json").read_text())["plans"][-1]
    assert cheapest["makespan_h"] <= 9
    assert f"{cheapest['cost']:.2f}" in run.stdout
    assert dict(load_workbook(tmp_path / "a.xlsx")["Summary"].values)["Cost (CNY)"] == pytest.approx(cheapest["cost"])


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["check", "missing.xlsx"], 2, "cannot be opened"),
        (["solve", PAPER, "--population", 10**9], 2, "population"),
        (["solve", PAPER, "--json", "no/such/folder.json"], 2, "folder does not exist"),
        (["solve", PAPER, "--deadline", 2], 3, "bottleneck, stage S2"),
        (["prices", PAPER], 2, "No dates with values"),
        (["what-if", PAPER, "--down", "M9,1,2"], 2, "'M9' is not a machine"),
        (["compare", PAPER, "--algorithms", "imoalo"], 2, "two algorithms"),
    ],
)
def test_exit_statuses(arguments, status, message):
    run = rhfsp(*arguments)
    assert (run.returncode, message in run.stderr, "Traceback" in run.stderr) == (status, True, False)


def test_samples_and_check(tmp_path):
    rhfsp("samples", tmp_path)
    assert {path.stem for path in tmp_path.glob("*.xlsx")} == {*SAMPLES, "template"}
    understood = json.loads(rhfsp("check", tmp_path / "pcb-plant-week.xlsx").stdout)
    assert understood["Jobs"][0] == {
        "job": "A11",
        "step": 10,
        "stage": "Drilling",
        "hours": 3.5,
        "family": "Green",
        "due": "2027-05-04",
        "batch_places": 120,
    }


def test_prices_asks_and_then_prints_csv(tmp_path):
    (file := tmp_path / "p.csv").write_text("Time,Price\n2027-07-01 00:00,50\n2027-07-01 00:15,60")
    assert "--unit" in rhfsp("prices", file, "--timezone", "Europe/Berlin").stderr
    lines = rhfsp("prices", file, "--timezone", "Europe/Berlin", "--unit", "MWh").stdout.splitlines()
    assert lines[::2] == ["from,to,price", "2027-07-01T00:15:00+02:00,2027-07-01T00:30:00+02:00,0.06"]


def test_the_studies(tmp_path):
    rhfsp("generate", shop := tmp_path / "shop.xlsx", "--jobs", 5, "--stages", 2)
    assert "p, IMOALO against MOPSO" in rhfsp("compare", shop, "--runs", 2, "--iterations", 2).stdout
    output = rhfsp(
        "what-if",
        shop,
        "--runs",
        2,
        "--iterations",
        2,
        "--stretch",
        2,
        "--down",
        "M1.1,0,9",
        "--no-shift",
        "--excel",
        tmp_path / "w.xlsx",
    ).stdout
    assert "Without right-shift: The fastest plan" in output
    assert load_workbook(tmp_path / "w.xlsx")["Scenarios"].max_row == 5


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("signals", [[signal.SIGINT], [signal.SIGTERM] * 2], ids=["Ctrl-C", "timeout"])
def test_a_signal_writes_the_best_front_so_far(tmp_path, signals):
    screen, terminal = os.openpty()
    command = [
        sys.executable,
        "-m",
        "rhfsp_core",
        "solve",
        sample("wafer-line"),
        "--seconds",
        "3600",
        "--json",
        tmp_path / "out.json",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm", "TTY_INTERACTIVE": "1"}
    ) as process:
        os.close(terminal)
        while b" plans" not in os.read(screen, 4096):
            pass
        for each in signals:
            process.send_signal(each)
    os.close(screen)
    stored = json.loads((tmp_path / "out.json").read_text())
    assert (process.returncode, stored["stopped"], bool(stored["plans"])) == (0, True, True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(
    ("line", "count", "message"),
    [("A,Cut,1\n", 600_000, "rows"), ("," * 999 + "\n", 20_000, "cells"), ("x", 60 * 2**20, "larger than")],
    ids=range(3),
)
def test_oversized_files_are_refused_under_a_cap_on_memory_and_time(tmp_path, line, count, message):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    (tmp_path / "jobs.csv").write_text("job,stage,hours\n" + line * count)
    run = rhfsp_process("check", tmp_path / "jobs.csv", preexec_fn=cap, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert (run.returncode, message in run.stderr) == (2, True)
