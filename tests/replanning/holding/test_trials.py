import pytest

from rhfsp_core import solve
from rhfsp_core.model.clock import HOUR
from rhfsp_core.replanning.changes.events import MachineDown
from rhfsp_core.replanning.holding import trials
from rhfsp_core.replanning.holding.pins import timed_pins
from rhfsp_core.replanning.holding.terms import Terms, held
from rhfsp_core.replanning.holding.waits import waits_after_running
from tests.replanning.morning import TWO_LOTS, at, situation
from tests.shops import settings_csv

KILN_DOWN = MachineDown("Kiln", at(7), at(19), "starts again")


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    monkeypatch.setattr(trials, "_SECONDS_TO_SEARCH", 0.1)


def tried(*events, pinned_hours=0, **shop):
    return held(situation(7, *events, **TWO_LOTS | shop).next_problem, Terms(pinned_hours * HOUR, with_trials=True))


def test_of_two_lots_that_need_the_one_oven_left_only_one_loses_its_limit():
    problem, lost_pins, lost_waits, _ = tried(KILN_DOWN)
    (lifted,) = [job.name for job in problem.jobs if job.steps[1].max_wait is None]
    assert lost_pins == []
    assert [text.partition(", but")[0] for text in lost_waits] == [
        f"'{lifted}' step 2 may wait 1 h, until Tue 5 Jan, 09:00"
    ]
    assert solve(problem, iterations=2).fastest.makespan == 7 * HOUR


def test_a_pin_gives_way_to_a_limit_and_the_other_pins_stay():
    """A and D must both enter the Oven by 13:00, but B is pinned there until 12:00. C is in nobody's way."""
    shop = {
        "jobs": "job,stage,hours,max_wait\nA,Cut,2,\nA,Bake,3,5\nD,Cut,2,\nD,Bake,3,5\nB,Bake,3,\nC,Cut,1,",
        "plan": "Saw 0-2, Kiln 2-5, Laser 0-2, Kiln 5-8, Oven 3-6, Saw 3-4",
    }
    problem, lost_pins, lost_waits, _ = tried(KILN_DOWN, pinned_hours=3, **shop)
    assert [row.job for row in timed_pins(problem)] == ["C"]
    assert lost_pins[-1].startswith("'B' step 1 is pinned to Tue 5 Jan, 09:00 on 'Oven', but no plan was found")
    assert (lost_waits, len(waits_after_running(problem))) == ([], 2)
    assert solve(problem, iterations=2).plans


def test_nothing_is_given_up_where_all_holds_or_where_it_would_not_help():
    assert tried(pinned_hours=3)[1:] == ([], [], [])
    too_soon = settings_csv(start="2027-01-05 06:00", timezone="Europe/Berlin", deadline=6)
    assert tried(KILN_DOWN, settings=too_soon)[1:] == ([], [], [])


def test_a_step_without_a_max_wait_is_no_limit():
    assert waits_after_running(situation(9).problem) == []
