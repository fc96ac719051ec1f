"""The one timing, its fast paths, and the running totals that the annealer keeps beside it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfsp_core.engine.arrays import FAR, Placement, Rule, rules_of
from rhfsp_core.engine.cost_annealing.annealer import Annealer, anneal
from rhfsp_core.engine.cost_annealing.moves import new_mover
from rhfsp_core.engine.cost_annealing.site_terms import new_site_terms
from rhfsp_core.engine.layout.pegging import pegged
from rhfsp_core.engine.randomness import random_state
from rhfsp_core.engine.scoring import BREACH_WEIGHT
from rhfsp_core.engine.tabu import search as tabu
from rhfsp_core.engine.tabu.state import new_tabu
from rhfsp_core.search.archive import Archive
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.search.refined import prioritise
from rhfsp_core.search.refined.searcher import Allowance, Searcher
from rhfsp_core.search.workspace import HaltedError, Workspace
from tests.engine.interpreted import Checked, interpret_kernels
from tests.random_plants import ALL_GROUPS, RULE_GROUPS, planted, random_plant
from tests.shops import typed

seeds = st.integers(0, 10**6)


def loaded(problem, plan):
    workspace = Workspace(shop := prepare_shop(problem))
    workspace.load(PlanMaker(problem, shop).placement(plan))
    return workspace


def annealed(workspace, moves, temperature=3.0):
    """Returns the lowest running cost that the annealer saw, and leaves the workspace at that schedule."""
    shop, deadline = workspace.shop, workspace.score().makespan + 6 * 3600
    mover = new_mover(shop, random_state(np.random.default_rng(1)), 0.2, 0.3, 3)
    mover.journal.targets[:], mover.journal.tally["shortage_price"] = deadline, 1e-3
    annealer = Annealer(mover, new_site_terms(shop, workspace.site_load, workspace.pools, 0), workspace.placement())
    lowest = anneal(shop, workspace.schedule, annealer, deadline, temperature, temperature / 100, moves, np.inf)
    workspace.load(annealer.best)
    return lowest


def times(workspace):
    return workspace.schedule.slots[["machine", "start", "end"]].tolist()


def searched_by_tabu(workspace, iterations):
    shop = workspace.shop
    state = new_tabu(shop, np.zeros(len(shop.operations), np.int64), random_state(np.random.default_rng(1)))
    tabu.tabu_search(shop, workspace.schedule, state, iterations, -FAR)


@settings(max_examples=80)
@given(seeds)
def test_every_fast_path_equals_the_general_timing(seed):
    fast = Workspace(shop := prepare_shop(random_plant(seed, ("weights",) if seed % 2 else ("lots",))))
    if shop.has_arcs:
        shop.arcs["lots"], shop.operations["min_wait"][shop.operations["job_previous"] < len(shop.operations)] = 1, 900
        shop.arcs["lag"] = 900
        fast = Workspace(shop := shop._replace(has_arcs=False, is_tied=False))
    general = Workspace(shop._replace(has_arcs=True, is_tied=True))
    priorities = np.random.default_rng(seed).permutation(len(shop.job_first_operation))[shop.operations["job"]]
    for step in (
        lambda workspace: workspace.decode_by_priority(priorities),
        Workspace.left_shift,
        Workspace.right_shift,
        lambda workspace: searched_by_tabu(workspace, 30),
    ):
        step(fast), step(general)
        assert times(general) == times(fast)


@settings(max_examples=100)
@given(seeds)
def test_the_annealers_running_cost_equals_a_fresh_score(seed):
    """Demand charges and idling throughout are left out: the annealer is told to price those in other ways."""
    groups = [group for place, group in enumerate(ALL_GROUPS[:-1]) if seed >> place & 1 and group != "limit"]
    problem, known = planted(seed, groups or ["people"])
    workspace = loaded(problem := replace(problem, demand=(), idle="between", status=()), known)
    lowest, score = annealed(workspace, 3000), workspace.score(checks_starts=True)
    assert score.cost == pytest.approx(lowest, abs=1e-5)
    assert score.violation < BREACH_WEIGHT or problem.upkeep


@settings(max_examples=60)
@given(seeds)
def test_tabu_search_keeps_assemblies_and_transfer_lots(seed):
    workspace = Workspace(shop := prepare_shop(random_plant(seed, ("assemblies", "lots"))))
    assert rules_of(shop) in tabu.SUPPORTS
    workspace.decode_by_priority(shop.operations["job"])
    searched_by_tabu(workspace, 200)
    assert workspace.score(checks_starts=True).violation < BREACH_WEIGHT


def test_tabu_search_clears_the_way_for_a_pin():
    """Three steps stand before the pin, where only two have room."""
    problem = typed(
        jobs="job,stage,hours\nA,Cut,2\nB,Cut,2\nC,Cut,2\nD,Cut,1",
        status="job,step,status,machine,start\nD,1,pinned,Saw,4",
    )
    workspace = Workspace(shop := prepare_shop(problem))
    assert rules_of(shop) == Rule.WINDOWS
    workspace.load(Placement(np.zeros(4, np.uint32), np.arange(4) * 7200))
    state = new_tabu(shop, np.full(4, 7 * 3600), random_state(np.random.default_rng(1)))
    assert tabu.tabu_search(shop, workspace.schedule, state, 50, 1)[0] == 0
    assert (workspace.schedule.slots["start"][3], workspace.score().makespan) == (4 * 3600, 7 * 3600)


def test_the_checked_arrays_do_refuse():
    for index in (-1, 3, slice(0, 4), (0, 5)):
        with pytest.raises(AssertionError):
            Checked(np.zeros((3, 2)))[index]


@pytest.mark.parametrize("groups", [ALL_GROUPS[:-1], RULE_GROUPS, ("assemblies", "lots"), ("weights",)])
def test_no_kernel_reaches_outside_its_arrays(groups, monkeypatch):
    """The interpreted kernels must also come to the very same schedules as the compiled ones."""

    def work():
        searcher = Searcher(shop, Archive(), np.random.SeedSequence(0), True, np.zeros(1, np.bool_))
        workspace, searcher.batch = searcher.workspace, 3 * prioritise.decoding_work(shop)
        workspace.decode_order(np.arange(len(shop.job_first_operation) - 1), True)
        searcher.offer()
        prioritise.for_makespan(searcher, Allowance(searcher, None, 1), 0)
        annealed(workspace, 150, temperature=50.0)
        workspace.undo_needless_delays()
        if rules_of(shop) in tabu.SUPPORTS:
            searched_by_tabu(workspace, 20)
        return times(workspace)

    plants = (random_plant(seed, groups) for seed in range(100))
    shop = prepare_shop(next(plant for plant in plants if len(plant.operations) > 12 and plant.changeovers))
    compiled = work()
    interpret_kernels(monkeypatch)
    assert work() == compiled


@settings(max_examples=60)
@given(seeds)
def test_tabu_search_on_pegged_stock_never_runs_out_of_it(seed):
    workspace = Workspace(shop := prepare_shop(random_plant(seed, ("assemblies", "material", "lots"))))
    workspace.decode_by_priority(shop.operations["job"])
    if shop.has_pools:
        workspace.shop = pegged(shop, workspace.schedule.slots)
    searched_by_tabu(workspace, 200)
    workspace.shop = shop
    assert workspace.score(checks_starts=True).violation < BREACH_WEIGHT


def test_a_decoding_is_given_up_when_the_search_halts():
    workspace = Workspace(shop := prepare_shop(random_plant(1, ("limit",))), np.ones(1, np.bool_))
    with pytest.raises(HaltedError):
        workspace.decode_by_priority(shop.operations["job"])
