import itertools

import numba
import numpy as np
import pytest

from rhfsp_core.engine.order_annealing.sorting import BLOCK, sort_rows, sorting_network
from rhfsp_core.engine.order_annealing.vectors import WIDTH, new_vectors


@numba.njit
def sort_each(batches, size, network):
    for number in range(len(batches)):
        sort_rows(batches[number], size, network)


def assert_sorts(lists):
    size = lists.shape[1]
    columns = np.resize(lists, (len(lists) // WIDTH + 1, WIDTH, size)).transpose(0, 2, 1)
    batches = new_vectors(len(columns), size + BLOCK)
    batches[:, :size] = columns
    sort_each(batches, size, sorting_network(size))
    assert (batches[:, :size] == np.sort(columns, axis=1)).all()
    assert not batches[:, -1].any()


@pytest.mark.parametrize("size", range(1, 18))
def test_every_list_of_zeros_and_ones_is_sorted_and_so_every_list(size):
    assert_sorts(np.array(list(itertools.product((0, 1), repeat=size))))


@pytest.mark.parametrize("size", [21, 50, 64, 65, 300])
def test_long_lists_of_any_32_bit_numbers_are_sorted(size):
    assert_sorts(np.random.default_rng(size).integers(-(2**31), 2**31, size=(200, size)))
