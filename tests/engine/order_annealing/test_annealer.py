"""The annealing of job orders, and the vectors, visits and packing beneath it."""

import itertools
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfsp_core import solve
from rhfsp_core.engine.arrays import NONE
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.order_annealing.annealer import anneal_orders, best_makespan, best_queues, new_order_annealer
from rhfsp_core.engine.order_annealing.flow_shop import LONGEST, WHOLE_QUEUE, as_flow_shop
from rhfsp_core.engine.order_annealing.moves import critical_row
from rhfsp_core.engine.order_annealing.packing import (
    BACKWARDS,
    FORWARDS,
    MAKESPAN,
    MEAN_END,
    new_packer,
    new_schedules,
    pack,
)
from rhfsp_core.engine.order_annealing.vectors import WIDTH
from rhfsp_core.engine.randomness import random_state
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import Changeover, Downtime, Job, Machine, Problem, Step, TariffRow
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.refined.shorten import ORDER_TUNING, flow_shop_for, order_share, order_tuning
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.studies.generator import generate_shop
from tests.shops import random_problem

seeds = st.integers(0, 10**6)


def without_rules_of_time(problem):
    """What is left is all that a flow shop knows: routes, durations, releases and eligible machines."""
    jobs = tuple(replace(job, due=None) for job in problem.jobs)
    return Problem(jobs, problem.machines, (TariffRow(0, DAY, 1),))


def with_equal_machines(problem):
    jobs = tuple(replace(job, steps=tuple(replace(step, machines=()) for step in job.steps)) for job in problem.jobs)
    return replace(problem, jobs=jobs, machines=tuple(replace(machine, speed=1) for machine in problem.machines))


def one_pass_shop(hours, machines):
    stages = [f"S{number}" for number in range(len(hours[0]))]
    routes = (tuple(map(Step, itertools.count(1), stages, map(float, row))) for row in hours)
    return Problem(
        tuple(Job(f"J{number}", route) for number, route in enumerate(routes)),
        tuple(Machine(f"{stage}.{number}", stage, 1, 10) for number in range(machines) for stage in stages),
        (TariffRow(0, DAY, 1),),
    )


def annealed(shop, seed, rounds, longest=30 * DAY):
    generator, flow_shop = np.random.default_rng(seed), as_flow_shop(shop, longest, np.ones(len(shop.operations)))
    annealer = new_order_annealer(flow_shop, generator, random_state(generator))
    anneal_orders(flow_shop, annealer, ORDER_TUNING._replace(rounds_per_replacement=25), 0.05, rounds)
    return flow_shop, annealer


def left_shifted(shop, placement):
    workspace = Workspace(shop)
    workspace.load(placement)
    workspace.left_shift()
    return workspace.score().makespan


@settings(max_examples=100)
@given(seeds, st.booleans())
def test_every_chain_holds_a_feasible_schedule_in_both_directions(seed, equal_machines):
    problem = without_rules_of_time(random_problem(seed))
    shop = prepare_shop(with_equal_machines(problem) if equal_machines else problem)
    flow_shop, annealer = annealed(shop, seed, 60)
    operations, row = shop.operations, flow_shop.row_of_operation
    first_machine = np.repeat(flow_shop.visits["first_machine"], flow_shop.visits["size"])[row]
    hours = [dict(shop.modes[first:end].tolist()) for first, end in operations[["first_mode", "end_mode"]].tolist()]
    for direction, chain in itertools.product((FORWARDS, BACKWARDS), range(WIDTH)):
        time, place = divmod(annealer.present[direction, row, chain], 1 << flow_shop.bits)
        machine = flow_shop.shop_machine[first_machine + place]
        end = np.round((time << flow_shop.bits) / flow_shop.units_per_second)
        start = end - [modes[chosen] for modes, chosen in zip(hours, machine, strict=True)]
        before = operations["job_previous" if direction == FORWARDS else "job_next"]
        lead, tail = (operations["release"], 0) if direction == FORWARDS else (0, operations["release"])
        assert (start - lead).min() == 0
        assert (start[before != NONE] >= end[before[before != NONE]]).all()
        overlaps = (machine[:, None] == machine) & (start[:, None] < end) & (start < end[:, None])
        assert overlaps.sum() == len(operations)
        assert annealer.present[direction, MAKESPAN, chain] == round((end + tail).max() * flow_shop.units_per_second)
        assert annealer.present[direction, MEAN_END, chain] == pytest.approx(time.mean() * 2**flow_shop.bits, rel=1e-4)


