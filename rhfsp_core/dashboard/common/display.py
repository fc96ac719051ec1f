"""Text, tables and charts, shown the same way on every page."""

import re
import threading
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd
import streamlit as st

from rhfsp_core.model.clock import repeat_mark
from rhfsp_core.report.listings.listing import DECIMALS, Cell, Kind, Listing

_PLOTLY = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
}
_LONGEST_UNWRAPPED, _WRAPPED_ROW_HEIGHT = 70, 72


def plain(text: object) -> str:
    """Text that Markdown shows as it is."""
    # Streamlit turns :icons:, arrows and addresses into symbols and links even when escaped; a word joiner stops that.
    guarded = re.sub(r":(?=[\w+/-]+[:/])|-(?=[->])|[<>](?=[-=])|@(?=\w)|(?<=www)(?=\.)", "\\g<0>\u2060", str(text))
    return re.sub(r"[!#$&()*+:<=>\[-`{-~-]|(?<=^\d)\.|(?<=^\d\d)\.", r"\\\g<0>", guarded)


def browser_zone() -> tzinfo:
    with suppress(ValueError, KeyError):
        return ZoneInfo(st.context.timezone or "UTC")
    return UTC


def local_time(timestamp: float) -> datetime:
    return datetime.fromtimestamp(timestamp, browser_zone())


def chart(figure: Any, key: str, toolbar: bool = False, **options: Any) -> None:
    st.plotly_chart(figure, key=key, config=_PLOTLY | {"displayModeBar": "hover" if toolbar else False}, **options)


def table(listing: Listing) -> None:
    totals = [[total.get(title) for title in listing.columns] for total in listing.totals]
    frame = pd.DataFrame(_with_repeated_hour_marked(listing.rows) + totals, columns=list(listing.columns))
    formats = {title: _column_format(kind, frame[title]) for title, kind in listing.columns.items()}
    for title in (title for title, kind in listing.columns.items() if kind == "percent"):
        frame[title] *= 100
    prose = [frame[title] for title, kind in listing.columns.items() if kind == "prose"]
    # Streamlit wraps text only in tall rows.
    wraps = any(len(str(cell)) > _LONGEST_UNWRAPPED for column in prose for cell in column)
    st.dataframe(
        frame,
        hide_index=True,
        column_config=formats,
        placeholder="",
        height="content" if len(frame) <= (6 if wraps else 16) else 460,
        row_height=_WRAPPED_ROW_HEIGHT if wraps else None,
    )


def _with_repeated_hour_marked(rows: list[list[Cell]]) -> list[list[Cell]]:
    """A column of dates has no room for the mark, so one that needs it becomes text."""
    marked = {at for row in rows for at, cell in enumerate(row) if isinstance(cell, datetime) and cell.tzinfo}

    def shown(at: int, cell: Cell) -> Cell:
        if at in marked and isinstance(cell, datetime):
            return f"{cell:%a} {cell.day} {cell:%b, %H:%M}{repeat_mark(cell)}"
        return cell

    return [[shown(*each) for each in enumerate(row)] for row in rows] if marked else rows


def _column_format(kind: Kind, column: pd.Series) -> Any:
    if kind in DECIMALS:
        unit = "%%" if kind == "percent" else ""
        return st.column_config.NumberColumn(format=f"%,.{DECIMALS[kind]}f{unit}")
    if pd.api.types.is_datetime64_any_dtype(column):
        # A column with many empty cells, such as due dates, would be sized by those and cut its dates short.
        return st.column_config.DatetimeColumn(format="ddd D MMM, HH:mm", width=130 if column.hasnans else None)
    return st.column_config.TextColumn()


def progress_row(fraction: float, text: str, stop: threading.Event, keeps: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.progress(fraction, text)
        st.button("Stop", on_click=stop.set, disabled=stop.is_set(), icon=":material/stop:")
    st.caption(f"Stop keeps {keeps}. You can change page or refresh; the work goes on.")
