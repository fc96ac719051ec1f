"""Where a plan's saving comes from, and the upload of the plant's own plan to measure it against."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from rhfsp_core.analysis.baselines import Comparison, comparisons
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.dashboard.background import Run
from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.display import chart, plain, table
from rhfsp_core.dashboard.uploads.upload import clear_uploader, uploader
from rhfsp_core.model.baselines import PlantPlan
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.plant_plan import read_plant_plan
from rhfsp_core.report import baseline_words
from rhfsp_core.report.charts.waterfall import waterfall_chart
from rhfsp_core.report.listings import of_baselines
from rhfsp_core.report.wording import counted
from rhfsp_core.search.plant_plan import repaired_plant_plan


def show_saving(review: PlanReview) -> None:
    run, found = session.run(), comparisons(review)
    assert run is not None
    if found:
        comparison = _chosen(found, run)
        st.markdown(plain(baseline_words.claim(comparison)), help=plain(baseline_words.meaning(comparison)))
        chart(waterfall_chart(comparison), "waterfall")
        table(of_baselines.side_by_side(found))
    if plant := review.result.plant_plan:
        _show_plant_plan(run, plant)
    else:
        for fault in run.plant_plan_faults:
            st.warning(
                plain(f"The plant's own plan is left out. {fault.what} {fault.remedy}"), icon=":material/warning:"
            )
        _offer_upload(run, review)


def _chosen(found: Sequence[Comparison], run: Run) -> Comparison:
    by_title = {baseline_words.TITLES[each.kind]: each for each in found}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Where the saving comes from", anchor=False)
        if len(found) == 1:
            return found[0]
        # With another first baseline, as after an upload, the choice starts afresh.
        first = next(iter(by_title))
        title = st.segmented_control(
            "Against", list(by_title), default=first, key=f"baseline_{run.id}_{first}", label_visibility="collapsed"
        )
    return by_title[title or first]


def _keep(run: Run, plant: PlantPlan | None) -> None:
    if run.result:
        run.revise(replace(run.result, plant_plan=plant))


def _show_plant_plan(run: Run, plant: PlantPlan) -> None:
    repairs = counted(len(plant.repairs), "repair") if plant.repairs else "no repairs"
    with st.expander(f"The plant's plan: {plain(plant.source)}, with {repairs}", icon=":material/build:"):
        if plant.repairs:
            st.caption("Each machine keeps its order. A step starts later than planned only where it must.")
            table(of_baselines.repairs(plant))
        st.button("Remove this plan", on_click=_keep, args=(run, None), icon=":material/delete:")


def _offer_upload(run: Run, review: PlanReview) -> None:
    def read(grids: Sequence[Grid], report: Report) -> PlantPlan:
        return repaired_plant_plan(review.problem, read_plant_plan(review.problem, grids, report))

    key = f"plant_plan_{run.id}"
    with st.expander("Compare with the plant's own plan", icon=":material/upload:"):
        label = "A list of order, step, machine and start, or your ERP system's export with planned starts"
        upload = uploader(label, key, read)
        if upload and upload.reading:
            _keep(run, upload.reading)
            clear_uploader(key)
            st.rerun()
        if upload:
            upload.show("Nothing was compared.")
