"""The controls for one change to try."""

from collections.abc import Callable, Iterator
from functools import partial

import streamlit as st

from rhfsp_core.dashboard.common.display import chart, plain
from rhfsp_core.dashboard.common.fields import Fields
from rhfsp_core.dashboard.uploads.upload import clear_uploader, uploader
from rhfsp_core.dashboard.what_if.form_parts import change, span_fields
from rhfsp_core.dashboard.what_if.scenario_list import Change, ScenarioList
from rhfsp_core.dashboard.what_if.supply_forms import absence_form, count_form, delivery_form
from rhfsp_core.model import limits
from rhfsp_core.model.adjusting import deliveries_to_come
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.pools import pool_names
from rhfsp_core.model.problem import Machine, Problem, Step
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.report.charts.energy import price_chart
from rhfsp_core.studies import scenarios
from rhfsp_core.studies.scenarios.site import MOST_DAILY_YIELD, USUAL_DAILY_YIELD, standing_limit
from rhfsp_core.workbook.values.names import folded
from rhfsp_core.workbook.values.units import HOURS, POWER

Form = Callable[[Problem, Fields], Change | None]
_UPLOAD = "other_prices"


def _machine(problem: Problem, label: str = "Machine") -> Machine:
    return st.selectbox(label, problem.machines, format_func=lambda machine: machine.name)


def _stretch(*_: object) -> Change:
    factor = st.segmented_control(
        "Each price period lasts", [2, 3, 4, 5], format_func="{} times as long".format, default=2, required=True
    )
    return change(scenarios.stretched_tariff, factor)


def _mix(*_: object) -> Change:
    meaning = "Each stage keeps its total speed and power. Steps with their own hours per machine keep those."
    ratio = st.segmented_control(
        "Fastest machine of a stage to its slowest",
        [1, 2, 5],
        format_func="{} to 1".format,
        default=2,
        required=True,
        help=meaning,
    )
    return change(scenarios.machine_mix, ratio)


def _speed_and_power(problem: Problem, fields: Fields) -> Change:
    machine = _machine(problem)
    speed = fields.number("Speed", machine.speed, limits.SLOWEST_SPEED, limits.FASTEST_SPEED)
    meaning = "Steps with a power of their own keep that."
    power = _kilowatts(fields, "Power (kW)", machine.power_kw, meaning)
    return change(scenarios.changed_machine, machine.name, speed, power)


def _down(problem: Problem, fields: Fields) -> Change:
    return change(scenarios.machine_down, _machine(problem).name, *span_fields(problem, fields))


def _prices(problem: Problem, _: Fields) -> Change | None:
    with st.container():
        read = partial(scenarios.other_prices, problem)
        if not (upload := uploader("A tariff, or a market's price download", _UPLOAD, read)):
            return None
        if st.session_state.get("prices_read_over") is not problem:
            st.session_state["prices_read_over"], upload.read = problem, read
            upload.attempt()
        upload.show("The file cannot be used yet.")
        if not upload.reading:
            return None
        chart(price_chart(upload.reading.problem), "other_prices_chart")
    grids, answers = upload.grids, upload.report.defaults | upload.answers
    return lambda problem: scenarios.other_prices(problem, grids, Report(answers))


def _target(problem: Problem, first: str | None = None, with_all: bool = False) -> tuple[str, Machine]:
    """A stage or a machine, and one machine that it covers."""
    stages = [stage for stage, machines in problem.stages.items() if len(machines) > 1]
    everything = ["all"] if with_all and "all" not in map(folded, (*problem.stages, *problem.machine_index)) else []
    names = list(dict.fromkeys([*everything, *stages, *problem.machine_index]))
    name = st.selectbox("Stage or machine", names, names.index(first) if first in names else 0)
    return name, next((machine for machine in problem.machines if machine.is_named_by(name)), problem.machines[0])


def _kilowatts(fields: Fields, label: str, value: float, meaning: str) -> float:
    return fields.number(label, value, 0, limits.POWER_KW, POWER, help=meaning)


def _waiting_steps(problem: Problem) -> Iterator[Step]:
    return (step for job in problem.jobs for step in job.steps if step is not job.steps[0] or step.after)


def _waits(problem: Problem, fields: Fields) -> Change:
    later_steps = sorted(_waiting_steps(problem), key=lambda step: step.max_wait is None)
    stage = st.selectbox("Before the stage", list(dict.fromkeys(step.stage for step in later_steps)))
    step = next(step for step in later_steps if step.stage == stage)
    least = fields.hours("Wait at least (h)", step.min_wait, help="Cooling, curing or transport after the step before.")
    most = fields.optional(
        "Wait at most (h)",
        step.max_wait,
        0,
        limits.HORIZON_HOURS,
        HOURS,
        placeholder="No limit",
        help="The queue-time limit.",
    )
    return change(scenarios.changed_waits, stage, least, most)


