import threading
from dataclasses import replace
from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfsp_core import InputError, evaluate, solve
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.parameters import ALGORITHM_NAMES
from rhfsp_core.search.paper import ant_lion
from rhfsp_core.studies.generator import generate_shop
from tests.shops import random_problem, settings_csv, typed

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)


@pytest.fixture(scope="module")
def shop():
    return generate_shop(3, jobs=10, stages=4, unequal_energy=True)


def fingerprint(result):
    return [(plan.machine.tolist(), plan.timing.start.tolist()) for plan in result.plans]


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from(["refined", "refined", *ALGORITHM_NAMES]), st.booleans())
def test_every_front_is_feasible_sorted_and_above_its_bounds(seed, algorithm, right_shift):
    # solve() itself refuses any plan that the verifier does not pass.
    result = solve(
        random_problem(seed), algorithm=algorithm, iterations=30, population=20, seed=seed, right_shift=right_shift
    )
    assert all(
        a.makespan < b.makespan and a.cost > b.cost and a.lateness == b.lateness for a, b in pairwise(result.plans)
    )
    for plan in result.plans:
        assert plan.makespan >= result.makespan_bound
        assert plan.cost_bound - 1e-6 <= plan.cost <= plan.cost_before_shift + 1e-6
        assert right_shift or not plan.moved.any()


@given(st.integers(0, 10**6))
def test_refined_is_never_worse_than_the_listed_order_or_its_opening(seed):
    result = solve(random_problem(seed), iterations=20, population=20)
    for point in (result.listed_order, *result.imoalo_front):
        assert (result.fastest.lateness, result.fastest.makespan) <= (point.lateness, point.makespan)


@every_algorithm
def test_a_seed_repeats_on_any_number_of_workers(shop, algorithm):
    one, three, other_seed = (
        solve(shop, algorithm=algorithm, iterations=8, workers=workers, seed=seed)
        for workers, seed in ((1, 5), (3, 5), (1, 6))
    )
    assert fingerprint(one) == fingerprint(three) != fingerprint(other_seed)


@every_algorithm
def test_every_algorithm_beats_its_own_random_start(shop, algorithm):
    start, end = (solve(shop, algorithm=algorithm, evaluations=evaluations) for evaluations in (1, 8000))
    assert end.cheapest.cost < start.cheapest.cost


@every_algorithm
def test_a_search_stopped_at_once_still_has_a_plan(shop, algorithm):
    stop = threading.Event()
    stop.set()
    result = solve(shop, algorithm=algorithm, seconds=3600, stop=stop)
    assert result.stopped
    assert result.plans


@pytest.mark.parametrize("algorithm", ["refined", "imoalo"])
def test_stop_keeps_the_best_so_far(shop, algorithm):
    stop, seen = threading.Event(), []

    def on_progress(progress):
        seen.append(progress.result().points)
        if len(seen) == 3:
            stop.set()

    result = solve(shop, algorithm=algorithm, seconds=3600, stop=stop, on_progress=on_progress)
    assert result.fastest.makespan <= seen[-1][0].makespan


@pytest.mark.parametrize("switch", ["latin_hypercube", "adaptive_elite", "neighbourhoods"])
def test_each_of_imoalos_improvements_can_be_switched_off(shop, switch):
    assert (
        solve(shop, algorithm="imoalo", iterations=5, **{switch: False}).points
        != solve(shop, algorithm="imoalo", iterations=5).points
    )


def test_imoalo_without_its_improvements_is_moalo(shop):
    bare = solve(
        shop, algorithm="imoalo", iterations=9, latin_hypercube=False, adaptive_elite=False, neighbourhoods=False
    )
    assert fingerprint(bare) == fingerprint(solve(shop, algorithm="moalo", iterations=9))


def test_refined_beats_imoalo_at_every_makespan_for_equal_work(shop):
    refined, imoalo = (solve(shop, algorithm=algorithm, iterations=100) for algorithm in ("refined", "imoalo"))
    assert len(refined.plans) >= 15
    assert all(refined.cheapest_by(plan.makespan).cost < 0.97 * plan.cost for plan in imoalo.plans)


