import numba

from rhfsp_core.engine.order_annealing.vectors import WIDTH, load, new_vectors, store, where


@numba.njit
def overwrite_chosen(rows, chosen, value):
    for row in range(len(rows)):
        store(rows, row, where(load(chosen, 0), value, load(rows, row)))


def test_some_items_of_a_row_are_overwritten_without_a_masked_store():
    rows, chosen = new_vectors(3), new_vectors(1)
    rows[:], chosen[0, ::2] = 4, 1
    overwrite_chosen(rows, chosen, 7)
    assert (rows == [7, 4] * (WIDTH // 2)).all()
    assert "vpmaskmov" not in overwrite_chosen.inspect_asm(overwrite_chosen.signatures[0])
