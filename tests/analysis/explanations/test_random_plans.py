"""The explanations of random plans, held against the verifier and against the naive timing."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.explanations.chain import Chain
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.explanations.relief import relief_of
from rhfsp_core.analysis.explanations.slip import Slips
from rhfsp_core.analysis.explanations.start import Start
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.plan import Timing
from rhfsp_core.report.reasons import OperationInWords, why_late
from rhfsp_core.verifier import Verifier
from tests.naive import NaiveTiming
from tests.solved_plants import plants_with_plans


@cache
def networks():
    return [Network(Accounts(problem, plan)) for problem, plan in plants_with_plans()]


def unstarted(network):
    return [operation for operation in range(len(network.run_of)) if not network.is_running(operation)]


def naive_of(network):
    """Without pins, as the explanations have it."""
    problem = replace(network.problem, status=tuple(row for row in network.problem.status if row.status != "pinned"))
    naive = NaiveTiming(problem, 2 * network.plan.makespan + 20 * DAY)
    return naive, naive.runs_of(network.plan, network.plan.timing)


def timing_with(network, sooner):
    count = len(network.problem.operations)
    starts, ends = np.array([sooner.moved.get(run, network.spans[run]) for run in network.run_of], np.int32).T
    changeovers = np.array(network.plan.timing.changeover_start) if network.timetable.shop.has_pools else None
    for run, start in sooner.changeover_starts.items():
        if start is not None:
            changeovers[network.members(run)] = start
    return Timing(starts[:count], ends[:count], changeovers, tuple(starts[count:].tolist()))


def test_the_earliest_start_keeps_every_rule_at_the_cost_that_is_said_and_no_sooner_one_does():
    for seed, network in enumerate(networks()):
        plan, (naive, runs) = network.plan, naive_of(network)
        verifier = Verifier(network.problem, plan.makespan)
        for run in (run for run in runs if run.members[0] not in naive.running):
            why = Start(network, run.members[0])
            if len(why.earliest.moved) == 1 and not why.breach:
                assert why.earliest.start == naive.earliest(runs, run).start, (seed, run)
            if why.unforced and network.pinned_member(why.run) is None:
                sooner = verifier.measure(plan.machine.tolist(), timing_with(network, why.earliest))
                more = sooner.cost + sooner.labour_cost - plan.total_cost
                assert sum(why.savings.values()) == pytest.approx(more, abs=1e-3), (seed, run)


def test_a_wait_for_a_pool_ends_exactly_when_what_is_named_happens():
    waits = 0
    for network in networks():
        for why in (Start(network, operation) for operation in unstarted(network)):
            for hold in (hold for hold in why.earliest.holds if hold.cause == "pool"):
                relief, waits = relief_of(network, why.run, hold, why.earliest.moved), waits + 1
                assert relief.at == hold.until
    assert waits > 10


def test_the_plan_ends_later_exactly_when_the_slip_is_passed():
    for seed, network in enumerate(networks()):
        (naive, runs), slips, makespan = naive_of(network), Slips(network), network.plan.makespan
        naive.links = slips.links
        steps = [run for run in runs if run.members[0] not in naive.running and not naive.task(run)]
        for run in random.Random(seed).sample(steps, min(3, len(steps))):
            latest = slips.before_later_end[run.members[0]].latest_start
            in_time, too_late = (
                naive.pushed([each._replace(start=start) if each is run else each for each in runs], makespan, False)
                for start in (latest, latest + 1)
            )
            assert in_time and not too_late, (seed, run)


def test_every_chain_leads_from_an_origin_to_its_job_and_everything_has_words():
    for seed, network in enumerate(networks()):
        slips = Slips(network)
        for operation in unstarted(network):
            words = OperationInWords(network, operation)
            assert words.why().headline and (words.leeway() if network.task(operation) else words.slip(slips))
        for job, own in network.problem.open_jobs.items():
            chain = Chain(network, job)
            assert chain.operations[-1] == own[-1] and why_late(network.problem, chain).details
            assert chain.begins == 0 or chain.origin != "start", (seed, job)
