"""Fresh files on Replan: what they would add, drop and alter is shown before they are used."""

import streamlit as st

from rhfsp_core.dashboard.common.display import chart, table
from rhfsp_core.dashboard.replan.draft import ReplanDraft
from rhfsp_core.dashboard.replan.entries import FRESH_LIST, NEW_PRICES, add, cancel_button
from rhfsp_core.dashboard.uploads.upload import Upload, clear_uploader, uploader
from rhfsp_core.reading.mapping import is_mapping_file
from rhfsp_core.replanning.imports.differences import differences, summary
from rhfsp_core.replanning.imports.files import Files
from rhfsp_core.replanning.situation import Preview, Situation
from rhfsp_core.report.charts.energy import dated_price_chart
from rhfsp_core.report.listings.listing import Listing
from rhfsp_core.report.wording import counted

UPLOADS = {
    FRESH_LIST: "Today's orders, work in process, or the export with its actual times",
    NEW_PRICES: "A market's price download, a tariff, or a forecast of load or solar",
}


def take_files(draft: ReplanDraft, situation: Situation, kind: str) -> Upload[Preview] | None:
    with st.container(border=True):
        # An upload that is no longer on screen was read against an earlier situation.
        if st.session_state.get("replan_files_for") != (now_for := draft.form_key(kind)):
            st.session_state["replan_files_for"] = now_for
            clear_uploader("replan_files")
        upload = uploader(UPLOADS[kind], "replan_files", situation.preview)
        if not upload:
            cancel_button(draft)
    return upload


def offer_files(draft: ReplanDraft, situation: Situation, upload: Upload[Preview]) -> None:
    if not (fresh := upload.reading):
        upload.show("Nothing was changed.")
        cancel_button(draft)
        return
    head, drops = st.container(horizontal=True, vertical_alignment="center"), False
    if fresh.unlisted:
        label = f"Drop the {counted(len(fresh.unlisted), 'unfinished order')} not in the list"
        drops = st.toggle(label, fresh.has_all_orders, key=f"{upload.id}:drops")
    found = differences(situation.problem, fresh.problem, fresh.unlisted if drops else ())
    with head:
        st.subheader(summary(found).capitalize(), anchor=False)
        is_taken = st.button("Use these changes", type="primary")
        cancel_button(draft)
    if is_taken:
        sources = tuple(source for source in upload.sources if not is_mapping_file(source))
        add(draft, situation, Files(sources, dict(upload.answers), drops, summary(found)))
    if found:
        table(Listing({"Change": "text", "Of": "text", "Step": "count", "What": "text"}, [list(row) for row in found]))
    upload.show("")
    if fresh.problem.prices and fresh.problem.prices != situation.problem.prices:
        st.markdown("**These are the dated prices as understood.** Check their level and their dates.")
        chart(dated_price_chart(fresh.problem), "new_prices")
