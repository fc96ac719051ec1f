"""The three ways to get data: upload, sample and template."""

from collections.abc import Sequence
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

import streamlit as st

from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.display import chart, plain
from rhfsp_core.dashboard.common.download import download_workbook
from rhfsp_core.dashboard.uploads.upload import Upload, clear_uploader, uploader
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.reader import read_problem, read_sheets
from rhfsp_core.reading.replacing_sheets import read_over, read_plain, sheets_in, sheets_replaced
from rhfsp_core.report.charts.energy import dated_price_chart
from rhfsp_core.report.reading_outcome import outcome
from rhfsp_core.report.template import template_workbook
from rhfsp_core.system.locations import samples_folder
from rhfsp_core.workbook.plain_form import plain_sheets

_SAMPLES = {
    "pcb-plant-week": ("PCB plant, one week", "Made up. Due dates, shifts, hourly prices, a demand charge and solar."),
    "wafer-line": ("Wafer line", "Made up. Twelve lots, with furnace batches and queue-time limits."),
    "paper-example": ("The paper's example", "Four jobs on seven machines, from Geng et al. (2020)."),
    "paper-table-3": ("A test shop", "Generated within the ranges of that paper's Table 3."),
}
_OF_THE_SITE = ("Tariff", "Prices", "Site", "Forecast", "Demand", "Settings")


class _Reading(NamedTuple):
    data: session.Data
    replaced: set[str]
    """Where only some sheets of the present data are replaced."""


def _read(present: session.Data | None, grids: Sequence[Grid], report: Report) -> _Reading:
    sheets, name = sheets_in(grids, report), PurePath(grids[0].file).stem
    if present and sheets and not {"Jobs", "Machines"} <= sheets:
        problem = read_over(present.problem, grids, report)
        replaced = sheets_replaced(present.problem, grids, report)
        return _Reading(session.Data(present.name, problem, tuple(report.notes)), replaced)
    # An ERP system knows the orders and the machines, but not the price of electricity.
    if present and not _is_sample(present) and sheets and sheets.isdisjoint({"Tariff", "Prices"}):
        kept = {name: rows for name, rows in plain_sheets(present.problem).items() if name in {*_OF_THE_SITE} - sheets}
        problem = read_plain(kept, report, grids)
        report.note("", f"The files give no prices, so the prices and settings of {present.name} were kept.")
    else:
        problem = read_sheets(grids, report)
    return _Reading(session.Data(name, problem, tuple(report.notes)), set())


def _is_sample(data: session.Data) -> bool:
    return any(data.name == name for name, _ in _SAMPLES.values())


def _load_sample(file: str) -> None:
    clear_uploader("upload")
    session.set_data(session.Data(_SAMPLES[file][0], read_problem(samples_folder() / f"{file}.xlsx")))


def choose_data() -> Upload[_Reading] | None:
    own, samples, template = st.columns([5, 4, 3], border=True)
    with own:
        st.markdown("**Your own files**")
        upload = uploader(
            "Orders, machines and prices, in one file or several (.xlsx, .csv, URDB .json)",
            "upload",
            partial(_read, session.data()),
        )
    with samples:
        st.markdown("**Or try a sample**")
        with st.container(horizontal=True):
            for file, (name, about) in _SAMPLES.items():
                is_suggested = file == next(iter(_SAMPLES)) and not (session.data() or upload)
                st.button(
                    name,
                    help=about,
                    on_click=_load_sample,
                    args=(file,),
                    type="primary" if is_suggested else "secondary",
                )
    with template:
        st.markdown("**Or start from scratch**")
        st.caption("A workbook with instructions and examples, to type your plant into.")
        download_workbook("Download the template", template_workbook, "template")
    # Once the data has been edited or replaced, the files no longer say what it is.
    if upload and upload.is_taken and upload.reading and upload.reading.data is not session.data():
        clear_uploader("upload")
        return None
    return upload


def show_upload(upload: Upload[_Reading]) -> None:
    lines = outcome(upload.reading.data.problem, upload.report.quantities) if upload.reading else []
    is_on_shop = any(table.holds.value in ("Jobs", "Routes", "Machines") for table in upload.report.tables)
    consequence = "Nothing was loaded" + (", and the data below is unchanged." if session.data() else ".")
    upload.show(consequence, lines if is_on_shop else [])
    if upload.reading and not upload.is_taken:
        _offer(upload, upload.reading)


def _offer(upload: Upload[_Reading], reading: _Reading) -> None:
    """Dated prices, and a mix of new and present sheets, are shown before they are used."""

    def take() -> None:
        upload.is_taken = True
        session.set_data(reading.data)
        clear_uploader("upload", keep_upload=True)

    problem = reading.data.problem
    has_new_prices = bool(problem.prices) and any(table.holds.value == "Prices" for table in upload.report.tables)
    is_routine = len(upload.known) == len(upload.report.tables) and not _is_sample(reading.data)
    if not has_new_prices and (not reading.replaced or is_routine):
        take()
        st.rerun()
    with st.container(border=True):
        if has_new_prices:
            st.markdown("**These are the dated prices as understood.** Check their level and their dates.")
            chart(dated_price_chart(problem), "new_prices")
        if reading.replaced:
            st.markdown(
                f"This replaces the **{', '.join(sorted(reading.replaced))}** of {plain(reading.data.name)}, and keeps"
                " the rest."
            )
        with st.container(horizontal=True):
            st.button("Use this data", type="primary", on_click=take)
            st.button("Cancel", on_click=clear_uploader, args=("upload",))
