from dataclasses import replace

import pytest

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.result import Result
from rhfsp_core.report.listings import of_changes
from rhfsp_core.report.sentences import trade_off
from tests.analysis.on_paper import column, replanned
from tests.by_hand import written_plan
from tests.shops import typed


def test_a_small_slide_is_neither_a_change_nor_a_moved_finish():
    review = replanned()
    steps, finishes = of_changes.changed_steps(review), of_changes.moved_finishes(review)
    assert (column(steps, "Job"), column(steps, "Change")) == (["B"], ["2.0 h later"])
    assert (column(finishes, "Job"), column(finishes, "Later by (h)")) == (["B"], [2])
    assert column(of_changes.new_steps(review), "Job") == ["New"]


def test_changes_are_listed_by_machine():
    review = replanned()
    steps = of_changes.changed_steps(replace(review, plan=review.result.cheapest))
    assert column(steps, "Machine") == ["Saw", "Laser"]
    assert column(steps, "Change") == ["from Laser, 6.0 h later", "from Saw, 5.0 h later"]


def test_the_steadiest_plan_says_what_a_freer_one_would_save():
    assert trade_off(replanned()) == (
        "A freer plan, number 2, saves 20.00 EUR (44.4%) and ends 4.0 h later, with 1 more change."
    )


@pytest.mark.parametrize(("price", "number"), [(2, 1), (8, 3)])
def test_the_freer_plan_on_offer_ends_no_later_if_that_saves_nearly_as_much(price, number):
    problem = typed(
        jobs="job,stage,hours\nA,Cut,1",
        tariff=f"from,to,price\n0,2,{price}\n2,8,10\n8,24,1",
        status="job,step,status,machine,start\nA,1,planned,Saw,4",
    )
    plans = tuple(written_plan(problem, text) for text in ("Saw 0-1", "Saw 4-5", "Saw 8-9"))
    assert trade_off(PlanReview(Result(problem, plans), plans[1])).startswith(f"A freer plan, number {number},")
