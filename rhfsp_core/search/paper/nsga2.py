"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002) over job orders, with order crossover and insertion."""

import moocore
import numpy as np

from rhfsp_core.engine.arrays import Array
from rhfsp_core.search.paper.population import KeySearch, order_of

CROSSOVER_RATE = 0.9
MUTATION_RATE = 0.9


def nsga2(search: KeySearch) -> None:
    generator, size = search.generator, search.shape[0]
    keys = generator.random(search.shape)
    scores = search.score(keys)
    while search.next_iteration():
        survivors = best_first(scores)[:size]
        keys, scores = keys[survivors], scores[survivors]
        # Survivors stand best first, so the lower of two indices wins a binary tournament.
        mothers, fathers = keys[generator.integers(size, size=(2, 2, size)).min(axis=0)]
        children = _mutated(_crossed(mothers, fathers, generator), generator)
        keys, scores = np.vstack([keys, children]), np.vstack([scores, search.score(children)])


def best_first(scores: Array) -> Array:
    """Rows by violation, front and falling crowding distance. Copies of a score come last, to keep variety."""
    _, distinct = np.unique(scores, axis=0, return_index=True)
    front, crowding = np.full(len(scores), len(scores)), np.zeros(len(scores))
    front[distinct] = moocore.pareto_rank(scores[distinct, 1:])
    along_fronts = distinct[np.lexsort((scores[distinct, 1], front[distinct]))]
    points, fronts = scores[along_fronts, 1:], front[along_fronts]
    distance = (np.abs(points[2:] - points[:-2]) / np.maximum(np.ptp(points, axis=0), 1e-12)).sum(axis=1)
    crowding[along_fronts] = np.inf
    crowding[along_fronts[1:-1]] = np.where(fronts[2:] == fronts[:-2], distance, np.inf)
    return np.lexsort((-crowding, front, scores[:, 0], front == len(scores)))


def _crossed(mothers: Array, fathers: Array, generator: np.random.Generator) -> Array:
    """Keep the mother's order outside two cuts, and put the jobs between them in the father's order."""
    size, jobs = mothers.shape
    ranks = order_of(order_of(mothers))
    low, high = np.sort(generator.integers(jobs + 1, size=(2, size, 1)), axis=0)
    between = (ranks >= low) & (ranks < high) & (generator.random((size, 1)) < CROSSOVER_RATE)
    return (order_of(order_of(np.where(between, low + fathers, ranks))) + 0.5) / jobs


def _mutated(keys: Array, generator: np.random.Generator) -> Array:
    """A new key moves its job to a random place."""
    rows = np.flatnonzero(generator.random(len(keys)) < MUTATION_RATE)
    keys[rows, generator.integers(keys.shape[1], size=len(rows))] = generator.random(len(rows))
    return keys