@settings(max_examples=100)
@given(seeds, st.booleans())
def test_the_best_queues_take_as_long_as_was_claimed(seed, equal_machines):
    problem = without_rules_of_time(random_problem(seed))
    shop = prepare_shop(with_equal_machines(problem) if equal_machines else problem)
    flow_shop, annealer = annealed(shop, seed, 60)
    assert left_shifted(shop, best_queues(flow_shop, annealer)) == pytest.approx(best_makespan(flow_shop, annealer))


def test_durations_too_fine_for_32_bits_are_rounded_up():
    problem = one_pass_shop(np.random.default_rng(1).integers(HOUR, 40 * HOUR, (300, 3)) / HOUR, 4)
    shop = prepare_shop(problem)
    flow_shop, annealer = annealed(shop, 1, 10, longest=400 * DAY)
    assert flow_shop.units_per_second < 1 << flow_shop.bits
    assert 0.999 < left_shifted(shop, best_queues(flow_shop, annealer)) / best_makespan(flow_shop, annealer) < 1


@pytest.mark.parametrize("equal_machines", [True, False])
def test_a_schedule_longer_than_the_line_can_count_is_never_the_best(equal_machines):
    problem = generate_shop(3)
    shop = prepare_shop(with_equal_machines(problem) if equal_machines else problem)
    flow_shop, annealer = annealed(shop, 1, 20, longest=2 * HOUR)
    assert best_makespan(flow_shop, annealer) == np.inf
    assert annealer.present.min() >= 0


@pytest.mark.parametrize("seed", range(5))
def test_annealing_reaches_johnsons_optimum_on_two_machines(seed):
    hours = np.random.default_rng(seed).integers(1, 20, (25, 2)).tolist()
    first = second = 0
    for one, two in sorted(hours, key=lambda pair: (0, pair[0]) if pair[0] < pair[1] else (1, -pair[1])):
        first += one
        second = max(first, second) + two
    assert best_makespan(*annealed(prepare_shop(one_pass_shop(hours, 1)), seed, 2000)) == pytest.approx(second * HOUR)


@pytest.mark.parametrize(
    ("window", "served"),
    [((0, 1), "BADC"), ((0, 0.3), "BACD"), ((0.4, 1), "ABDC"), ((0.3, 0.4), "ABCD")],
)
def test_a_waiting_job_goes_first_only_inside_the_window(window, served):
    releases = {"A": 1, "B": 0, "C": 9, "D": 8}
    problem = one_pass_shop([[2]] * 4, 1)
    jobs = tuple(replace(job, release=hour * HOUR) for job, hour in zip(problem.jobs, releases.values(), strict=True))
    _, flow_shop = shop_and_line(replace(problem, jobs=jobs))
    packer, schedules = new_packer(flow_shop), new_schedules(flow_shop)
    schedules[BACKWARDS, :4] = -np.arange(4)[:, None] << flow_shop.bits
    packer.window[:] = np.multiply(window, WHOLE_QUEUE)[:, None]
    packer.patience[0, 1] = LONGEST
    pack(flow_shop, packer, schedules, FORWARDS, False)
    eager, patient = ("".join("ABCD"[row] for row in schedules[FORWARDS, :4, chain].argsort()) for chain in (0, 1))
    assert (eager, patient) == (served, "ABCD")


def test_the_window_covers_the_jobs_that_a_move_has_reordered():
    shop = prepare_shop(one_pass_shop(np.random.default_rng(1).integers(1, 10, (40, 1)), 1))
    flow_shop, annealer = annealed(shop, 1, 0)
    in_order = ORDER_TUNING._replace(reach=1.0, most_patience=np.inf)
    widths = []
    for _ in range(20):
        annealer.chains["packings"], direction = 0, (annealer.rounds[0] + 1) % 2
        before = (-annealer.present[1 - direction, :40]).argsort(axis=0)
        anneal_orders(flow_shop, annealer, in_order, 1.0, 1)
        position, chain = np.nonzero(annealer.trial[direction, :40].argsort(axis=0) != before)
        first, last = annealer.packer.window / WHOLE_QUEUE * 40
        assert ((first[chain] <= position) & (position <= last[chain])).all()
        widths += [last[number] - first[number] - np.ptp(position[chain == number]) for number in set(chain)]
    assert len(widths) > 100
    assert max(widths) < 4.1


