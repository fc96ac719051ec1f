from dataclasses import replace

import pytest

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.result import Result
from rhfsp_core.report import sentences
from rhfsp_core.report.listings import of_batches_and_waits
from rhfsp_core.report.listings.dispatch import FloorLists
from tests.analysis.on_paper import column, furnace, review_of
from tests.by_hand import written_plan
from tests.shops import typed


def test_a_batch_is_one_run_whose_members_share_its_energy_by_their_places():
    review = furnace()
    batches = of_batches_and_waits.batches(review)
    assert (column(batches, "Jobs"), column(batches, "Places")) == (["A, B", "C"], ["3 of 4", "1 of 4"])
    assert of_batches_and_waits.fill_share(review) == 0.5
    assert review.after.operation_kwh.tolist() == pytest.approx([1, 40, 1, 20, 60])


def test_the_dispatch_list_numbers_a_batch_once_and_says_when_to_switch():
    listing = FloorLists(furnace().after).of_machine(1)
    assert list(zip(column(listing, "No."), column(listing, "Job"), strict=True)) == [(1, "A"), (1, "B"), (2, "C")]
    assert column(listing, "Notes") == [
        "One batch of 2 jobs: 3 of 4 places. Switch on Mon 4 Jan, 01:00 to warm up.",
        "In the batch with A. Switch off Mon 4 Jan, 04:00.",
        "Switch on Mon 4 Jan, 07:00 to warm up. Switch off Mon 4 Jan, 10:00.",
    ]


def test_the_tightest_wait_comes_first():
    waits = of_batches_and_waits.waits(furnace())
    assert [column(waits, title) for title in ("Job", "Waits (h)", "To spare (h)")] == [["B", "A"], [0, 1], [0.5, 2]]


def test_a_wait_that_ran_out_before_now_is_named():
    problem = typed(
        jobs="job,stage,hours,max_wait\nA,Cut,1,\nA,Cut,1,2", status="job,step,status,machine,end\nA,1,done,Saw,-5"
    )
    said = sentences.overrun_waits(review_of(problem, "Saw 0-1"), most_named=3)
    assert said == "1 wait that began before now is overrun: A step 2 by 3.0 h."


def test_an_allowance_is_told_by_what_each_hour_of_it_saves():
    problem = typed(jobs="job,stage,hours,due\nA,Cut,2,1", tariff="from,to,price\n0,2,5\n2,24,1")
    least_late = written_plan(problem, "Saw 0-2")
    assert sentences.is_pinched_by_lateness(Result(problem, (least_late,)))
    freer = replace(problem, lateness_allowance=2)
    result = Result(freer, (least_late, written_plan(freer, "Saw 2-4")))
    assert [sentences.allowance_saving(PlanReview(result, p)) for p in result.plans] == [
        f"For 2.0 hours more lateness than the least found (1.0), {plan} saves 8.00 (80.0%), or 4.00 per hour."
        for plan in ("the cheapest plan", "this plan")
    ]
