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
from rhfsp_core.workbook.vocabulary import Column, columns_by_name

_MOST_AS_TEXT = 30
_SHEETS = {
    "Jobs": "Jobs: orders or their steps",
    "Orders": "Orders, with steps elsewhere",
    "Routes": "Routes: each product's steps",
    "Work centres": "More on the machines",
    "more columns": "More columns for another table",
    "not used": "Nothing: leave it out",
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


def in_words(question: Question, option: str, sheet: str | None = None) -> str:
    """`sheet` tells namesakes apart, such as the `count` of machines and that of a crew."""
    if question.key.startswith("sheet:"):
        return _SHEETS.get(option, option)
    if not question.key.startswith("meaning:"):
        return option
    name = option.removesuffix(ADDED)
    column = columns_by_name(sheet).get(name) or columns_by_name().get(name, Column(name, ""))
    if name == option:
        return column.label
    return (
        f"{_ADDED.get(name, column.label)}, {'added to' if column.is_number and column.adds_up else 'beside'} the other"
    )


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

    if question.key != START.key and not question.options:
        st.text_input(plain(question.prompt), key=key, on_change=answered)
        return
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
