"""What is shown of a plan with people, tools and material agrees with what the verifier found."""

import pytest

from rhfsp_core import InputError, NoPlanError, evaluate, read_problem, solve
from rhfsp_core.analysis.assembly import relatives_of
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.shifts import floor_shifts
from rhfsp_core.analysis.staffing import pool_uses, roster
from rhfsp_core.analysis.stage_load import stage_loads
from rhfsp_core.report.listings.dispatch import FloorLists
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from tests.analysis.on_paper import column
from tests.random_plants import random_works
from tests.shops import sample


@pytest.fixture(scope="module")
def reviews():
    found = []
    for seed in range(25):
        try:
            result = evaluate(random_works(seed))
        except (InputError, NoPlanError):
            continue  # A random plant may lack material, and its jobs as listed may break a wait.
        found.append(PlanReview(result, result.fastest))
    assert sum(bool(review.plan.labour_cost) for review in found) >= 3
    return found


def test_the_roster_adds_up_to_the_labour_cost_of_both_timings(reviews):
    for review in reviews:
        wages = [sum(entry.cost for entry in roster(pool_uses(side))) for side in (review.after, review.before)]
        assert wages == pytest.approx([review.plan.labour_cost, review.plan.labour_cost_before_shift])


def test_no_crew_or_tool_needs_longer_than_the_plan_takes(reviews):
    for review in (each for each in reviews if not each.problem.status):
        loads = {
            name: hours for name, hours in stage_loads(review.problem).items() if name not in review.problem.stages
        }
        assert max(loads.values(), default=0) <= review.plan.makespan_h + 1e-6


def test_every_step_is_on_the_list_of_some_shift(reviews):
    for review in reviews:
        lists = map(FloorLists(review.after).of_shift, floor_shifts(review.problem, review.end))
        listed = {row for each in lists for row in zip(column(each, "Job"), column(each, "Step"), strict=True)}
        assert listed - {(None, None)} == {(each.job.name, each.step.number) for each in review.problem.operations}


def test_a_stored_plan_has_the_same_rows(reviews):
    for review in reviews:
        again = result_from_json(result_to_json(review.result), "file").fastest
        assert again.operations.equals(review.plan.operations)
        assert again.timing.upkeep_start == review.plan.timing.upkeep_start


def test_the_moulders_week_is_on_time_and_shows_what_the_walk_through_says():
    problem = read_problem(sample("moulder-week"))
    review = PlanReview(result := solve(problem, iterations=3), result.fastest)
    loads, names = stage_loads(problem), [job.name for job in problem.jobs]
    assert (review.plan.lateness, max(loads, key=loads.get)) == (0, "Operator (crew)")
    assert review.roster
    parts = relatives_of(problem, review.links, names.index("WO4109")).parts
    assert [problem.jobs[part].item for part in parts] == ["Case base", "Case top", "Latch"]