def _batches(problem: Problem, fields: Fields) -> Change:
    first = next((machine for machine in problem.machines if machine.batch_capacity), problem.machines[0])
    name, machine = _target(problem, first.stage if len(problem.stages[first.stage]) > 1 else first.name)
    meaning = "Jobs of one recipe run together, as in a furnace or a press. 0 is one job at a time."
    present = float(machine.batch_capacity or min(limits.QUANTITY, 2 * max(job.batch_places for job in problem.jobs)))
    places = fields.number("Places in a batch", present, 0, limits.QUANTITY, help=meaning)
    return change(scenarios.batch_capacity, name, places or None)


def _switching_off(problem: Problem, fields: Fields) -> Change:
    name, machine = _target(problem, with_all=True)
    present = 2.0 if machine.off_after is None else machine.off_after
    gap = fields.optional("Off in gaps over (h)", present, 0, limits.HORIZON_HOURS, HOURS, placeholder="Never")
    warm_up = fields.hours(
        "Warm-up (h)", machine.warm_up, help="Power is drawn for this long before the next operation."
    )
    return change(scenarios.switched_off, name, gap, warm_up)


def _weight(problem: Problem, fields: Fields) -> Change:
    name = st.selectbox("Job", _orders_due(problem))
    weight = fields.number("Each hour late counts as", 5, 0, limits.LATENESS_WEIGHT, width=190)
    return change(scenarios.weighted_job, name, weight)


def _orders_due(problem: Problem) -> list[str]:
    jobs = map(problem.jobs.__getitem__, problem.open_jobs)
    return list(dict.fromkeys(job.order for job in jobs if job.due is not None))


def _allowance(problem: Problem, fields: Fields) -> Change:
    meaning = "Over all jobs together, beyond the least late plan found."
    hours = fields.hours("Hours of lateness allowed", 2 * problem.lateness_allowance or 8.0, help=meaning, width=210)
    return change(scenarios.allowed_lateness, hours)


def _machines_kw(problem: Problem, share: float) -> float:
    """A round figure to start from."""
    return min(limits.POWER_KW, max(1, float(f"{share * sum(each.power_kw for each in problem.machines):.2g}")))


def _limit(problem: Problem, fields: Fields) -> Change:
    present = standing_limit(problem)
    meaning = f"For the whole meter, other load included, as a mean over {problem.meter_minutes} minutes."
    kw = _kilowatts(fields, "Limit (kW)", _machines_kw(problem, 0.7) if present is None else present, meaning)
    return change(scenarios.site_limit, kw)


def _contract(problem: Problem, fields: Fields) -> Change:
    charges = {row.name: row for row in problem.demand}
    name = st.selectbox("Demand charge", list(charges))
    meaning = "The kW that are paid for anyway. Only a peak above them adds to a plan's cost."
    kw = _kilowatts(fields, "Contract (kW)", charges[name].paid_kw(is_first_period=False), meaning)
    return change(scenarios.contract, name, kw)


def _solar(problem: Problem, fields: Fields) -> Change:
    kw = _kilowatts(fields, "Peak power (kW)", _machines_kw(problem, 0.3), "On top of any solar that the site has.")
    meaning = "It depends on the place and the season; an installer's offer states it. Every day is taken to be alike."
    daily_yield = fields.number("kWh per kW a day", USUAL_DAILY_YIELD, 0.1, MOST_DAILY_YIELD, help=meaning)
    return change(scenarios.solar, kw, daily_yield)


KINDS: dict[str, Form] = {
    "One more machine": lambda problem, _: change(scenarios.added_machine, _machine(problem, "Like").name),
    "One machine fewer": lambda problem, _: change(scenarios.removed_machine, _machine(problem).name),
    "A machine down for a while": _down,
    "A machine's speed and power": _speed_and_power,
    "Another mix of speeds and powers": _mix,
    "More or fewer people or tools": count_form,
    "People or a tool away for a while": absence_form,
    "A delivery is late or short": delivery_form,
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
    "No right-shift": lambda *_: scenarios.without_right_shift,
}


def _kinds_for(problem: Problem) -> list[str]:
    has_due_dates, has_pools = bool(_orders_due(problem)), bool(pool_names(problem))
    applies: dict[Form, bool] = {
        count_form: has_pools,
        absence_form: has_pools,
        delivery_form: bool(deliveries_to_come(problem)),
        _waits: any(_waiting_steps(problem)),
        _weight: has_due_dates,
        _allowance: has_due_dates,
        _contract: bool(problem.demand),
    }
    return [name for name, form in KINDS.items() if applies.get(form, True)]


def scenario_form(problem: Problem, listed: ScenarioList) -> None:
    """It adds its change to the list when the planner asks for that."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.selectbox("What changes?", _kinds_for(problem), width=290)
        made = KINDS[kind](problem, fields := Fields(kind))
        is_pressed = st.button("Add scenario", icon=":material/add:", disabled=made is None)
    try:
        if fields.faults:
            raise InputError(fields.faults)
        if is_pressed and made:
            listed.add(made)
            # Otherwise the next file would be read together with this one.
            clear_uploader(_UPLOAD)
            st.rerun()
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
