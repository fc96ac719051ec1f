from dataclasses import replace

from rhfsp_core.figures.listings import of_changes
from rhfsp_core.figures.sentences import trade_off
from tests.figures.on_paper import column, replanned


def test_a_small_slide_is_no_change_but_moves_the_finish():
    review = replanned()
    steps, finishes = of_changes.changed_steps(review), of_changes.moved_finishes(review)
    assert (column(steps, "Job"), column(steps, "Change")) == (["B"], ["2.0 h later"])
    assert (column(finishes, "Job"), column(finishes, "Later by (h)")) == (["B", "A"], [2, 0.5])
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
