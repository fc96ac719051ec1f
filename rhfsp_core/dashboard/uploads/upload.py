"""Uploads: read them, ask what is unclear, and hand over only what is sound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import streamlit as st

from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.faults import ask, list_faults, show_faults
from rhfsp_core.dashboard.uploads import mapping_memory
from rhfsp_core.dashboard.uploads.mapping import show_tables
from rhfsp_core.model import limits
from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.reading.columns.headers import NOT_USED
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, Source
from rhfsp_core.reading.mapping import (
    MappedTable,
    is_mapping_file,
    mapped_grids,
    mapping_file,
    mapping_of,
    read_mapping,
    with_answer,
)
from rhfsp_core.storage.runs import new_run_id

Reading = TypeVar("Reading")


@dataclass
class Upload(Generic[Reading]):
    sources: list[Source]
    read: Callable[[Sequence[Grid], Report], Reading]
    id: str = field(default_factory=new_run_id)
    answers: dict[str, str] = field(default_factory=dict)
    is_new: bool = True
    grids: list[Grid] = field(default_factory=list)
    known: list[Grid] = field(default_factory=list)
    """Those that were read by an earlier mapping."""
    report: Report = field(default_factory=Report)
    reading: Reading | None = None
    faults: tuple[Fault, ...] = ()
    is_taken: bool = False
    _defaults: dict[str, str] = field(default_factory=dict)

    @property
    def notes(self) -> list[Fault]:
        """The mapping screen already shows which columns are not used."""
        columns = (column for table in self.report.tables if not table.is_plain for column in table.columns)
        unused = {column.where for column in columns if column.meaning.value == NOT_USED}
        return [note for note in dict.fromkeys(self.report.notes) if note.question or note.where not in unused]

    @property
    def mapping(self) -> list[MappedTable]:
        return mapping_of(self.report.tables, self.report.defaults | self.answers)

    def attempt(self) -> None:
        self.report, self.reading, self.faults, self.is_taken = Report(self.answers), None, (), False
        try:
            self._read_files()
            self.reading = self.read(self.grids, self.report)
        except InputError as error:
            self.faults = error.faults
        self.is_new = False
        if not self.faults:
            self._remember()

    def _read_files(self) -> None:
        files = [source for source in self.sources if not is_mapping_file(source)]
        given = [table for source in self.sources if is_mapping_file(source) for table in read_mapping(source)]
        if not files:
            raise InputError.at(self.sources[0].name, "This is a mapping.", "Add the files that it is for.")
        # After the first reading, its answers are among ours, where the planner can change them.
        self.grids, known = mapped_grids(
            files, (given or mapping_memory.remembered()) if self.is_new else [], self.report
        )
        if known:
            self.known, self.answers, self._defaults = known, dict(self.report.answers), self.report.defaults
        self.report.defaults = self._defaults if self.known else {}
        self.report.raise_faults()

    def _remember(self) -> None:
        try:
            mapping_memory.remember(self.mapping, (table.headers for table in self.report.tables))
        except InputError as error:
            self.report.note(error.faults[0].where, f"The mapping is not remembered. {error.faults[0].what}")

    def answer(self, key: str, value: str) -> None:
        self.answers = with_answer(self.answers, key, value, self.report.tables)
        self.attempt()

    def forget_answers(self) -> None:
        self.answers, self.known, self.id = {}, [], new_run_id()
        self.attempt()

    def show(self, consequence: str, outcome: Sequence[str] = ()) -> None:
        """Its faults and questions, how it was read, and its notes."""
        if self.faults:
            show_faults(self.faults, consequence, are_asked=True)
            ask(self.faults, self.grids, self.id, self.answer)
        if self.known and not self.faults:
            names = ", ".join(dict.fromkeys(grid.file for grid in self.known))
            st.success(f"Read with the remembered mapping: {plain(names)}.", icon=":material/history:")
        is_foreign = not all(table.is_plain for table in self.report.tables)
        if outcome and (is_foreign or self.answers):
            st.info("  \n".join(map(plain, outcome)), icon=":material/fact_check:")
        if self.report.tables:
            is_worth_a_look = is_foreign and not self.known
            with st.expander(
                "How the files were read", is_worth_a_look, icon=":material/table_view:", key=f"{self.id}:how"
            ):
                show_tables(self.report.tables, self.id, self.answer)
        self._show_notes()
        self._show_buttons()

    def _show_notes(self) -> None:
        if not (notes := self.notes):
            return
        with st.expander(f"Assumed or left out ({len(notes)})", expanded=not self.faults, icon=":material/warning:"):
            list_faults(notes)
            asked = {fault.question.key for fault in self.faults if fault.question}
            optional = [note for note in notes if note.question and note.question.key not in asked]
            if optional and st.toggle("Correct one of these", key=f"{self.id}:correct"):
                ask(optional, self.grids, self.id, self.answer)

    def _show_buttons(self) -> None:
        mapping = self.mapping
        if not mapping and not self.answers:
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            if mapping and not self.faults:
                st.caption("Files with these headers will be read the same way next time.", width="content")
                st.download_button(
                    "Download the mapping",
                    mapping_file(mapping),
                    "mapping.json",
                    "application/json",
                    key=f"{self.id}:download",
                    help="For a colleague to upload with the files, or for --mapping on the command line.",
                    on_click="ignore",
                    type="tertiary",
                    icon=":material/download:",
                )
            if self.answers:
                again = f"{self.id}:again"
                st.button("Answer again", again, on_click=self.forget_answers, type="tertiary", icon=":material/undo:")


def uploader(label: str, key: str, read: Callable[[Sequence[Grid], Report], Reading]) -> Upload[Reading] | None:
    """The upload as last read. `read` is the one that was given when the files arrived."""

    def changed() -> None:
        sources, earlier = (
            [Source(file.name, file.getvalue()) for file in st.session_state[widget]],
            st.session_state.get(key),
        )
        st.session_state[key] = upload = Upload(sources, read) if sources else None
        if upload:
            # Adding the file that was missing costs none of the answers.
            if earlier and not earlier.is_taken and {*earlier.sources} <= {*sources}:
                upload.answers = earlier.answers
            upload.attempt()

    widget = f"{key}:files:{st.session_state.get(f'{key}:round', 0)}"
    st.file_uploader(
        label, accept_multiple_files=True, key=widget, on_change=changed, max_upload_size=limits.FILE_MEGABYTES
    )
    return st.session_state.get(key)


def clear_uploader(key: str, keep_upload: bool = False) -> None:
    if not keep_upload:
        st.session_state[key] = None
    st.session_state[f"{key}:round"] = st.session_state.get(f"{key}:round", 0) + 1