def test_of_many_rows_drawn_the_one_on_the_longest_path_is_moved():
    flow_shop, annealer = annealed(
        prepare_shop(one_pass_shop(np.random.default_rng(1).integers(1, 100, (10, 3)), 3)), 1, 0
    )
    rows = flow_shop.row_at[1]
    paths = (annealer.present[:, rows].sum(axis=0) - flow_shop.shortest[:, [1]]) >> flow_shop.bits
    draw = numba.njit(lambda *arguments: critical_row(*arguments))
    for chain in range(WIDTH):
        row = draw(flow_shop, 1, annealer.present, chain, 200, annealer.state)
        assert paths[rows == row, chain] >= paths[:, chain].max() - 1


def scattered_chains():
    shop = prepare_shop(one_pass_shop(np.random.default_rng(1).integers(1, 100, (20, 5)), 2))
    flow_shop, annealer = annealed(shop, 1, 0)
    apart = ORDER_TUNING._replace(most_lag=np.inf, rounds_per_replacement=10**9)
    anneal_orders(flow_shop, annealer, apart, 1.0, 40)
    annealer.chains["packings"] = 0  # Drop the trials under way, so that none can pass in the next round.
    return flow_shop, annealer, apart


@pytest.mark.parametrize(("temperature", "ever_worsens"), [(1e-9, False), (1.0, True)])
def test_only_a_warm_chain_accepts_a_worse_schedule(temperature, ever_worsens):
    flow_shop, annealer, apart = scattered_chains()
    values = []
    for _ in range(100):
        values.append(annealer.chains["value"].copy())
        anneal_orders(flow_shop, annealer, apart, temperature, 1)
    changes = np.diff(values, axis=0)
    assert (changes < -1).any()
    assert (changes > 1).any() == ever_worsens


@pytest.mark.parametrize(("change", "copies"), [({"rounds_per_replacement": 1}, 2), ({"most_lag": 0.0}, WIDTH)])
def test_chains_that_lag_go_on_from_the_best(change, copies):
    flow_shop, annealer, apart = scattered_chains()
    leaders = annealer.present[..., [annealer.chains["value"].argmin()]].copy()
    anneal_orders(flow_shop, annealer, apart._replace(**change), 1.0, 1)
    assert (annealer.present == leaders).all(axis=(0, 1)).sum() == copies


def test_refined_finishes_a_flow_shop_well_before_imoalo_for_equal_work():
    problem = one_pass_shop(np.random.default_rng(1).integers(1, 100, (40, 8)), 3)
    ours, papers = (solve(problem, algorithm=name, evaluations=20_000).fastest for name in ("refined", "imoalo"))
    assert ours.makespan < 0.96 * papers.makespan


def shop_and_line(problem):
    shop = prepare_shop(problem)
    return shop, flow_shop_for(shop, Bounds(problem, shop), 30 * DAY)


def test_slack_counts_most_on_the_stages_nearest_the_bottleneck():
    _, flow_shop = shop_and_line(one_pass_shop([[5, 10, 9.8, 3]] * 40, 2))
    light, bottleneck, nearly, lightest = flow_shop.visits["weight"] * flow_shop.visits["size"]
    assert bottleneck > nearly > 2 * light
    assert light == pytest.approx(lightest, rel=0.01)
    assert light + bottleneck + nearly + lightest == pytest.approx(1)


def test_the_order_annealer_gets_less_time_the_less_of_the_shop_it_sees():
    plain = one_pass_shop([[2, 3]] * 30, 2)
    jobs = tuple(replace(job, family=job.name) for job in plain.jobs)
    with_rules = (
        replace(plain, downtime=(Downtime("S0", HOUR, 2 * HOUR),)),
        replace(plain, jobs=jobs, changeovers=(Changeover(None, None, None, 1),)),
        replace(plain, jobs=tuple(replace(job, due=9 * DAY) for job in jobs)),
    )
    with_choices = (
        replace(plain, machines=(replace(plain.machines[0], speed=2), *plain.machines[1:])),
        replace(plain, jobs=tuple(replace(job, steps=(*job.steps, Step(3, "S0", 1))) for job in jobs)),
    )
    for ruled, chosen in itertools.product(with_rules, with_choices):
        least, middle, most = (order_share(*shop_and_line(problem)) for problem in (ruled, chosen, plain))
        assert 0 < least < middle < most < 1


def test_overtaking_is_kept_near_the_move_only_on_one_pass_through_equal_machines():
    one_pass, re_entrant = generate_shop(1, passes=1), generate_shop(1, passes=2)
    problems = with_equal_machines(one_pass), one_pass, with_equal_machines(re_entrant)
    assert [order_tuning(shop_and_line(problem)[1]).reach for problem in problems] == [
        ORDER_TUNING.reach,
        np.inf,
        np.inf,
    ]
