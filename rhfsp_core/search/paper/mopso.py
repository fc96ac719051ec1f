"""MOPSO (Coello Coello, Pulido and Lechuga, 2004) over random keys, with leaders from the thinly settled niches."""

import numpy as np

from rhfsp_core.search.paper.population import KeySearch, dominates

INERTIA = 0.4
ATTRACTION = 1.0
MUTATION_RATE = 1.0


def mopso(search: KeySearch) -> None:
    generator, (size, jobs) = search.generator, search.shape
    keys, velocity = generator.random(search.shape), np.zeros(search.shape)
    own_best, own_best_scores = keys.copy(), search.score(keys)
    while search.next_iteration():
        leaders = np.array(search.archive.draw(size, generator))
        own_pull, leader_pull = ATTRACTION * generator.random((2, size, jobs))
        velocity = INERTIA * velocity + own_pull * (own_best - keys) + leader_pull * (leaders - keys)
        keys = keys + velocity
        velocity[(keys < 0) | (keys > 1)] *= -1
        keys = np.clip(keys, 0, 1)
        mutants = np.flatnonzero(generator.random(size) < MUTATION_RATE)
        keys[mutants, generator.integers(jobs, size=len(mutants))] = generator.random(len(mutants))
        scores = search.score(keys)
        coin = generator.random(size) < 0.5
        replaced = dominates(scores, own_best_scores) | (coin & ~dominates(own_best_scores, scores))
        own_best[replaced], own_best_scores[replaced] = keys[replaced], scores[replaced]
