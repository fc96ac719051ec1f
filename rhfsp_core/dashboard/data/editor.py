"""The data as editable tables. Edits pass through the same reader as files."""

from typing import Any

import pandas as pd
import streamlit as st

from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.faults import show_faults
from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import column_letters
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.workbook import vocabulary
from rhfsp_core.workbook.plain_form import Rows, cell_text, plain_sheets
from rhfsp_core.workbook.values.cells import Cell

_NUMBER_COLUMNS = {
    *("step", "hours", "hours_per_unit", "quantity", "speed", "power_kw", "idle_kw", "price"),
    *("min_wait", "max_wait", "wait_from", "lateness_weight", "batch_places", "next_step"),
    *("batch_capacity", "off_after", "warm_up", "warm_up_kw"),
    *("other_kw", "solar_kw", "limit_kw", "price_per_kw", "above_kw", "later_above_kw", "share"),
}
_ALWAYS_SHOWN = ("Jobs", "Machines", "Tariff", "Settings")


def edit_tables(data: session.Data) -> None:
    """Only what the data uses is on show, until the planner asks for more."""
    draft = session.draft()
    row = st.container(horizontal=True, vertical_alignment="center")
    tabs, more = row.container(width="stretch"), row.container(width="content")
    in_full = more.toggle(
        "More rules",
        key=f"more_rules:{draft.id}",
        value=draft.in_full,
        disabled=bool(draft.faults),
        help="Also show the optional sheets and columns: shifts, downtime, changeovers, waits, batches, work under"
        " way, solar and demand charges.",
    )
    if not draft.sheets or (in_full != draft.in_full and not draft.faults):
        draft.sheets, draft.in_full = plain_sheets(data.problem, in_full), in_full
    name = tabs.segmented_control(
        "Sheet",
        [name for name, rows in draft.sheets.items() if in_full or name in _ALWAYS_SHOWN or rows[1:]],
        default="Jobs",
        required=True,
        key=f"sheet:{draft.id}",
        label_visibility="collapsed",
    )
    name = name if name in draft.sheets else "Jobs"
    st.caption(vocabulary.PURPOSES[name])
    key, header = f"editor:{draft.id}:{name}:{in_full}", draft.sheets[name][0]
    # The editor applies its edits to the frame it was first given, so that frame must stay while it is on screen.
    if key not in st.session_state:
        st.session_state["editor_frame"] = frame = _to_frame(draft.sheets[name])
        st.session_state["editor_rows"] = _to_rows(frame)
    edited = st.data_editor(
        st.session_state["editor_frame"],
        key=key,
        num_rows="dynamic",
        column_config=_column_titles(name, header),
        placeholder="",
        hide_index=False,
    )
    if (rows := _to_rows(edited)) != st.session_state["editor_rows"]:
        st.session_state["editor_rows"] = draft.sheets[name] = rows
        report = Report()
        try:
            session.set_data(
                session.Data(data.name, read_plain(draft.sheets, report), tuple(report.notes)), keep_draft=True
            )
            draft.faults = ()
        except InputError as error:
            draft.faults = error.faults
    if draft.faults:
        show_faults(draft.faults, "Until then, the data from before these edits stays in use.")


def _column_titles(name: str, header: list[Cell]) -> dict[str, Any]:
    sheets = (sheet for sheet in (vocabulary.ORDERS, *vocabulary.SHEETS) if sheet.name == name)
    helps = {column.name: column.help for sheet in sheets for column in sheet.columns}
    return {
        str(title): st.column_config.Column(f"{column_letters(index)}: {title}", help=helps[str(title)])
        for index, title in enumerate(header)
    }


def _to_frame(rows: Rows) -> pd.DataFrame:
    """Numbered as in Excel, so that a fault's cell can be found."""

    def column(title: Cell, cells: list[Cell]) -> Any:
        if title in _NUMBER_COLUMNS:
            return pd.array(cells, "Float64")
        return pd.array([cell_text(cell) or None for cell in cells], "string")

    columns = {title: column(title, [row[index] for row in rows[1:]]) for index, title in enumerate(rows[0])}
    return pd.DataFrame(columns, index=pd.RangeIndex(2, len(rows) + 1))


def _to_rows(frame: pd.DataFrame) -> Rows:
    cells: list[list[Cell]] = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [
        list(frame.columns),
        *([cell.strip() or None if isinstance(cell, str) else cell for cell in row] for row in cells),
    ]
