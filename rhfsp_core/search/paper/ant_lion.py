"""MOALO (Mirjalili, Jangir and Saremi, 2017) and its improved form IMOALO (Geng, Ye, Dai and Liu, 2020)."""

import math

import numpy as np

from rhfsp_core.engine.arrays import Array
from rhfsp_core.engine.decoding.job_orders import EXCHANGE, INSERTION, random_walks
from rhfsp_core.engine.randomness import random_state
from rhfsp_core.search.paper.population import KeySearch

# Under a budget of time or evaluations the number of iterations is not known beforehand.
_NOMINAL_WALK_STEPS = 100
_STEPS_BETWEEN_LOOKS_AT_THE_CLOCK = 10_000_000
_SHRINK_EXPONENTS = ((0.95, 6), (0.9, 5), (0.75, 4), (0.5, 3), (0.1, 2))


def imoalo(search: KeySearch) -> None:
    switches = search.parameters
    _hunt(search, switches.latin_hypercube, switches.adaptive_elite, switches.neighbourhoods)


def moalo(search: KeySearch) -> None:
    _hunt(search, latin_start=False, adaptive_elite=False, neighbourhoods=False)


def latin_hypercube(shape: tuple[int, int], generator: np.random.Generator) -> Array:
    """In every column, one value from each of as many equal strata as there are rows."""
    strata = np.argsort(generator.random(shape), axis=0)
    return (strata + generator.random(shape)) / shape[0]


def shrink_ratio(progress: float) -> float:
    """The paper's I: how many times smaller than the search range the ant lion's pit is."""
    return next((1 + 10**exponent * progress for past, exponent in _SHRINK_EXPONENTS if progress > past), 1)


def _hunt(search: KeySearch, latin_start: bool, adaptive_elite: bool, neighbourhoods: bool) -> None:
    generator, (ants, jobs) = search.generator, search.shape
    search.score(latin_hypercube(search.shape, generator) if latin_start else generator.random(search.shape))
    while search.next_iteration():
        progress = search.budget.fraction_spent
        lions = np.array(search.archive.draw(ants + 1, generator))
        weight = (1 - progress) ** 2 if adaptive_elite else 0.5
        around_lion, around_elite = _walk_around(lions[1:], search, progress), _walk_around(lions[0], search, progress)
        keys = np.clip(weight * around_lion + (1 - weight) * around_elite, 0, 1)
        scans = np.column_stack([generator.choice([INSERTION, EXCHANGE], ants), generator.integers(jobs, size=ants)])
        search.score(keys, scans if neighbourhoods else None)


def _walk_around(lions: Array, search: KeySearch, progress: float) -> Array:
    steps = search.budget.iterations or _NOMINAL_WALK_STEPS
    positions, state = np.zeros(search.shape), random_state(search.generator)
    for part in np.array_split(positions.ravel(), 1 + positions.size * steps // _STEPS_BETWEEN_LOOKS_AT_THE_CLOCK):
        if not search.is_interrupted:
            random_walks(state, steps, math.ceil(progress * steps - 1e-9), part)
    sides = search.generator.choice([-1, 1], (len(positions), 1))
    return lions + sides * positions / shrink_ratio(progress)
