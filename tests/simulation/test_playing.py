"""Plays against the plan itself, against chances worked out on paper, and against a floor run by hand."""

import json
import math
import threading
from statistics import NormalDist

import numpy as np
import pytest

from rhfsp_core import InputError, evaluate, simulate
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import (
    Changeover,
    DatedPrice,
    Delivery,
    Shift,
    SiteRow,
    StepName,
    StepStatus,
    Tool,
    UpkeepTask,
)
from rhfsp_core.model.result import Result
from rhfsp_core.report import chances
from rhfsp_core.simulation.outlook import Mishap
from rhfsp_core.simulation.variation import StageTimes, measured_times
from rhfsp_core.storage.result_file import result_to_json
from tests.by_hand import written_plan
from tests.presses import crew, job, one, presses, step
from tests.random_plants import planted
from tests.shops import rhfsp


def played(problem, text, **options):
    plan = written_plan(problem, text)
    return simulate(Result(problem, (plan,)), plan, **options)


def with_doubled_moulding(problem, text):
    """One play, in which each step of the presses takes twice its time."""
    return played(problem, text, spread=0, runs=1, stages={"Mould": StageTimes(2, 0)})


def share_within(times_planned, spread):
    sigma = math.sqrt(math.log(1 + spread**2))
    return NormalDist(-(sigma**2) / 2, sigma).cdf(math.log(times_planned))


@pytest.mark.parametrize("seed", range(12))
def test_without_spread_a_plan_comes_out_as_it_is(seed):
    problem, plan = planted(seed)
    outlook = simulate(Result(problem, (plan,)), plan, spread=0, runs=2)
    assert (outlook.job_ends == [plan.timing.end[steps[-1]] for steps in problem.open_jobs.values()]).all()
    assert outlook.cost == pytest.approx([plan.cost] * 2, abs=1e-5)
    assert outlook.labour_cost == pytest.approx([plan.labour_cost] * 2, abs=1e-5)
    assert not outlook.passes_limit.any()


@pytest.mark.parametrize("spread", [0.1, 0.6])
def test_times_are_lognormal_around_their_planned_mean(spread):
    outlook = played(presses(job("A", step(10), due=11 * HOUR)), "P1 0-10", spread=spread, runs=4000)
    assert outlook.on_time["A"] == pytest.approx(share_within(1.1, spread), abs=0.02)
    assert outlook.mean_cost == pytest.approx(10, rel=spread / 20)
    assert outlook.makespan.std() / outlook.makespan.mean() == pytest.approx(spread, rel=0.08)


def test_a_step_s_own_spread_beats_the_given_one():
    outlook = played(presses(job("A", step(10, spread=0)), job("B", step(10))), "P1 0-10, P2 0-10", spread=0.5, runs=50)
    assert [len(set(ends)) > 1 for ends in outlook.job_ends.T] == [False, True]


def test_a_seed_repeats_exactly_and_another_does_not():
    problem = presses(job("A", step(2), step(3)), press={"hours_between_failures": 5, "repair_hours": 1})
    first, again, other = (played(problem, "P1 0-2, P2 2-5", seed=seed, runs=50) for seed in (7, 7, 8))
    assert first.cost.tolist() == again.cost.tolist() != other.cost.tolist()


def test_failures_add_their_repairs_and_draw_idle_power_meanwhile():
    problem = presses(job("A", step(10), due=10 * HOUR), press={"hours_between_failures": 20, "repair_hours": 4})
    outlook = played(problem, "P1 0-10", spread=0, runs=8000)
    assert outlook.on_time["A"] == pytest.approx(math.exp(-0.5), abs=0.02)
    assert outlook.makespan.mean() / HOUR == pytest.approx(12, abs=0.2)
    assert outlook.cost == pytest.approx(10)
    assert outlook.orders[0].blame.mishap == Mishap.BREAKS_DOWN


SHIFT = [Shift(None, 0, 8 * HOUR)]
OPERATOR, MOULD = one("Operator"), one("Mould 7")
FAMILIES = job("A", step(1), family="Red"), job("B", step(1), family="Blue")


