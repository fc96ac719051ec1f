"""The controls for one change to try."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.widgets.display import chart
from pages.widgets.upload import uploader
from rhfsp_core.charts.energy import price_chart
from rhfsp_core.model import limits
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Machine, Problem
from rhfsp_core.studies import scenarios
from rhfsp_core.studies.scenarios import Scenario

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
    power = st.number_input("Power (kW)", 0.0, float(limits.POWER_KW), float(machine.power_kw), 1.0)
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


_KINDS: dict[str, Callable[[Problem], Maker]] = {
    "One more machine": lambda problem: partial(scenarios.added_machine, problem, _machine(problem, "Like").name),
    "One machine fewer": lambda problem: partial(scenarios.removed_machine, problem, _machine(problem).name),
    "A machine down for a while": _down,
    "A machine's speed and power": _change,
    "Another mix of speeds and powers": _mix,
    "Another tariff or price file": _prices,
    "Longer tariff periods": _stretch,
    "No right-shift": lambda problem: partial(scenarios.without_right_shift, problem),
}


def scenario_form(problem: Problem) -> Maker:
    """What makes the scenario, once the planner has asked to add it."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        maker = _KINDS[st.selectbox("What changes?", list(_KINDS), width=290)](problem)
        return maker if st.button("Add scenario", icon=":material/add:", disabled=maker is None) else None
