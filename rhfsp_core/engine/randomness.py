"""Random numbers for kernels. The state is an array of one uint64, so each task owns its stream."""

import numpy as np

from rhfsp_core.engine.arrays import Array
from rhfsp_core.engine.jit import inlined

_INCREMENT, _MIX_1, _MIX_2 = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


def random_state(generator: np.random.Generator) -> Array:
    # The rest is padding, which keeps the states of two threads out of one cache line.
    return generator.integers(2**63, size=16, dtype=np.uint64)


@inlined
def random_bits(state: Array) -> int:
    """32 bits from SplitMix64 (Steele, Lea and Flood, 2014)."""
    state[0] += _INCREMENT
    mixed = (state[0] ^ (state[0] >> np.uint64(30))) * _MIX_1
    mixed = (mixed ^ (mixed >> np.uint64(27))) * _MIX_2
    return int(np.int64(mixed >> np.uint64(32)))


@inlined
def below(state: Array, bound: int) -> int:
    return (random_bits(state) * bound) >> 32


@inlined
def uniform(state: Array) -> float:
    """Strictly between 0 and 1."""
    return (random_bits(state) + 0.5) / 2.0**32
