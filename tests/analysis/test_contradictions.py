import random
import subprocess
import sys

import pytest

from rhfsp_core.analysis.contradictions import contradictions
from rhfsp_core.model.status import operation_status, status_row, with_rows
from tests.shops import ONE_STEP, csv_files, faults_of, typed
from tests.solved_plants import plants_with_plans

SHOP = {
    "jobs": "job,step,stage,hours,family,max_wait\n"
    "A,1,Cut,2,x,\nA,2,Bake,3,,4\nB,1,Cut,2,y,\nB,2,Bake,3,,\nC,1,Bake,3,x,",
    "machines": "machine,stage,power_kw,batch_capacity\nSaw,Cut,1,\nOven,Bake,1,2",
    "downtime": "machine,from,to\nSaw,20,22",
    "changeovers": "machine,from_family,to_family,hours\nSaw,x,y,1",
}


def shop_with(rows):
    return SHOP | {"status": "job,step,status,machine,start,end\n" + rows.replace("; ", "\n")}


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ("A,1,running,Saw,-1,; B,1,running,Saw,,1", "D3", "one job at a time. See status.csv, cell C2"),
        ("A,2,running,Oven,-1,; B,2,running,Oven,-1,", "D3", "recipes differ"),
        ("A,1,running,Saw,-1,; A,2,done,,,", "C2", "status.csv, cell C3 says that step 2 is done"),
        ("A,1,running,Saw,-3,", "F2", "would have ended"),
        ("A,1,running,Saw,1,2", "E2", "starts after"),
        ("A,1,done,Saw,,1", "F2", "ends after"),
        ("A,1,pinned,Oven,,", "D2", "cannot run on"),
        ("A,1,pinned,Saw,-1,", "E2", "before the plan's start"),
        ("A,1,pinned,Saw,21,", "E2", "closed then"),
        ("A,1,pinned,Saw,19,", "E2", "closes before"),
        ("A,2,pinned,Oven,1,", "E2", "do not let it start before day 1, 02:00"),
        ("A,1,running,Saw,,5; A,2,pinned,Oven,4,", "E3", "before day 1, 05:00. See status.csv, cell C2"),
        ("A,1,pinned,Saw,0,; B,1,pinned,Saw,1,", "E3", "'A' step 1 holds the machine"),
        ("A,1,pinned,Saw,0,; B,1,pinned,Saw,2.5,", "E3", "changeover from 'x' needs 1 h"),
        ("A,1,pinned,Saw,0,; A,2,pinned,Oven,7,", "E3", "within 4 h after step 1"),
    ],
)
def test_a_contradiction_names_its_cells(rows, cell, words):
    (fault,) = faults_of(**shop_with(rows))
    assert fault.where == f"status.csv, cell {cell}"
    assert words in fault.what


@pytest.mark.parametrize(
    "rows",
    [
        "A,2,running,Oven,-1,; C,1,running,Oven,-1,",
        "A,1,pinned,Saw,0,; B,1,pinned,Saw,3,; A,2,pinned,Oven,6,; C,1,pinned,Oven,6,",
        "A,1,pinned,Saw,18,",
        "A,1,planned,Saw,21,; B,1,planned,Saw,21,",
    ],
)
def test_what_only_just_fits_is_no_contradiction(rows):
    assert len(typed(**shop_with(rows)).status) == rows.count(";") + 1


def test_no_pins_that_a_plan_keeps_are_called_a_contradiction():
    for seed, (problem, plan) in enumerate(plants_with_plans()):
        rng, status = random.Random(seed), operation_status(problem)
        for share in (0.3, 1):
            chosen = [
                i for i, row in enumerate(status) if rng.random() < share and not (row and row.status == "running")
            ]
            pins = [status_row(problem, i, "pinned", plan.machine[i], plan.timing.start[i]) for i in chosen]
            assert not contradictions(with_rows(problem, pins)), seed


def test_a_workbook_without_pinned_starts_is_read_without_the_engine(tmp_path):
    files = csv_files(tmp_path, **ONE_STEP | shop_with("A,1,running,Saw,-1,; B,1,pinned,Saw,,"))
    script = "import sys, rhfsp_core; rhfsp_core.read_problem(*sys.argv[1:]); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script, *files], check=False).returncode == 0
