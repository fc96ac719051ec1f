"""Sorts the rows of an array of vectors, item by item.

Writing to memory is what takes the time, so rows are sorted and merged in blocks that stay in registers.
"""

import numpy as np

from rhfsp_core.engine.arrays import Array, Index
from rhfsp_core.engine.jit import inlined
from rhfsp_core.engine.order_annealing.vectors import Vector, greater, lesser, load, store

BLOCK = 4
_AFTER_ALL = np.iinfo(np.int32).max
Block = tuple[Vector, Vector, Vector, Vector]


def sorting_network(rows: int) -> Array:
    """Merge each pair of blocks in turn, and `rows` rows are sorted (Batcher's odd-even merge sort, 1968)."""
    size = -(-rows // BLOCK)
    places, rounds = np.arange(size), [np.zeros((0, 2), int)]
    for merge in range((size - 1).bit_length()):
        run = 1 << merge
        for step in (run >> halving for halving in range(merge + 1)):
            is_lower = (places - step % run) % (2 * step) < step
            in_one_merge = places // (2 * run) == (places + step) // (2 * run)
            lower = places[is_lower & in_one_merge & (places + step < size)]
            rounds.append(np.column_stack((lower, lower + step)))
    return np.concatenate(rounds).astype(Index)


@inlined
def _ordered(one: Vector, other: Vector) -> tuple[Vector, Vector]:
    return lesser(one, other), greater(one, other)


@inlined
def _merged_pairs(low: Vector, high: Vector, other_low: Vector, other_high: Vector) -> Block:
    (first, second), (third, fourth) = _ordered(low, other_low), _ordered(high, other_high)
    second, third = _ordered(second, third)
    return first, second, third, fourth


@inlined
def _merged_blocks(one: Block, other: Block) -> tuple[Block, Block]:
    even = _merged_pairs(one[0], one[2], other[0], other[2])
    odd = _merged_pairs(one[1], one[3], other[1], other[3])
    early, middle, late = _ordered(even[1], odd[0]), _ordered(even[2], odd[1]), _ordered(even[3], odd[2])
    return (even[0], early[0], early[1], middle[0]), (middle[1], late[0], late[1], odd[3])


@inlined
def _load_block(rows: Array, block: int) -> Block:
    first = BLOCK * block
    return load(rows, first), load(rows, first + 1), load(rows, first + 2), load(rows, first + 3)


@inlined
def _store_block(rows: Array, block: int, values: Block) -> None:
    for offset in range(BLOCK):
        store(rows, BLOCK * block + offset, values[offset])


@inlined
def sort_rows(rows: Array, size: int, network: Array) -> None:
    """Sort the first `size` rows. The rest of their last block is overwritten."""
    blocks = (size + BLOCK - 1) // BLOCK
    for row in range(size, BLOCK * blocks):
        store(rows, row, _AFTER_ALL)
    for block in range(blocks):
        first, second, third, fourth = _load_block(rows, block)
        (first, second), (third, fourth) = _ordered(first, second), _ordered(third, fourth)
        _store_block(rows, block, _merged_pairs(first, second, third, fourth))
    for pair in range(len(network)):
        lower, upper = network[pair, 0], network[pair, 1]
        least, most = _merged_blocks(_load_block(rows, lower), _load_block(rows, upper))
        _store_block(rows, lower, least)
        _store_block(rows, upper, most)
