"""The one timing against the naive one, and the search against trying everything."""

import random
from dataclasses import replace

from rhfsp_core import solve
from rhfsp_core.analysis.timetable import Timetable
from rhfsp_core.engine.timing import EVERYTHING
from rhfsp_core.model.clock import DAY
from tests import random_plants
from tests.naive import NaiveTiming
from tests.solved_plants import plants_with_plans, solved_plants


def test_every_runs_earliest_start_equals_the_naive_one():
    checked = 0
    for seed, (problem, plan) in enumerate(plants_with_plans()):
        until, rng = 2 * plan.makespan + 20 * DAY, random.Random(seed)
        naive, timetable = NaiveTiming(problem, until), Timetable(problem, until)
        runs = naive.runs_of(plan, plan.timing)
        timetable.load(plan)
        for run in (run for run in runs if run.members[0] not in naive.running):
            with timetable.trial():
                timetable.lift(run.members)
                for floor in (0, rng.randint(0, run.start)):
                    found = timetable.earliest(run.members, EVERYTHING, floor)
                    assert found.span == naive.earliest(runs, run, floor)[2:4], (seed, run)
            checked += 1
    assert checked > 300


def test_the_plan_before_right_shift_is_the_naive_earliest_timing_of_its_queues():
    for seed, (problem, plan) in enumerate(solved_plants()):
        naive = NaiveTiming(problem, 2 * plan.makespan + 20 * DAY)
        if not (problem.crews or problem.upkeep or problem.materials):
            early = naive.runs_of(plan, plan.before_shift)
            at_zero = [run if run.members[0] in naive.running else run._replace(start=0, end=0) for run in early]
            assert [run[:4] for run in naive.pushed(at_zero, plan.makespan)] == [run[:4] for run in early], seed


def small_plant(seed, groups):
    """At most five steps and tasks, without due dates, so that only the makespan counts."""
    rng, problem = random.Random(seed), random_plants.random_problem(seed)
    sizes = rng.choice([(2, 2), (2, 1, 1), (3, 1)] if "upkeep" in groups else [(2, 2, 1), (3, 2), (2, 2)])
    jobs = (replace(job, steps=job.steps[:size], due=None) for job, size in zip(problem.jobs, sizes, strict=False))
    problem = replace(problem, jobs=tuple(jobs))
    for group in groups:
        problem = getattr(random_plants, f"_with_{group}")(problem, rng)
    return replace(problem, upkeep=problem.upkeep[:1])


GROUPS = (
    ("waits", "batches"),
    ("waits", "assemblies", "lots"),
    ("people", "lots"),
    ("people", "upkeep"),
    ("assemblies", "material", "upkeep"),
)


def test_the_search_finds_the_shortest_plan_of_small_plants():
    for seed in range(20):
        problem = small_plant(seed, GROUPS[seed % len(GROUPS)])
        found = solve(problem, iterations=20, workers=1).fastest.makespan
        assert NaiveTiming(problem, 2 * found + 10 * DAY).shortest([], found) == found, seed
