"""Faults and notes from reading, with a way to answer their questions on the spot."""

from collections.abc import Callable, Sequence
from datetime import datetime, time
from itertools import islice

import pandas as pd
import streamlit as st

from pages.widgets.display import plain
from rhfsp_core.figures.wording import counted
from rhfsp_core.model.errors import Fault, Question
from rhfsp_core.reading.cells.grid import Grid, column_letters
from rhfsp_core.reading.cells.moments import START
from rhfsp_core.reading.problem_as_sheets import cell_text

_MOST_AS_TEXT = 30


def _bullet(fault: Fault) -> str:
    where = f"**{plain(fault.where)}:** " if fault.where else ""
    return f"- {where}{plain(fault.what)} {plain(fault.remedy)}"


def list_faults(faults: Sequence[Fault]) -> None:
    if len(faults) <= _MOST_AS_TEXT:
        st.markdown("\n".join(map(_bullet, faults)))
    else:
        rows = [(fault.where, fault.what, fault.remedy) for fault in faults]
        st.dataframe(pd.DataFrame(rows, columns=["Where", "What", "How to mend it"]), hide_index=True)


def show_faults(faults: Sequence[Fault], consequence: str) -> None:
    if all(fault.question for fault in faults):
        st.warning(f"**{counted(len(faults), 'question')} to answer.** {consequence}", icon=":material/help:")
    else:
        st.error(f"**{counted(len(faults), 'thing')} to mend.** {consequence}", icon=":material/error:")
    list_faults(faults)


def ask(faults: Sequence[Fault], grids: Sequence[Grid], key: str, on_answer: Callable[[str, str], None]) -> None:
    """A control for each question, beside the first rows of the sheet that raised it."""
    for fault in {fault.question.key: fault for fault in faults if fault.question}.values():
        assert fault.question is not None
        control, preview = st.container(border=True).columns([2, 3])
        with control:
            _control(fault.question, f"{key}:{fault.question.key}", on_answer)
        sources = (grid for grid in grids if fault.where.startswith(grid.title))
        if grid := max(sources, key=lambda grid: len(grid.title), default=None):
            rows = dict(islice(((number, row[:30]) for number, row in enumerate(grid.rows, 1) if any(row)), 30))
            frame = pd.DataFrame([list(map(cell_text, row)) for row in rows.values()], index=list(rows)).fillna("")
            preview.dataframe(frame.rename(columns=column_letters), height=180)


def _control(question: Question, key: str, on_answer: Callable[[str, str], None]) -> None:
    def answered() -> None:
        if st.session_state[key]:
            on_answer(question.key, st.session_state[key])

    if question.key != START.key:
        st.selectbox(plain(question.prompt), question.options, None, key=key, on_change=answered, placeholder="Choose")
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
