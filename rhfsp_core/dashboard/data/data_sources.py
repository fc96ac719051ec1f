"""The three ways to get data: upload, sample and template."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from functools import partial

import streamlit as st

from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.data_state import Data
from rhfsp_core.dashboard.common.display import browser_zone, chart, plain
from rhfsp_core.dashboard.common.download import download_workbook
from rhfsp_core.dashboard.common.faults import list_faults
from rhfsp_core.dashboard.common.samples import SAMPLES
from rhfsp_core.dashboard.data.offer import ALONE, WITHOUT_PRICES, Offer, earlier_data, read_offer
from rhfsp_core.dashboard.uploads.upload import Upload, clear_uploader, uploader
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.reader import read_problem
from rhfsp_core.report.charts.energy import dated_price_chart
from rhfsp_core.report.reading_outcome import outcome
from rhfsp_core.report.template import template_workbook
from rhfsp_core.system.locations import samples_folder


def _load_sample(file: str) -> None:
    clear_uploader("upload")
    session.data_state().use(Data(SAMPLES[file][0], read_problem(samples_folder() / f"{file}.xlsx")))


def _today() -> date:
    return datetime.now(browser_zone()).date()


def _read_over_the_data() -> Callable[[Sequence[Grid], Report], Offer]:
    def find_earlier(grids: Sequence[Grid], report: Report) -> Data | None:
        # Kept for the page, since a reading that fails cannot tell it.
        st.session_state["upload_earlier"] = earlier = earlier_data(session.data_state(), grids, report)
        return earlier

    return partial(read_offer, find_earlier, _today())


def choose_data() -> Upload[Offer] | None:
    state = session.data_state()
    own, samples, template = st.columns([5, 4, 3], border=True)
    with own:
        st.markdown("**Your own files**")
        upload = uploader(
            "Orders, machines and prices, in one file or several (Excel, CSV, URDB .json)",
            "upload",
            _read_over_the_data(),
        )
    with samples:
        st.markdown("**Or try a sample**")
        with st.container(horizontal=True):
            for file, (name, about) in SAMPLES.items():
                is_suggested = file == next(iter(SAMPLES)) and not (session.data() or upload)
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
    if upload and upload.is_taken and upload.reading and upload.reading.data is not state.data:
        # The data has been edited or replaced since, so the files no longer say what it is.
        clear_uploader("upload")
        return None
    if upload and not upload.is_taken and st.session_state.get("upload_read_over", state.data) is not state.data:
        # What was entered while the files waited must not be lost when they are used.
        upload.read = _read_over_the_data()
        upload.attempt()
    st.session_state["upload_read_over"] = state.data
    return upload


def show_upload(upload: Upload[Offer]) -> None:
    lines = outcome(upload.reading.data.problem, upload.report.quantities) if upload.reading else []
    is_on_shop = any(table.holds.value in ("Jobs", "Routes", "Machines") for table in upload.report.tables)
    consequence = "Nothing was loaded" + (", and the data below is unchanged." if session.data() else ".")
    if upload.reading and not upload.is_taken:
        _show_offer(upload, upload.reading)
    upload.show(consequence, lines if is_on_shop else [])
    if upload.faults and upload.report.tables and (earlier := st.session_state.get("upload_earlier")):
        _choice(upload, ALONE, f"Use only these files, and nothing of {plain(earlier.name)}")


def _show_offer(upload: Upload[Offer], offer: Offer) -> None:
    """Dated prices, and what stays or goes of the earlier data, are shown before the files are used."""

    def take() -> None:
        # A cell that was still open when the button was pressed has only now changed the data.
        if st.session_state["upload_read_over"] is not session.data():
            upload.attempt()
        if taken := upload.reading:
            state, upload.is_taken = session.data_state(), True
            untouched = state.tables.keys() - {*taken.update.replaced, *taken.update.gone}
            state.use(taken.data, untouched if taken.update.kept else ())
            # An answer that is corrected later must not build on the files' own first reading.
            upload.read = partial(read_offer, lambda *_: taken.earlier, _today())
            st.session_state["upload_read_over"] = state.data
            clear_uploader("upload", keep_upload=True)

    if not offer.needs_a_look and not upload.answers.get(ALONE):
        take()
        st.rerun()
    with st.container(border=True):
        if offer.has_new_prices:
            st.markdown("**These are the dated prices as understood.** Check their level and their dates.")
            chart(dated_price_chart(offer.data.problem), "new_prices")
        if sentences := list(offer.sentences()):
            st.markdown("  \n".join(map(plain, sentences)))
        if offer.update.gone_parts:
            st.warning("**This goes too.**", icon=":material/warning:")
            list_faults(offer.update.gone_parts)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Use this data", type="primary", on_click=take)
            st.button("Cancel", on_click=clear_uploader, args=("upload",))
            if offer.hides_new_tariff or upload.answers.get(WITHOUT_PRICES):
                _choice(upload, WITHOUT_PRICES, "Remove the dated prices, which hide this tariff")
            if upload.answers.get(ALONE) or (offer.update.kept and {"Jobs", "Machines"}.isdisjoint(offer.update.kept)):
                _choice(upload, ALONE, "Use only these files, and keep nothing")


def _choice(upload: Upload[Offer], name: str, label: str) -> None:
    key = f"{upload.id}:{name}:{label}"
    st.session_state[key] = bool(upload.answers.get(name))
    st.checkbox(label, key=key, on_change=lambda: upload.answer(name, "yes" if st.session_state[key] else ""))
