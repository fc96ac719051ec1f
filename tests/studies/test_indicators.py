import math

import pytest

from rhfsp_core.model.result import Point
from rhfsp_core.studies.indicators import measure
from rhfsp_core.studies.significance import p_value


def front(*points):
    return [Point(*point) for point in points]


def test_two_fronts_worked_out_by_hand():
    # Scaled by 10, the joint front is (0, 1), (0.3, 0.6), (0.6, 0.2) and (1, 0).
    measured = measure({"a": front((0, 10), (3, 6), (10, 0)), "b": front((3, 6), (6, 2))})
    long_step, last_step = math.hypot(0.7, 0.6), math.hypot(0.4, 0.2)
    assert measured["a"] == pytest.approx(
        (last_step / 4, 2 / 4, 3 / 4, (long_step - 0.5) / (long_step + 0.5), 0.3 * 0.1 + 0.7 * 0.5 + 0.1 * 1.1)
    )
    ends = 0.5 + last_step
    assert measured["b"] == pytest.approx((ends / 4, 1 / 4, 2 / 4, ends / (ends + 0.5), 0.3 * 0.5 + 0.5 * 0.9))


def test_fronts_of_one_point():
    assert measure({"a": front((5, 5)), "b": front((5, 5))})["a"] == pytest.approx((0, 0, 1, 0, 1.21))
    measured = measure({"a": front((5, 5)), "b": front((6, 7))})
    assert measured["a"] == pytest.approx((0, 1, 1, 0, 1.21))
    assert measured["b"] == pytest.approx((math.sqrt(2), 0, 0, 1, 0.01))


def test_a_later_or_an_empty_front_is_worst():
    measured = measure({"on time": front((9, 9)), "late": front((1, 1, 60)), "none": []})
    assert [each.share for each in measured.values()] == [1, 0, 0]


def test_t_tests():
    # t = 2 / √2 with two degrees of freedom, for which p = 1 - t / √(2 + t²).
    assert p_value([0, 2], [2, 4]) == pytest.approx(1 - math.sqrt(2) / 2)
    assert (p_value([1, 1], [1, 1]), p_value([1, 1], [2, 2]), p_value([1], [2, 3])) == (1, 0, None)
