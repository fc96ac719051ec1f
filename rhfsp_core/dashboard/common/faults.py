"""Faults and notes from reading, with a way to answer their questions on the spot."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from itertools import islice

import pandas as pd
import streamlit as st

from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.model.errors import Fault, Question
from rhfsp_core.reading.columns.headers import ADDED
from rhfsp_core.reading.files.grid import Grid, column_letters
from rhfsp_core.report.wording import counted
from rhfsp_core.workbook.plain_form import cell_text
from rhfsp_core.workbook.values.moments import START

_MOST_AS_TEXT = 30
_SHEETS = {
    "Jobs": "Jobs: orders or their steps",
    "Orders": "Orders, with steps elsewhere",
    "Routes": "Routes: each product's steps",
    "Work centres": "More on the machines",
    "not used": "Nothing: leave it out",
}
_MEANINGS = {
    "job": "Order or lot",
    "route": "Product or route",
    "step": "Step number",
    "step_name": "Name of the step",
    "stage": "Stage or work centre",
    "machines": "Machines allowed",
    "hours": "Time for the whole order",
    "hours_per_unit": "Time per piece or base quantity",
    "setup_hours": "Setup time, once per order",
    "base_quantity": "Pieces that the time is for",
    "units_per_hour": "Pieces per unit of time",
    "release": "Earliest start",
    "due": "Due date",
    "family": "Family, for changeovers",
    "min_wait": "Least wait before the step",
    "max_wait": "Longest wait before the step",
    "wait_from": "Step that the longest wait counts from",
    "wait_after": "Least wait after the step",
    "lateness_weight": "Priority: higher is more urgent",
    "urgency_rank": "Priority: 1 is the most urgent",
    "batch_places": "Places it takes in a batch",
    "batch_capacity": "Places in one batch",
    "next_step": "Next step: earlier ones are done",
    "count": "Number of machines",
    "power_kw": "Power while working",
    "idle_kw": "Power while idle",
    "off_after": "Switched off in gaps longer than",
    "warm_up": "Time to warm up",
    "warm_up_kw": "Power while warming up",
}
_ADDED = {"hours": "Time", "setup_hours": "Setup time"}


def _bullet(fault: Fault) -> str:
    where = f"**{plain(fault.where)}:** " if fault.where else ""
    return f"- {where}{plain(fault.what)} {plain(fault.remedy)}"


def list_faults(faults: Sequence[Fault]) -> None:
    if len(faults) <= _MOST_AS_TEXT:
        st.markdown("\n".join(map(_bullet, faults)))
    else:
        rows = [(fault.where, fault.what, fault.remedy) for fault in faults]
        st.dataframe(pd.DataFrame(rows, columns=["Where", "What", "How to mend it"]), hide_index=True)


def show_faults(faults: Sequence[Fault], consequence: str, are_asked: bool = False) -> None:
    """`are_asked` leaves the questions to `ask`."""
    mistakes = [fault for fault in faults if not fault.question]
    if mistakes:
        st.error(f"**{counted(len(faults), 'thing')} to mend.** {consequence}", icon=":material/error:")
    else:
        st.warning(f"**{counted(len(faults), 'question')} to answer.** {consequence}", icon=":material/help:")
    if listed := mistakes if are_asked else faults:
        list_faults(listed)


def in_words(question: Question, option: str) -> str:
    if question.key.startswith("sheet:"):
        return _SHEETS.get(option, option)
    if not question.key.startswith("meaning:"):
        return option
    name = option.removesuffix(ADDED)
    words = _MEANINGS.get(name, name[0].upper() + name[1:].replace("_kw", " (kW)").replace("_", " "))
    return words if name == option else f"{_ADDED.get(name, words)}, added to the other"


def ask(faults: Sequence[Fault], grids: Sequence[Grid], key: str, on_answer: Callable[[str, str], None]) -> None:
    """A control for each question, beside its reason. Where it helps, also the first rows of its sheet."""
    for fault in {fault.question.key: fault for fault in faults if fault.question}.values():
        assert fault.question is not None
        control, preview = st.container(border=True).columns([2, 3])
        with control:
            _control(fault.question, f"{key}:{fault.question.key}", on_answer)
        # The control is the remedy for a missing start: there may be no Settings sheet to add it to.
        reason = replace(fault, remedy="") if fault.question.key == START.key else fault
        preview.markdown(_bullet(reason).removeprefix("- "))
        if fault.question.key.startswith(("meaning:", "start")):
            continue
        sources = (grid for grid in grids if fault.where.startswith(grid.title))
        if grid := max(sources, key=lambda grid: len(grid.title), default=None):
            rows = dict(islice(((number, row[:30]) for number, row in enumerate(grid.rows, 1) if any(row)), 30))
            frame = pd.DataFrame([list(map(cell_text, row)) for row in rows.values()], index=list(rows)).fillna("")
            preview.dataframe(frame.rename(columns=column_letters), height=145)


def _control(question: Question, key: str, on_answer: Callable[[str, str], None]) -> None:
    def answered() -> None:
        if st.session_state[key]:
            on_answer(question.key, st.session_state[key])

    if question.key != START.key:
        words = partial(in_words, question)
        st.selectbox(
            plain(question.prompt), question.options, None, words, key, on_change=answered, placeholder="Choose"
        )
        return
    day = st.date_input(question.prompt, key=f"{key}:day", format="YYYY-MM-DD", min_value="2000-01-01")
    clock = st.time_input("At what time?", time(6), key=f"{key}:time")
    st.button(
        "Use this start",
        key=key,
        type="primary",
        on_click=on_answer,
        args=(question.key, cell_text(datetime.combine(day, clock))),
    )
