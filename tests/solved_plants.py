"""Random plants with a plan each, made once for all the tests that only read them."""

from dataclasses import replace
from functools import cache

from rhfsp_core import solve
from tests.random_plants import planted, random_plant, random_works


@cache
def solved_plants():
    crowded = (random_plant(seed, ["people", "upkeep", "material"]) for seed in range(8))
    problems = (*map(random_plant, range(10)), *map(random_works, range(10)), *crowded)
    # Steps that are set running at random can leave no plan.
    fresh = (replace(problem, status=()) for problem in problems)
    results = (solve(problem, algorithm="imoalo", iterations=1, population=4, workers=1) for problem in fresh)
    return [(result.problem, result.cheapest) for result in results]


@cache
def plants_with_plans():
    """With some whose pins and waits were drawn tightly around the plan, which no search has seen since."""
    return [*solved_plants(), *map(planted, range(20))]
