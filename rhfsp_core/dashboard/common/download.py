"""A button that downloads a workbook, a CSV file or a report."""

import re
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import streamlit as st

_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".csv": "text/csv",
    ".html": "text/html",
}


def download_workbook(label: str, make: Callable[[], bytes], name: str, suffix: str = ".xlsx", **options: Any) -> None:
    """The file is only made when the button is pressed."""
    making, make_once = threading.Lock(), cache(make)

    def workbook() -> bytes:
        with making:
            return make_once()

    with st.container(width="content"):
        _button(label, workbook, re.sub(r"[^\w-]+", "-", name).strip("-")[:80] + suffix, _TYPES[suffix], options)


@st.fragment
def _button(label: str, workbook: Callable[[], bytes], file_name: str, kind: str, options: dict[str, Any]) -> None:
    # Streamlit drops a file made on demand once two scripts have run, anybody's, even if the browser has yet to
    # fetch it. It keeps a file that a button holds, so the pressed button takes the very same bytes.
    key = f"download:{label}"
    data = workbook() if st.session_state.get(key) else workbook
    st.download_button(label, data, file_name, kind, key=key, icon=":material/download:", **options)
