"""The dashboard without a browser, driven in a planner's words."""

import io
import re
from pathlib import Path
from unittest import mock

import streamlit as st
from streamlit.testing.v1 import AppTest

from rhfsp_core.dashboard.common import frame
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.storage.runs import RunStore, new_run_id
from tests.shops import read_sources

APP = Path(__file__).parents[2] / "app.py"
_TEXTS = ("title", "header", "subheader", "markdown", "caption", "error", "warning", "info", "success")
_FIELDS = ("text_input", "number_input", "date_input", "time_input", "datetime_input", "checkbox", "toggle")
_CHOICES = ("segmented_control", "pills", "radio")


def restart():
    """The server forgets all that is not in its store."""
    st.cache_resource.clear()


def saved(name, result, **facts):
    RunStore().save(run_id := new_run_id(), name, result, "finished", **facts)
    return run_id


def _as_shown(markdown):
    return re.sub(r"\\(.)|\*\*|\u2060", lambda match: match[1] or "", markdown)


class Desk:
    """One tab. `link` holds the ids of its URL."""

    def __init__(self, page=None, **link):
        self.app, self._downloads = AppTest.from_file(APP, default_timeout=120), {}
        self.app.query_params.update(link)
        if page:
            self.app.switch_page(f"pages/{page}.py")
        self.run()

    def run(self):
        def recorded(label, data, *more, button=st.download_button, **options):
            self._downloads[label] = data
            return button(label, data, *more, **options)

        with mock.patch.object(st, "download_button", recorded):
            self.app.run()
        assert not self.app.exception, self.app.exception[0].stack_trace
        return self

    @property
    def link(self):
        return dict(self.app.session_state["ids"])

    @property
    def problem(self):
        return self.app.session_state["data"].data.problem

    @property
    def text(self):
        texts = [element.value for kind in _TEXTS for element in getattr(self.app, kind)]
        return _as_shown("\n".join([*texts, *(button.label for button in self.app.button)]))

    @property
    def charts(self):
        """The page's charts as JSON text."""
        return " ".join(chart.proto.spec for chart in self.app.get("plotly_chart"))

    def sees(self, *texts):
        for text in texts:
            assert text in self.text, self.text

    def find(self, label, *kinds, nth=0):
        """A widget whose label is this one, or else begins so."""
        widgets = [widget for kind in kinds for widget in getattr(self.app, kind)]
        found = [widget for widget in widgets if _as_shown(widget.label) == label]
        found = found or [widget for widget in widgets if _as_shown(widget.label).startswith(label)]
        assert found, [widget.label for widget in widgets]
        return found[nth]

    def go(self, page):
        self.app.switch_page(f"pages/{page}.py")
        return self.run()

    def open_tab(self, name):
        self.app.session_state["plan_tab"] = name
        return self.run()

    def press(self, label, nth=0):
        self.find(label, "button", nth=nth).click()
        return self.run()

    def enter(self, values):
        """Several fields or choices by their labels, with one run of the script for all."""
        for label, value in values.items():
            self._set(self.find(label, *_FIELDS, "selectbox", *_CHOICES), value)
        return self.run() if values else self

    def fill(self, label, value):
        return self._set(self.find(label, *_FIELDS), value).run()

    def choose(self, label, option):
        return self._set(self.find(label, "selectbox"), option).run()

    def pick(self, label, value):
        return self._set(self.find(label, *_CHOICES), value).run()

    def _set(self, widget, value):
        if widget.type == "selectbox":
            matches = [index for index, shown in enumerate(widget.options) if shown.startswith(value)]
            assert matches, widget.options
            widget.select_index(widget.options.index(value) if value in widget.options else matches[0])
        else:
            widget.set_value(value)
        return self

    def upload(self, *paths, **texts):
        """Each of `texts` is a CSV file of that name."""
        files = [(path.name, path.read_bytes(), "") for path in paths]
        files += [(f"{name}.csv", text.encode(), "text/csv") for name, text in texts.items()]
        (uploader,) = self.app.file_uploader
        uploader.set_value(files if uploader.accept_multiple_files else files[0])
        return self.run()

    def edit(self, sheet, cells=None, added=(), deleted=()):
        """`cells` are by row from 0, and then by column. Each call lists all the edits since the table was drawn."""
        with mock.patch.object(st, "data_editor", wraps=st.data_editor) as editor:
            self.pick("Sheet", sheet)
        options = editor.call_args.kwargs
        edits = {"edited_rows": cells or {}, "added_rows": list(added), "deleted_rows": list(deleted)}
        self.app.session_state[options["key"]] = edits

        # AppTest takes the edits but does not call the editor back, which a browser's edit does before the script.
        def called_back(begin_page=frame.begin_page):
            options["on_change"]()
            begin_page()

        with mock.patch.object(frame, "begin_page", called_back):
            return self.run()

    def search(self, iterations=3):
        return self.go("optimise").fill("Iterations", iterations).press("Find plans").wait()

    def wait(self):
        """Until the search or the study of this tab has ended."""
        state = self.app.session_state
        for task in filter(None, (state.get(name) for name in ("run", "what_if_study", "compare_study"))):
            task.done.wait()
        return self.run()

    def download(self, label):
        data = self._downloads[label]
        return io.BytesIO(data() if callable(data) else data)

    def downloaded_problem(self, label="Download this data"):
        return read_sources([Source("data.xlsx", self.download(label).getvalue())])
