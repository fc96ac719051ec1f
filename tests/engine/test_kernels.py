import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfsp_core import evaluate
from rhfsp_core.engine.decoding.job_orders import EXCHANGE, INSERTION, random_walks, scan_orders
from rhfsp_core.engine.randomness import random_state
from rhfsp_core.model.clock import DAY
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.studies.generator import generate_shop
from tests.naive import NaiveShop
from tests.shops import QUARTER, random_problem, typed

seeds = st.integers(0, 10**6)


def shuffled(problem, seed):
    return random.Random(seed).sample(range(len(problem.jobs)), len(problem.jobs))


def as_rows(plan, timing):
    return np.column_stack([plan.machine, timing.start, timing.end]).tolist()


def test_the_papers_example(paper):
    (plan,) = evaluate(paper, ["J2", "J1", "J3", "J4"]).plans
    assert (plan.makespan_h, plan.cost_before_shift, plan.cost) == pytest.approx((7 + 5 / 6, 185.28, 184.16))


def test_the_papers_example_with_machines_idling_throughout(paper):
    (plan,) = evaluate(replace(paper, idle="always"), ["2", "1", "3", "4"], right_shift=False).plans
    assert plan.cost == pytest.approx(208.44)


@settings(max_examples=250)
@given(seeds, st.booleans())
def test_kernels_equal_the_naive_decoder_and_right_shift(seed, rules):
    problem = random_problem(seed, rules)
    order = shuffled(problem, seed)
    (plan,) = evaluate(problem, [problem.jobs[index].name for index in order]).plans
    naive = NaiveShop(problem, plan.makespan + 30 * DAY, QUARTER)
    early, queues = naive.decode(order)
    assert as_rows(plan, plan.before_shift) == early
    assert as_rows(plan, plan.timing) == naive.right_shift(early, queues)


@settings(max_examples=150)
@given(seeds)
def test_right_shift_only_ever_lowers_the_cost(seed):
    problem = random_problem(seed)
    (early,), (shifted,) = (evaluate(problem, right_shift=shift).plans for shift in (False, True))
    assert shifted.cost <= early.cost + 1e-7
    assert shifted.cost_before_shift == pytest.approx(early.cost)
    assert (shifted.makespan, shifted.lateness) == (early.makespan, early.lateness)
    assert as_rows(shifted, shifted.before_shift) == as_rows(early, early.timing)


def test_a_tie_goes_to_the_faster_machine_then_the_thriftier_then_the_first():
    machines = "machine,stage,speed,power_kw\nslow,Cut,1,1\ngreedy,Cut,2,9\nfirst,Cut,2,5\nsecond,Cut,2,5"
    problem = typed(jobs="job,stage,hours\n" + "".join(f"{job},Cut,2\n" for job in "ABCD"), machines=machines)
    chosen = evaluate(problem).fastest.machine
    assert [problem.machines[index].name for index in chosen] == ["first", "second", "greedy", "first"]


def test_durations_are_rounded_once_to_the_second():
    problem = typed(machines="machine,stage,speed,power_kw\nSaw,Cut,7,1")
    assert evaluate(problem).fastest.makespan == 514


@pytest.mark.parametrize("kind", [INSERTION, EXCHANGE])
@pytest.mark.parametrize("source", [0, 4, 7])
def test_a_scan_picks_the_winner_that_the_paper_describes(kind, source):
    workspace = Workspace(prepare_shop(generate_shop(source, jobs=8, stages=3)))
    candidates = []
    for target in [*(place for place in range(8) if place != source), source]:
        order = list(range(8))
        if kind == INSERTION:
            order.insert(target, order.pop(source))
        else:
            order[source], order[target] = target, source
        candidates.append((workspace.decode_order(np.array(order), True)[1:3], order))
    best = candidates[0]
    for score, order in candidates:
        if score != best[0] and score[0] <= best[0][0] and score[1] <= best[0][1]:
            best = score, order
    orders, scores = np.arange(8)[None].copy(), np.full((1, 5), np.inf)
    evaluations = scan_orders(
        *workspace.decoder_arrays,
        orders,
        np.array([[kind, source]]),
        scores,
        True,
        np.zeros(1, bool),
    )
    assert (evaluations, orders[0].tolist(), tuple(scores[0, 1:3])) == (8, best[1], best[0])


def test_walks_span_their_box_evenly():
    positions = np.empty(4000)
    random_walks(random_state(np.random.default_rng(1)), 100, 50, positions)
    assert (positions.min(), positions.max()) == (0, 1)
    assert positions.mean() == pytest.approx(0.5, abs=0.02)


@settings(max_examples=100)
@given(seeds)
def test_the_tied_decoder_equals_the_plain_one_where_nothing_is_tied(seed):
    shop = prepare_shop(problem := random_problem(seed))
    priorities = np.array(shuffled(problem, seed))[shop.operations["job"]]
    plain, tied = Workspace(shop), Workspace(shop._replace(is_tied=True))
    plain.decode_by_priority(priorities)
    tied.decode_by_priority(priorities)
    assert np.array(tied.placement()[:2]).tolist() == np.array(plain.placement()[:2]).tolist()
