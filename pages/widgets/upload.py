"""Uploads: read them, ask what is unclear, and hand over only what is sound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import streamlit as st

from pages.widgets.display import plain
from pages.widgets.faults import ask, list_faults, show_faults
from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.reading.cells.grid import Grid, Source
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.storage.runs import new_run_id

Reading = TypeVar("Reading")


@dataclass
class Upload(Generic[Reading]):
    sources: list[Source]
    read: Callable[[Sequence[Grid], Report], Reading]
    id: str = field(default_factory=new_run_id)
    answers: dict[str, str] = field(default_factory=dict)
    grids: list[Grid] = field(default_factory=list)
    reading: Reading | None = None
    faults: tuple[Fault, ...] = ()
    notes: tuple[Fault, ...] = ()
    is_taken: bool = False

    def attempt(self) -> None:
        report, self.reading, self.faults, self.is_taken = Report(self.answers), None, (), False
        try:
            self.grids = grids_in(self.sources, report)
            report.raise_faults()
            self.reading = self.read(self.grids, report)
        except InputError as error:
            self.faults = error.faults
        self.notes = tuple(report.notes)

    def answer(self, key: str, value: str) -> None:
        self.answers[key] = value
        self.attempt()

    def forget_answers(self) -> None:
        self.answers, self.id = {}, new_run_id()
        self.attempt()

    def show(self, consequence: str) -> None:
        """Its faults, notes and questions, and the answers given so far."""
        if self.faults:
            show_faults(self.faults, consequence)
            ask(self.faults, self.grids, self.id, self.answer)
        if self.notes:
            with st.expander(
                f"Assumed or left out ({len(self.notes)})", expanded=not self.faults, icon=":material/warning:"
            ):
                list_faults(self.notes)
                asked = {fault.question.key for fault in self.faults if fault.question}
                optional = [note for note in self.notes if note.question and note.question.key not in asked]
                if optional and st.toggle("Correct one of these", key=f"{self.id}:correct"):
                    ask(optional, self.grids, self.id, self.answer)
        if self.answers:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption("You answered: " + plain("; ".join(self.answers.values())), width="content")
                st.button(
                    "Answer again",
                    key=f"{self.id}:again",
                    on_click=self.forget_answers,
                    type="tertiary",
                    icon=":material/undo:",
                )


def uploader(label: str, key: str, read: Callable[[Sequence[Grid], Report], Reading]) -> Upload[Reading] | None:
    """The upload as last read. `read` is the one that was given when the files arrived."""

    def changed() -> None:
        sources = [Source(file.name, file.getvalue()) for file in st.session_state[widget]]
        st.session_state[key] = Upload(sources, read) if sources else None
        if sources:
            st.session_state[key].attempt()

    widget = f"{key}:files:{st.session_state.get(f'{key}:round', 0)}"
    if widget not in st.session_state and (earlier := st.session_state.get(key)) and earlier.is_taken:
        st.session_state[key] = None
    st.file_uploader(label, accept_multiple_files=True, key=widget, on_change=changed)
    return st.session_state.get(key)


def clear_uploader(key: str) -> None:
    st.session_state[key] = None
    st.session_state[f"{key}:round"] = st.session_state.get(f"{key}:round", 0) + 1