@pytest.mark.parametrize(
    ("problem", "text", "ends"),
    [
        # Nothing starts before its planned time.
        (presses(job("A", step(1)), job("B", step(1))), "P1 0-1, P1 5-6", [2, 7]),
        (presses(job("A", step(1), step(1, "Bake", min_wait=2))), "P1 0-1, Oven 3-4", [5]),
        # B's planned three hours no longer fit into the shift; A's do, and it is finished in the morning.
        (
            presses(job("A", step(3)), job("B", step(3)), press={"can_pause": False}, shifts=SHIFT),
            "P1 0-3, P1 3-6",
            [6, 30],
        ),
        (presses(job("A", step(5)), press={"can_pause": False}, shifts=SHIFT), "P1 0-5", [26]),
        (presses(*FAMILIES, changeovers=[Changeover(None, None, None, 1)]), "P1 0-1, P1 2-3", [2, 5]),
        (presses(job("A", step(1), step(2, "Bake")), job("B", step(2, "Bake"))), "P1 0-1, Oven 1-3, Oven 1-3", [4, 4]),
        (presses(job("A", step(2)), job("B", step(1, "Bake", after=(StepName("A"),)))), "P1 0-2, Oven 2-3", [4, 5]),
        (presses(job("A", step(2, transfer_lots=2), step(2))), "P1 0-2, P2 1-3", [6]),
        (presses(*FAMILIES, press={"needs": OPERATOR}, crews=[crew("Operator", 1)]), "P1 0-1, P2 1-2", [2, 4]),
        (
            presses(*FAMILIES, press={"load_needs": OPERATOR, "load_hours": 0.5}, crews=[crew("Operator", 1)]),
            "P1 0-1, P2 0.5-1.5",
            [2, 2.5],
        ),
        (
            presses(job("A", step(2, makes=one("Blank"))), job("B", step(1, "Bake", uses=one("Blank")))),
            "P1 0-2, Oven 2-3",
            [4, 5],
        ),
        (
            presses(job("A", step(1, uses=one("Steel"))), materials=[Delivery("Steel", 1, 3 * HOUR)]),
            "P1 3-4",
            [5],
        ),
        (presses(*FAMILIES, upkeep=[UpkeepTask("Oil", "P1", 2, 0, DAY)]), "P1 0-1, P1 3-4 | 1", [2, 6]),
        # The mould lies unused until A comes, but B is planned after A.
        (
            presses(
                job("A", step(4), step(1, needs=MOULD)),
                job("B", step(1, "Bake", needs=MOULD)),
                tooling=[Tool("Mould 7", 1)],
            ),
            "P1 0-4, P2 4-5, Oven 5-6",
            [10, 11],
        ),
        # The setter has gone home by the time that the press is free.
        (
            presses(
                *FAMILIES,
                press={"changeover_needs": one("Setter")},
                crews=[crew("Setter", 1, 0, 2)],
                changeovers=[Changeover(None, None, None, 1)],
            ),
            "P1 0-1, P1 4-5@1",
            [2, 27],
        ),
    ],
)
def test_a_delay_is_passed_on_under_each_rule(problem, text, ends):
    assert (with_doubled_moulding(problem, text).job_ends[0] / HOUR).tolist() == ends
    as_planned, plan = played(problem, text, spread=0, runs=1), written_plan(problem, text)
    assert as_planned.makespan[0] == plan.makespan


def test_an_overrun_into_a_paid_shift_costs_wages():
    crews = [crew("Operator", 1, 0, 3), crew("Operator", 1, 3, 24, cost_per_hour=10, cost_per_shift=50)]
    outlook = with_doubled_moulding(presses(job("A", step(2, needs=OPERATOR)), crews=crews), "P1 0-2")
    assert (outlook.mean_cost, outlook.mean_labour_cost) == pytest.approx((4, 60))


def test_waits_and_the_limit_are_counted_and_not_enforced():
    jobs = job("A", step(1, spread=0), step(1, "Bake", max_wait=1, spread=0)), job("B", step(2, "Bake"))
    outlook = played(presses(*jobs), "P1 0-1, Oven 2-3, Oven 0-2", runs=2000)
    assert outlook.chance_of_broken_wait == pytest.approx(1 - share_within(1, 0.1), abs=0.03)
    outlook = with_doubled_moulding(presses(*FAMILIES, site=[SiteRow(other_kw=3, limit_kw=15)]), "P1 0-1, P2 1-2")
    assert (outlook.chance_of_passing_limit, outlook.peak_kw[0]) == pytest.approx((1, 23))
    assert "The chance of passing the site's limit is 100%." in chances.verdict(outlook, 2)


