"""The explanations of random plans, held against the verifier and against pushing the plan step by step."""

from functools import cache

import numpy as np
import pytest

from rhfsp_core import NoPlanError, solve
from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.explanations.chain import Chain
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.explanations.slip import Slips
from rhfsp_core.analysis.explanations.start import Start
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.plan import Timing
from rhfsp_core.report.reasons import OperationInWords, why_late
from rhfsp_core.verifier import Verifier
from tests.random_plants import random_plant


@cache
def networks():
    found = []
    for seed in range(30):
        try:
            result = solve(random_plant(seed), algorithm="imoalo", iterations=1, population=4, workers=1)
        except NoPlanError:
            continue
        found.append(Network(Accounts(result.problem, result.cheapest)))
    assert len(found) > 20
    return found


def unstarted():
    for network in networks():
        for operation in range(len(network.problem.operations)):
            if not network.is_running(operation):
                yield network, operation


def timing_with(network, spans):
    return Timing(*np.array([spans.get(run, network.spans[run]) for run in network.run_of], np.int32).T)


def fit(network, run, start):
    return network.open_time.first_fit(network.machine[run], start, network.seconds(run))


def test_the_earliest_start_keeps_every_rule_and_no_sooner_one_does():
    for network, operation in unstarted():
        why, machines = Start(network, operation), network.plan.machine.tolist()
        if network.pinned_member(why.run) is not None:
            continue
        verifier = Verifier(network.problem, network.plan.makespan)
        sooner = verifier.measure(machines, timing_with(network, why.earliest.moved))
        assert sum(why.savings.values()) == pytest.approx(sooner.cost - network.plan.cost, abs=1e-3)
        end = why.earliest.moved[why.run][1]
        too_soon = network.open_time.last_fit(network.machine[why.run], end - 1, network.seconds(why.run))
        if too_soon and not why.breach:
            with pytest.raises(BrokenPlanError):
                verifier.measure(machines, timing_with(network, why.earliest.moved | {why.run: too_soon}))


def pushed_end(network, delayed, start):
    spans, before = dict(enumerate(network.spans)) | {delayed: fit(network, delayed, start)}, None

    def push(run, moment):
        if moment > spans[run][0]:
            spans[run] = fit(network, run, moment)

    while spans != before and max(end for _, end in spans.values()) <= network.plan.makespan:
        before = dict(spans)
        for operation, (run, waits) in enumerate(zip(network.run_of, network.waits, strict=True)):
            if (step := network.step_before(operation)) is not None:
                push(run, spans[network.run_of[step]][1] + waits.least)
            if (other := network.run_before(run)) is not None:
                push(run, network.open_time.after(network.machine[run], spans[other][1], network.changeover(run)))
            if waits.most is not None and waits.most_from is not None and not network.is_running(waits.most_from):
                origin, least_end = network.run_of[waits.most_from], spans[run][0] - waits.most
                if spans[origin][1] < least_end:
                    push(
                        origin,
                        network.open_time.last_fit(network.machine[origin], least_end - 1, network.seconds(origin))[0]
                        + 1,
                    )
    return max(end for _, end in spans.values())


def test_the_plan_ends_later_exactly_when_the_slip_is_passed():
    for network, operation in unstarted():
        run = network.run_of[operation]
        latest = Slips(network).before_later_end[run].latest_start
        assert pushed_end(network, run, latest) == network.plan.makespan < pushed_end(network, run, latest + 1)


def test_every_chain_leads_from_an_origin_to_its_job_and_everything_has_words():
    for network, operation in unstarted():
        words = OperationInWords(network, operation)
        assert words.why().headline and words.slip(Slips(network))
    for network in networks():
        for job, own in network.problem.open_jobs.items():
            chain = Chain(network, job)
            assert chain.operations[-1] == own[-1] and why_late(network.problem, chain).details
            assert chain.begins == 0 or chain.origin != "start"
