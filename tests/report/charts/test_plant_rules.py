from dataclasses import replace

import pytest

from rhfsp_core.model.clock import HOUR
from rhfsp_core.report.charts.gantt.figure import gantt_chart
from rhfsp_core.report.charts.gantt.view import GanttView
from rhfsp_core.report.charts.load import load_chart
from tests.analysis.on_paper import billed, furnace, replanned


def gantt(review, **view):
    return gantt_chart(review, replace(GanttView((0, review.plan.makespan), show_before=False), **view))


def named(figure):
    return {trace.name: trace for trace in figure.data}


def clock_times(trace):
    return sorted({moment[11:16] for moment in trace.x})


def test_a_batch_is_one_framed_bar_that_its_members_fill():
    figure = gantt(furnace())
    work = named(figure)["Work"]
    assert clock_times(named(figure)["Batch (framed)"]) == ["02:00", "04:00"]
    assert work.width[1] + work.width[3] == pytest.approx(work.width[4])
    assert "Batch, 3 of 4 places: A, B" in work.hovertext[1]


def test_the_gantt_says_when_to_switch_off_and_on():
    (marks,) = (trace for trace in gantt(furnace()).data if trace.type == "scatter" and trace.hovertext)
    assert list(marks.hovertext) == [
        f"Switch Oven {way}: Mon 4 Jan, {hour:02}:00" for way, hour in (("on", 1), ("off", 4), ("on", 7), ("off", 10))
    ]


def test_a_replan_shows_old_places_and_a_line_for_now():
    figure = gantt(replanned())
    assert clock_times(named(figure)["Old place"]) == ["00:00", "01:00"]
    assert [shape.x0 for shape in figure.layout.shapes] == ["2027-01-04T00:00:00"]
    assert not gantt(furnace()).layout.shapes


def test_folded_rows_show_the_share_of_a_stages_machines_at_work():
    figure = gantt(replanned(), folded=True, window=(0, 4 * HOUR))
    (shares,) = [trace for trace in figure.data if trace.type == "heatmap"][-1].z
    assert list(figure.layout.yaxis.ticktext) == ["Cut"]
    assert shares[10::20].tolist() == [1, 1, 0.5, 0.5, 1, 0.5, 0, 0]


def test_the_load_chart_shows_other_load_solar_the_limit_and_the_peak():
    traces = named(load_chart(billed()))
    highest = {name: max(traces[name].y) for name in ("Other load", "Solar", "Limit", "Peak of a demand charge")}
    assert list(highest.values()) == [10, 40, 100, 70]
    assert "A step 1 on Saw" in traces["Peak of a demand charge"].hovertext[0]
    assert max(traces["Before right-shift (would pass the limit)"].y) == 110
