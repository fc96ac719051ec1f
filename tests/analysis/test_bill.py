from dataclasses import replace

import numpy as np
import pytest

from rhfsp_core.analysis.savings import saves_most
from rhfsp_core.report import sentences
from rhfsp_core.report.listings import of_bill
from tests.analysis.on_paper import billed, column, furnace, review_of
from tests.by_hand import written_plan
from tests.shops import typed


def test_the_cost_in_its_parts_for_the_plan_before_right_shift_and_as_listed():
    review = billed()
    listed = written_plan(review.problem, "Saw 0-1, Oven 1-2")
    parts = of_bill.cost_parts(replace(review, result=replace(review.result, listed_plan=listed)))
    assert list(parts.columns)[2] == "Before right-shift (would pass the limit) (EUR)"
    assert parts.rows == [
        ["Working", 100, 100, 100],
        ["Idling", 0, 0, 0],
        ["Solar", -30, 0, 0],
        ["Demand charge: Peak", 5 * (70 - 50), 5 * (110 - 50), 5 * (70 - 50)],
    ]
    assert list(parts.totals[0].values()) == ["Total", review.plan.cost, review.plan.cost_before_shift, listed.cost]


def test_warming_up_is_a_part_of_its_own():
    assert furnace().after.energy_parts == [("Working", 122, 122), ("Idling", 0, 0), ("Warming up", 20, 20)]


def test_a_peak_names_the_operations_that_make_it():
    peaks = of_bill.peaks(billed())
    assert (column(peaks, "Peak (kW)"), column(peaks, "Made by")) == ([70], ["A step 1 on Saw (60 kW)"])


def test_before_right_shift_says_where_it_would_pass_the_limit():
    assert "limit of 100 kW, with 110 kW (Mon 4 Jan, 00:00)" in sentences.limit_passed_before(billed())
    assert sentences.limit_passed_before(furnace()) is None


def test_only_a_shop_without_demand_charges_is_warned_that_they_are_left_out():
    assert ["not part" in sentences.cost_note(review.problem) for review in (billed(), furnace())] == [False, True]


def test_only_a_move_that_saves_something_counts():
    problem = typed(jobs="job,stage,hours\nA,Cut,1\nB,Cut,1\nC,Cut,1", tariff="from,to,price\n0,1,5\n1,24,2")
    review = review_of(problem, "Saw 1-2, Saw 2-3, Saw 3-4", "Saw 0-1, Saw 1-2, Saw 2-3")
    assert review.plan.moved.all()
    assert review.savings.tolist() == pytest.approx([3, 0, 0])


@pytest.mark.parametrize(
    ("savings", "marked"), [([60, 2, 35, 0, 3], [0, 2]), ([1] * 20, list(range(20))), ([0, 0], [])]
)
def test_the_moves_that_make_most_of_the_saving_are_marked_and_equal_ones_alike(savings, marked):
    assert np.flatnonzero(saves_most(np.array(savings, float))).tolist() == marked


def test_a_peak_may_be_made_by_a_warm_up_and_by_idling():
    problem = typed(
        jobs="job,stage,hours\nA,Cut,1\nA,Bake,1\nA,Cut,1",
        machines="machine,stage,power_kw,idle_kw,off_after,warm_up,warm_up_kw\nSaw,Cut,5,2,,,\nOven,Bake,30,0,1,1,90",
        demand="name,price_per_kw\nPeak,5",
    )
    peaks = of_bill.peaks(review_of(problem, "Saw 0-1, Oven 2-3, Saw 3-4"))
    assert column(peaks, "Made by") == ["Oven warming up (90 kW), Machines idling (2 kW)"]
