"""What programs written against release 1.0 rely on. These lists may grow, but nothing may leave them."""

import threading

import pytest
from typer.main import get_command

from rhfsp_core import InputError, NoPlanError, evaluate, export_plan, read_problem, solve
from rhfsp_core.cli import app
from tests.shops import sample

ATTRIBUTES = {
    "Fault": "question remedy what where",
    "Job": "due family name quantity release route steps",
    "Machine": "can_pause idle_kw is_named_by name power_kw speed stage",
    "Plan": "before_shift cost cost_before_shift cost_bound energy_kwh lateness lateness_h machine makespan "
    "makespan_h moved shift_saving timing",
    "Problem": "changeovers clock currency deadline downtime durations holidays idle jobs machines operations "
    "prices routes shifts stages tariff",
    "Question": "key options prompt",
    "Result": "balanced cheapest cheapest_by evaluations fastest imoalo_front listed_order makespan_bound "
    "names_of number_of parameters pick plans points problem search_seconds stopped",
    "Step": "hours machines number stage",
    "Timing": "end makespan start",
}
FLAGS = {
    "check": "answer column prices stamps timezone unit where",
    "compare": "algorithms answer column evaluations excel iterations population prices runs scheduler seconds "
    "seed stamps timezone unit where workers",
    "evaluate": "answer column excel json no-shift order prices stamps timezone unit where",
    "generate": "jobs seed stages",
    "prices": "answer column stamps timezone unit where",
    "solve": "algorithm answer column deadline evaluations excel iterations json no-shift plan population "
    "prices seconds seed stamps timezone unit where workers",
    "what-if": "add-machine algorithm answer change-machine column down excel iterations mix no-shift prices "
    "remove-machine runs scheduler seconds seed stamps stretch tariff timezone unit where workers",
}


def test_a_program_of_the_first_release(tmp_path):
    problem, seen = read_problem(sample("paper-example"), prices=None, answers={"deadline": "30"}), []
    options = {"iterations": 3, "population": 10, "archive_size": 20, "seed": 2, "workers": 1, "right_shift": True}
    switches = dict.fromkeys(("latin_hypercube", "adaptive_elite", "neighbourhoods"), False)
    first = solve(problem, algorithm="imoalo", **options, **switches)
    result = solve(
        problem, seconds=60, evaluations=9000, stop=threading.Event(), on_progress=seen.append, continue_from=first
    )
    assert all(0 <= progress.fraction <= 1 and progress.seconds >= 0 for progress in seen)
    assert (result.fastest, result.cheapest) == (result.plans[0], result.plans[-1])
    export_plan(result, result.balanced, tmp_path / "plan.xlsx")
    assert read_problem(tmp_path / "plan.xlsx") == problem
    plan = evaluate(problem, ["J2", "J1", "J3", "J4"], right_shift=False).fastest
    assert (plan.makespan_h, plan.cost) == pytest.approx((7.833333, 185.28))
    with pytest.raises(NoPlanError):
        solve(read_problem(sample("paper-example"), answers={"deadline": "2"}))
    (tmp_path / "prices.csv").write_text("Time,Price\n2027-07-01 00:00,50\n2027-07-01 01:00,60")
    with pytest.raises(InputError) as caught:
        read_problem(sample("paper-example"), prices=tmp_path / "prices.csv", answers={"start": "2027-07-01 00:00"})
    fault, job = next(fault for fault in caught.value.faults if fault.question), problem.jobs[0]
    objects = (result, plan, plan.timing, problem, job, job.steps[0], problem.machines[0], fault, fault.question)
    by_class = {type(each).__name__: each for each in objects}
    assert [
        (kind, name) for kind in ATTRIBUTES for name in ATTRIBUTES[kind].split() if not hasattr(by_class[kind], name)
    ] == []


@pytest.mark.parametrize("command", FLAGS)
def test_its_flags(command):
    offered = {flag.lstrip("-") for option in get_command(app).commands[command].params for flag in option.opts}
    assert set(FLAGS[command].split()) <= offered
