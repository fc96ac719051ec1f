"""The controls for one change to try."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from rhfsp_core.dashboard.common.display import chart
from rhfsp_core.dashboard.uploads.upload import uploader
from rhfsp_core.model import limits
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Machine, Problem
from rhfsp_core.report.charts.energy import price_chart
from rhfsp_core.studies import scenarios
from rhfsp_core.studies.scenarios import Scenario
from rhfsp_core.studies.scenarios.site import MOST_DAILY_YIELD, USUAL_DAILY_YIELD, standing_limit
from rhfsp_core.workbook.values.names import folded

Maker = Callable[[], Scenario] | None


def _machine(problem: Problem, label: str = "Machine") -> Machine:
    return st.selectbox(label, problem.machines, format_func=lambda machine: machine.name)


def _stretch(problem: Problem) -> Maker:
    factor = st.segmented_control(
        "Each price period lasts", [2, 3, 4, 5], format_func="{} times as long".format, default=2, required=True
    )
    return partial(scenarios.stretched_tariff, problem, factor)


def _mix(problem: Problem) -> Maker:
    meaning = "Each stage keeps its total speed and power. Steps with their own hours per machine keep those."
    ratio = st.segmented_control(
        "Fastest machine of a stage to its slowest",
        [1, 2, 5],
        format_func="{} to 1".format,
        default=2,
        required=True,
        help=meaning,
    )
    return partial(scenarios.machine_mix, problem, ratio)


def _change(problem: Problem) -> Maker:
    machine = _machine(problem)
    speed = st.number_input("Speed", limits.SLOWEST_SPEED, float(limits.FASTEST_SPEED), float(machine.speed), 0.1)
    meaning = "Steps with a power of their own keep that."
    power = st.number_input("Power (kW)", 0.0, float(limits.POWER_KW), float(machine.power_kw), 1.0, help=meaning)
    return partial(scenarios.changed_machine, problem, machine.name, speed, power)


def _down(problem: Problem) -> Maker:
    machine, most = _machine(problem), float(limits.HORIZON_HOURS)
    start = st.number_input("From hour", 0.0, most, 0.0, 1.0, help="Hours from the start of the plan.")
    hours = st.number_input("For hours", 0.25, most, 8.0, 1.0)
    return partial(scenarios.machine_down, problem, machine.name, to_seconds(start), to_seconds(start + hours))


def _prices(problem: Problem) -> Maker:
    with st.container():
        upload = uploader(
            "A tariff, or a market's price download",
            f"other_prices_{id(problem)}",
            partial(scenarios.other_prices, problem),
        )
        if upload:
            upload.show("The file cannot be used yet.")
        if upload and (scenario := upload.reading):
            chart(price_chart(scenario.problem), "other_prices")
            return lambda: scenario
    return None


def _target(problem: Problem, first: str | None = None, with_all: bool = False) -> tuple[str, Machine]:
    """A stage or a machine, and one machine that it covers."""
    stages = [stage for stage, machines in problem.stages.items() if len(machines) > 1]
    everything = ["all"] if with_all and "all" not in map(folded, (*problem.stages, *problem.machine_index)) else []
    names = list(dict.fromkeys([*everything, *stages, *problem.machine_index]))
    name = st.selectbox("Stage or machine", names, names.index(first) if first in names else 0)
    return name, next((machine for machine in problem.machines if machine.is_named_by(name)), problem.machines[0])


def _hours(label: str, value: float | None, **options: Any) -> float | None:
    """It starts with the present value, and may be emptied."""
    key = f"scenario_{label}_{value}"
    st.session_state.setdefault(key, value)
    return st.number_input(label, 0.0, float(limits.HORIZON_HOURS), None, 0.5, key=key, **options)


def _kilowatts(label: str, value: float, meaning: str, least: float = 0.0) -> float:
    return st.number_input(label, least, float(limits.POWER_KW), float(value), 10.0, "%.0f", help=meaning)


def _waits(problem: Problem) -> Maker:
    later_steps = sorted((step for job in problem.jobs for step in job.steps[1:]), key=lambda s: s.max_wait is None)
    stage = st.selectbox("Before the stage", list(dict.fromkeys(step.stage for step in later_steps)))
    step = next(step for step in later_steps if step.stage == stage)
    least = _hours("Wait at least (h)", step.min_wait, help="Cooling, curing or transport after the step before.")
    most = _hours("Wait at most (h)", step.max_wait, placeholder="No limit", help="The queue-time limit.")
    return partial(scenarios.changed_waits, problem, stage, least or 0.0, most)


def _batches(problem: Problem) -> Maker:
    first = next((machine for machine in problem.machines if machine.batch_capacity), problem.machines[0])
    name, machine = _target(problem, first.stage if len(problem.stages[first.stage]) > 1 else first.name)
    meaning = "Jobs of one recipe run together, as in a furnace or a press. 0 is one job at a time."
    present = float(machine.batch_capacity or min(limits.QUANTITY, 2 * max(job.batch_places for job in problem.jobs)))
    places = st.number_input("Places in a batch", 0.0, float(limits.QUANTITY), present, 1.0, "%g", help=meaning)
    return partial(scenarios.batch_capacity, problem, name, places or None)


def _switching_off(problem: Problem) -> Maker:
    name, machine = _target(problem, with_all=True)
    gap = _hours("Off in gaps over (h)", 2.0 if machine.off_after is None else machine.off_after, placeholder="Never")
    warm_up = _hours("Warm-up (h)", machine.warm_up, help="Power is drawn for this long before the next operation.")
    return partial(scenarios.switched_off, problem, name, gap, warm_up or 0.0)


def _weight(problem: Problem) -> Maker:
    name = st.selectbox("Job", _jobs_due(problem))
    weight = st.number_input("Each hour late counts as", 0.0, float(limits.LATENESS_WEIGHT), 5.0, 1.0, "%g")
    return partial(scenarios.weighted_job, problem, name, weight)


def _jobs_due(problem: Problem) -> list[str]:
    return [job.name for job in map(problem.jobs.__getitem__, problem.open_jobs) if job.due is not None]


def _allowance(problem: Problem) -> Maker:
    meaning = "Over all jobs together, beyond the least late plan found."
    hours = _hours("Hours of lateness allowed", 2 * problem.lateness_allowance or 8.0, help=meaning)
    return partial(scenarios.allowed_lateness, problem, hours or 0.0)


def _machines_kw(problem: Problem, share: float) -> float:
    """A round figure to start from."""
    return min(limits.POWER_KW, max(1, float(f"{share * sum(each.power_kw for each in problem.machines):.2g}")))


def _limit(problem: Problem) -> Maker:
    present = standing_limit(problem)
    meaning = f"For the whole meter, other load included, as a mean over {problem.meter_minutes} minutes."
    kw = _kilowatts("Limit (kW)", _machines_kw(problem, 0.7) if present is None else present, meaning)
    return partial(scenarios.site_limit, problem, kw)


def _contract(problem: Problem) -> Maker:
    charges = {row.name: row for row in problem.demand}
    name = st.selectbox("Demand charge", list(charges))
    meaning = "The kW that are paid for anyway. Only a peak above them adds to a plan's cost."
    kw = _kilowatts("Contract (kW)", charges[name].paid_kw(is_first_period=False), meaning)
    return partial(scenarios.contract, problem, name, kw)


def _solar(problem: Problem) -> Maker:
    kw = _kilowatts("Peak power (kW)", _machines_kw(problem, 0.3), "On top of any solar that the site has.", least=1.0)
    meaning = "It depends on the place and the season; an installer's offer states it. Every day is taken to be alike."
    daily_yield = st.number_input("kWh per kW a day", 0.1, MOST_DAILY_YIELD, USUAL_DAILY_YIELD, 0.5, "%g", help=meaning)
    return partial(scenarios.solar, problem, kw, daily_yield)


_KINDS: dict[str, Callable[[Problem], Maker]] = {
    "One more machine": lambda problem: partial(scenarios.added_machine, problem, _machine(problem, "Like").name),
    "One machine fewer": lambda problem: partial(scenarios.removed_machine, problem, _machine(problem).name),
    "A machine down for a while": _down,
    "A machine's speed and power": _change,
    "Another mix of speeds and powers": _mix,
    "Another batch size": _batches,
    "Other waits before a stage": _waits,
    "Switching off in gaps": _switching_off,
    "A job that matters more": _weight,
    "More lateness allowed": _allowance,
    "A limit for the site": _limit,
    "Another contract": _contract,
    "Solar panels": _solar,
    "Another tariff or price file": _prices,
    "Longer tariff periods": _stretch,
    "No right-shift": lambda problem: partial(scenarios.without_right_shift, problem),
}


def _kinds_for(problem: Problem) -> list[str]:
    has_due_dates = bool(_jobs_due(problem))
    applies: dict[Callable[[Problem], Maker], bool] = {
        _waits: any(len(job.steps) > 1 for job in problem.jobs),
        _weight: has_due_dates,
        _allowance: has_due_dates,
        _contract: bool(problem.demand),
    }
    return [name for name, form in _KINDS.items() if applies.get(form, True)]


def scenario_form(problem: Problem) -> Maker:
    """What makes the scenario, once the planner has asked to add it."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        maker = _KINDS[st.selectbox("What changes?", _kinds_for(problem), width=290)](problem)
        return maker if st.button("Add scenario", icon=":material/add:", disabled=maker is None) else None
