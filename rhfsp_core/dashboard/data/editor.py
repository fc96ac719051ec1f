"""The data as editable tables. What is typed passes through the same reader as the cells of a file."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.data_state import Data, DataState
from rhfsp_core.dashboard.common.faults import show_faults
from rhfsp_core.reading.files.grid import column_letters
from rhfsp_core.workbook import vocabulary
from rhfsp_core.workbook.plain_form import Rows, cell_text, plain_sheets
from rhfsp_core.workbook.values.cells import Cell

_ALWAYS_SHOWN = ("Jobs", "Machines", "Tariff", "Settings")


def edit_tables(state: DataState) -> None:
    """Only what the data uses is on show, until the planner asks for more."""
    row = st.container(horizontal=True, vertical_alignment="center")
    tabs, more = row.container(width="stretch"), row.container(width="content")
    st.session_state["more_rules"] = state.in_full
    more.toggle(
        "More rules",
        key="more_rules",
        on_change=lambda: state.show_in_full(st.session_state["more_rules"]),
        help="Also show the optional sheets and columns: shifts, downtime, changeovers, waits, batches, people, tools,"
        " upkeep, material, work under way, solar and demand charges.",
    )
    names = [name for name, rows in state.tables.items() if state.in_full or name in _ALWAYS_SHOWN or rows[1:]]
    # A sheet whose last row has just been deleted stays open.
    if (name := st.session_state.get("sheet")) not in state.tables:
        name = st.session_state["sheet"] = "Jobs"
    names = [each for each in state.tables if each in names or each == name]
    tabs.segmented_control("Sheet", names, required=True, key="sheet", label_visibility="collapsed")
    st.caption(vocabulary.PURPOSES[name])
    _edit_sheet(state, name)
    if state.faults:
        show_faults(state.faults, "Until then, the data from before these edits stays in use.")


def _edit_sheet(state: DataState, name: str) -> None:
    key = f"editor:{state.layout}:{name}"
    # The editor lists its edits against the rows that it was first given, so those stay while it is on screen.
    if key not in st.session_state or "editor_rows" not in st.session_state:
        st.session_state["editor_rows"] = state.tables[name]
    rows: Rows = st.session_state["editor_rows"]
    drawn_layout, drawn = state.layout, state.data

    def apply() -> None:
        # The click that closed the cell may have brought other data, whose sheet these rows must not overwrite.
        if state.layout != drawn_layout and _sheet_of(state.data, name) != _sheet_of(drawn, name):
            return
        edits = st.session_state[key]
        state.edit(name, edited(rows, edits))
        session.remember("data", state.id)
        if edits["deleted_rows"]:
            # The editor would keep the old numbers of its rows, and faults name the new ones.
            state.layout += 1

    # Every column is text, since the browser would read numbers by its own language, and drop what it cannot read.
    texts = [[cell_text(cell) or None for cell in row] for row in rows[1:]]
    st.data_editor(
        pd.DataFrame(texts, pd.RangeIndex(2, len(rows) + 1), rows[0], "string"),
        key=key,
        num_rows="dynamic",
        column_config=_columns(name, rows),
        placeholder="",
        hide_index=False,
        on_change=apply,
    )


def _sheet_of(data: Data | None, name: str) -> tuple[str, Rows | None] | None:
    return (data.name, plain_sheets(data.problem).get(name)) if data else None


def edited(rows: Rows, edits: Mapping[str, Any]) -> Rows:
    """The rows after the edits that `st.data_editor` lists. Cells that were not touched keep their exact values."""
    header, body = rows[0], [list(row) for row in rows[1:]]
    for place, texts in edits["edited_rows"].items():
        row = body[int(place)]
        row[:] = [_cell(texts[title], old) if title in texts else old for title, old in zip(header, row, strict=True)]
    deleted = set(edits["deleted_rows"])
    added = ([_cell(texts.get(title)) for title in header] for texts in edits["added_rows"])
    return [header, *(row for place, row in enumerate(body) if place not in deleted), *added]


def _cell(text: str | None, old: Cell = None) -> Cell:
    text = (text or "").strip()
    # The table shows numbers with a point. So 1.234 changed to 1.235 is no thousand, even beside a typed 2,5.
    return float(text) if isinstance(old, float) and re.fullmatch(r"-?\d+\.\d+", text) else text or None


def _columns(name: str, rows: Rows) -> dict[str, Any]:
    """They are lettered as in Excel, as the rows are numbered, so that a fault's cell can be found."""
    declared, columns = vocabulary.columns_by_name(name), {}
    for index, title in enumerate(map(str, rows[0])):
        # The table would size a column that is mostly empty, such as the due dates, by its empty cells.
        longest = max(len(cell_text(row[index])) for row in rows)
        # The order list's own columns, such as the customer, are declared nowhere.
        column = declared.get(title)
        columns[title] = st.column_config.TextColumn(
            f"{column_letters(index)}: {title}",
            width=min(8 * longest, 320) if longest > len(title) + 8 else None,
            help=column.help if column else None,
            alignment="right" if column and column.is_number else None,
        )
    return columns