def test_a_play_that_outlasts_the_prices_pays_their_mean():
    prices = [DatedPrice(0, HOUR, 0.1), DatedPrice(HOUR, 2 * HOUR, 0.3)]
    outlook = with_doubled_moulding(presses(job("A", step(2)), tariff=(), prices=prices), "P1 0-2")
    assert (outlook.makespan[0], outlook.mean_cost) == pytest.approx((4 * HOUR, 8))


def test_the_step_most_to_blame_may_be_of_another_order():
    jobs = job("A", step(6)), job("B", step(1, spread=0), step(1, "Bake", spread=0), due=8 * HOUR)
    outlook = played(presses(*jobs), "P1 0-6, P1 6-7, Oven 7-8", runs=200)
    assert chances.blame(outlook, outlook.at_risk[0]) == "A step 1 on P1 runs long"
    problem = presses(job("A", step(6)), job("B", step(2), due=20 * HOUR), press={"can_pause": False}, shifts=SHIFT)
    outlook = played(problem, "P1 0-6, P1 6-8", runs=200)
    assert chances.blame(outlook, outlook.at_risk[0]) == "B step 1 on P1 does not get done before the machine closes"


def test_an_order_in_lots_is_on_time_only_if_all_are():
    lots = [job(f"W lot {number}", step(1), due=HOUR, lot_of="W") for number in (1, 2)]
    outlook = played(presses(*lots), "P1 0-1, P2 0-1", runs=2000)
    assert [(each.order, round(each.on_time, 1)) for each in outlook.orders] == [("W", 0.3)]


def test_stop_keeps_the_plays_so_far():
    stop, problem = threading.Event(), presses(job("A", step(1)))
    outlook = played(
        presses(*[job(f"J{n}", step(1, "Bake")) for n in range(3)], *problem.jobs),
        "Oven 0-1, " * 3 + "P1 0-1",
        runs=100_000,
        stop=stop,
        on_progress=lambda _: stop.set(),
    )
    assert 0 < outlook.runs < 100_000


@pytest.mark.parametrize(
    "options", [{"spread": -0.1}, {"spread": 2.5}, {"spread": math.nan}, {"runs": 0}, {"seed": -1}]
)
def test_values_out_of_range_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        played(presses(job("A", step(1))), "P1 0-1", **options)


def test_actual_times_give_a_bias_and_a_spread_by_stage():
    """The step that pauses overnight took 2.4 open hours, and the last was only assumed to go to plan."""
    spans = [(-48, -46.2), (-46, -43.8), (-41, -22.6), (-22, -19.6), (-19, -16.8), (0, 2)]
    jobs = [job(f"J{number}", step(2), step(1, "Bake")) for number in range(len(spans))]
    rows = [StepStatus(f"J{n}", 1, "done", "P1", round(a * HOUR), round(b * HOUR)) for n, (a, b) in enumerate(spans)]
    ratios = [0.9, 1.1, 1.2, 1.2, 1.1]
    assert measured_times(presses(*jobs, status=rows, shifts=SHIFT)) == {
        "Mould": pytest.approx((1.1, np.std(ratios, ddof=1) / 1.1, 5))
    }
    assert measured_times(presses(*jobs, status=rows[1:], shifts=SHIFT)) == {}


def test_the_command_writes_the_figures_of_the_function(tmp_path):
    result = evaluate(presses(job("A", step(10), due=10 * HOUR), job("B", step(1))))
    (saved := tmp_path / "result.json").write_bytes(result_to_json(result))
    out, options = tmp_path / "out.json", {"spread": 0.2, "runs": 300, "seed": 4}
    done = rhfsp("simulate", saved, "--plan", 1, "--spread", "20%", "--runs", 300, "--seed", 4, "--json", out)
    figures, outlook = json.loads(out.read_text()), simulate(result, result.fastest, **options)
    assert "If times vary by 20%, 1 of 1 order is at risk: A (" in done.stdout
    assert [figures[name] for name in ("on_time", "makespan_p90_h", "mean_cost")] == [
        {"A": outlook.on_time["A"]},
        outlook.makespan_p90_h,
        outlook.mean_cost,
    ]
    for arguments in (["--spread", "much"], ["--spread", "3"], ["--plan", "9"], ["--measured"], ["--json", saved]):
        assert rhfsp("simulate", saved, *arguments).returncode == 2