def test_refined_finds_the_exact_front_of_a_shop_small_enough_to_enumerate():
    prices, hours, kilowatts = [5, 1, 4, 6, 2, 2, 7, 1, 0, 3], [1, 2, 2, 3], [1, 3]
    best = {}
    for choice in product(*(product(range(2), range(len(prices) - length + 1)) for length in hours)):
        used = [
            (machine, hour)
            for (machine, start), length in zip(choice, hours, strict=True)
            for hour in range(start, start + length)
        ]
        if len(set(used)) == len(used):
            end = 1 + max(hour for _, hour in used)
            cost = sum(kilowatts[machine] * prices[hour] for machine, hour in used)
            best[end] = min(cost, best.get(end, cost))
    exact = [
        (end, cost) for end, cost in sorted(best.items()) if all(cost < best[other] for other in best if other < end)
    ]
    problem = typed(
        jobs="job,stage,hours\n" + "".join(f"J{number},Cut,{length}\n" for number, length in enumerate(hours)),
        machines="machine,stage,power_kw\nSaw,Cut,1\nAxe,Cut,3",
        tariff="from,to,price\n"
        + "".join(f"{hour},{hour + 1},{price}\n" for hour, price in enumerate(prices))
        + "10,24,9",
        settings=settings_csv(deadline=10),
    )
    assert [(plan.makespan_h, round(plan.cost, 6)) for plan in solve(problem, iterations=2000).plans] == exact


def test_a_plan_may_finish_later_on_purpose():
    result = solve(typed(tariff="from,to,price\n0,5,1\n5,24,0.1"), iterations=200)
    assert (result.fastest.makespan_h, result.cheapest.makespan_h) == (1, 6)
    assert (result.cheapest.cost_before_shift, result.cheapest.cost) == pytest.approx((1, 0.1))


def test_the_sample_week_is_planned_on_time(plant_result):
    assert plant_result.listed_order.lateness >= 0 == plant_result.cheapest.lateness
    assert len(plant_result.plans) >= 5


def test_where_due_dates_clash_the_total_lateness_is_least():
    # Earliest due date first would be 3 + 3 + 3 hours late; letting the long job go last costs 5.
    result = solve(typed(jobs="job,stage,hours,due\nLong,Cut,6,3\nA,Cut,1,4\nB,Cut,1,5"), iterations=20)
    assert {plan.lateness for plan in result.plans} == {5 * HOUR}


def test_keep_searching_never_loses_ground(shop):
    first = solve(shop, iterations=5)
    second = solve(shop, iterations=20, seed=2, continue_from=first)
    assert second.cheapest.cost < first.cheapest.cost
    assert second.cheapest_by(first.fastest.makespan).cost <= first.fastest.cost + 1e-6
    assert second.imoalo_front == first.imoalo_front
    with pytest.raises(InputError, match="same problem"):
        solve(replace(shop, idle="always"), continue_from=first)


@pytest.mark.parametrize(
    "options",
    [
        {"population": 10**6},
        {"seconds": -1},
        {"seconds": float("nan")},
        {"iterations": 2.5},
        {"algorithm": "magic"},
        {"seed": -1},
    ],
)
def test_bad_parameters_are_named(paper, options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(paper, **options)


def test_a_bad_order_lists_every_mistake(paper):
    with pytest.raises(InputError, match=r"(?s)not jobs: X.*missing: J3, J4.*repeated: J1"):
        evaluate(paper, ["J1", "J1", "J2", "X"])


def test_stop_is_heard_in_the_middle_of_a_long_walk(monkeypatch):
    stop, walked = threading.Event(), []
    monkeypatch.setattr(ant_lion, "random_walks", lambda *arguments: (walked.append(len(arguments[-1])), stop.set()))
    solve(generate_shop(1, jobs=300, stages=2), algorithm="imoalo", iterations=100_000, stop=stop)
    assert 0 < sum(walked) <= 100
