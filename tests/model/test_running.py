import random
from dataclasses import replace

import numpy as np
import pytest

from rhfsp_core import evaluate
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.plan import Plan, Timing
from rhfsp_core.model.problem import Downtime, StepStatus
from rhfsp_core.model.result import Result
from rhfsp_core.model.status import interruptions, running_ends, with_downtime
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from rhfsp_core.verifier.status import StatusRules
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.by_hand import measured
from tests.shops import QUARTER, random_problem, settings_csv, typed


def press(start, end, down, shifts=None):
    return typed(
        jobs="job,stage,hours\nA,Press,10",
        machines="machine,stage,power_kw,can_pause\nP,Press,10,yes",
        status=f"job,step,status,machine,start,end\nA,1,running,P,{start},{end}",
        downtime="machine,from,to\n" + "\n".join(f"P,{first},{last}" for first, last in down),
        shifts=shifts and f"machine,from,to\nP,{shifts}",
        settings=settings_csv(start="2027-01-05 10:00"),
    )


@pytest.mark.parametrize(
    ("shop", "end"),
    [
        ((-4, 6, [(0, 24)]), 30),
        ((-4, 6, [(1, 3)]), 8),
        ((-4, "", [(1, 3), (7, 9)]), 10),
        ((-4, 6, [(-2, 3)]), 11),
        ((-4, 6, [(6, 9)]), 6),
        ((-4, 8, [(1, 3)]), 8),
        ((-4, 9, [(8, 12)]), 13),
        (("", 6, [(1, 3)]), 6),
        (("", 6, [(5, 7)]), 8),
        ((-4, 6, [(0, 8)], "06:00,18:00"), 26),
        ((-20, 2, [(0, 1)], "06:00,18:00"), 3),
        ((-4, 6, [(5, 7)], "06:00,14:00"), 21),
    ],
)
def test_a_running_step_keeps_its_open_hours_and_goes_on_after_the_repair(shop, end):
    assert evaluate(press(*shop)).fastest.makespan == end * HOUR


def test_the_repair_is_said_and_work_on_the_broken_machine_is_refused():
    problem = press(-4, 6, [(0, 24)])
    read_plain(plain_sheets(problem), report := Report())
    assert [note.what for note in report.notes] == [*interruptions(problem).values()]
    assert "ends Wed 6 Jan, 16:00" in report.notes[0].what
    assert evaluate(problem).fastest.energy_kwh == pytest.approx(60)
    with pytest.raises(BrokenPlanError, match="running on P until"):
        measured(problem, "P 0-6")


@pytest.mark.parametrize("end", [2, 6, 9])
def test_new_downtime_is_made_up_once_by_a_step_that_is_quick_usual_or_slow(end):
    problem = with_downtime(press(-4, end, [(100, 101)]), Downtime("Press", HOUR, 3 * HOUR))
    assert running_ends(problem) == {0: (end + 2) * HOUR}


@pytest.mark.parametrize("seed", range(25))
def test_the_verifier_and_the_model_agree_on_when_a_step_ends(seed):
    rng, problem = random.Random(seed), random_problem(seed)
    job, step, *_ = problem.operations[0]
    machine = rng.choice(list(problem.durations(step)))
    name, start = problem.machines[machine].name, rng.choice([None, 0, -QUARTER, -90 * QUARTER])
    edges = sorted(QUARTER * rng.randint(-8, 40) for _ in range(4))
    problem = replace(
        problem,
        status=(StepStatus(job.name, step.number, "running", name, start, QUARTER * rng.randint(1, 30)),),
        downtime=(*problem.downtime, Downtime(name, *edges[:2]), Downtime(None, *edges[2:])),
    )
    assert StatusRules(problem)._falls_free == {name: running_ends(problem)[machine]}


def test_a_result_that_the_last_release_stored_with_work_in_downtime_still_opens():
    problem = press(-4, 6, [(0, 24)])
    timing = Timing(np.array([0], np.int32), np.array([6 * HOUR], np.int32))
    stored = result_to_json(Result(problem, (Plan(np.array([0], np.int32), timing, timing, 0.0, 0.0, 0.0),)))
    assert result_from_json(stored, "week.json").fastest.makespan == 6 * HOUR
