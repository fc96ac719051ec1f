"""The mapping screen: what each file and column was taken for, all of it changeable."""

from collections import Counter
from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.faults import in_words
from rhfsp_core.reading.as_read import Choice, ColumnAsRead, TableAsRead
from rhfsp_core.reading.columns.headers import NOT_USED

OnAnswer = Callable[[str, str], None]

_WIDTHS = (3, 4, 4, 2)
_COLUMNS_PER_PAGE = 30
_MOST_BUTTONS = 12


def show_tables(tables: Sequence[TableAsRead], upload_id: str, on_answer: OnAnswer) -> None:
    by_title = {table.title: table for table in tables}
    sheets_in = Counter(table.file for table in tables)
    names = {title: _shortest_name(table, sheets_in) for title, table in by_title.items()}
    kinds = [
        f"{plain(names[each.title])}: **{each.holds.value}**"
        for each in tables
        if names[each.title] != each.holds.value
    ]
    if kinds:
        st.markdown(" · ".join(kinds[:_MOST_BUTTONS]))
    with st.container(horizontal=True, vertical_alignment="center"):
        label, key = "File or sheet", f"{upload_id}:table"
        if len(tables) > _MOST_BUTTONS:
            title = st.selectbox(label, names, format_func=names.__getitem__, key=key, label_visibility="collapsed")
        else:
            title = st.segmented_control(
                label,
                names,
                default=tables[0].title,
                required=True,
                format_func=lambda title: plain(names[title]),
                key=key,
                label_visibility="collapsed",
            )
        table, key = by_title.get(title or "", tables[0]), f"{upload_id}:read"
        st.markdown("was taken for", width="content")
        with st.container(width=260):
            _select(table.holds, "Taken for", key, on_answer)
    if table.columns and table.columns[0].meaning.question.key:
        _show_columns(table, f"{key}:{table.title}", f"{upload_id}:{table.title}:page", on_answer)
        return
    rows = [(each.title, "; ".join(each.samples), each.meaning.value) for each in table.columns]
    samples = pd.DataFrame(rows, columns=["Column", "Such as", "Meaning"])
    st.dataframe(samples.dropna(axis="columns", how="all"), hide_index=True, placeholder="")
    with st.container(horizontal=True):
        for choice in table.choices:
            _select(choice, plain(choice.question.prompt), key, on_answer, is_labelled=True)


def _shortest_name(table: TableAsRead, sheets_in: Counter[str]) -> str:
    if len(sheets_in) == 1:
        return table.sheet or table.title
    return table.file if table.file and sheets_in[table.file] == 1 else table.title


def _show_columns(table: TableAsRead, key: str, page_key: str, on_answer: OnAnswer) -> None:
    columns = sorted(table.columns, key=lambda column: column.meaning.value == NOT_USED)
    firsts = range(0, len(columns), _COLUMNS_PER_PAGE)
    first = 0
    if len(firsts) > 1:
        pages = {first: f"{first + 1} to {min(first + _COLUMNS_PER_PAGE, len(columns))}" for first in firsts}
        first = st.selectbox("Columns", pages, format_func=pages.__getitem__, key=page_key, width=200)
    with st.container(gap="xsmall"):
        for place, heading in zip(st.columns(_WIDTHS), ("Column", "Such as", "Meaning", "Unit"), strict=True):
            place.caption(heading)
        for column in columns[first : first + _COLUMNS_PER_PAGE]:
            _show_column(column, table.holds.value, f"{key}:{column.where}", on_answer)


def _show_column(column: ColumnAsRead, sheet: str | None, key: str, on_answer: OnAnswer) -> None:
    title, samples, meaning, unit = st.columns(_WIDTHS, vertical_alignment="center")
    text = plain(" ".join(column.title.split()))
    title.markdown(text if column.meaning.value == NOT_USED else f"**{text}**")
    samples.markdown(plain(" · ".join(column.samples)) or "*empty*")
    with meaning:
        _select(column.meaning, f"Meaning of {text}", key, on_answer, sheet=sheet)
    if column.unit:
        with unit:
            _select(column.unit, f"Unit of {text}", key, on_answer)


def _select(
    choice: Choice, label: str, key: str, on_answer: OnAnswer, is_labelled: bool = False, sheet: str | None = None
) -> None:
    question, key = choice.question, f"{key}:{choice.question.key}"
    options = list(dict.fromkeys(filter(None, (*question.options, choice.value))))

    def changed() -> None:
        if st.session_state[key] in question.options:
            on_answer(question.key, st.session_state[key])

    # It shows what was read, which need not be what was last chosen.
    st.session_state[key] = choice.value
    st.selectbox(
        label,
        options,
        0 if choice.value else None,
        lambda option: in_words(question, option, sheet),
        key=key,
        on_change=changed,
        placeholder="Please choose",
        label_visibility="visible" if is_labelled else "collapsed",
    )
