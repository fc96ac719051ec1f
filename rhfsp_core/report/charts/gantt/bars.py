"""The operations of a Gantt chart. In the trace named `WORK`, a point's `customdata` holds its operation's index."""

import re
from collections import defaultdict
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rhfsp_core.analysis.upkeep import PlacedUpkeep
from rhfsp_core.model.problem import Job, Problem
from rhfsp_core.report.charts.common import safe, short
from rhfsp_core.report.charts.gantt.panel import HALF_BAR, Panel
from rhfsp_core.report.charts.gantt.spans import Spans, as_bars
from rhfsp_core.report.job_facts import needs_of, what_is_made
from rhfsp_core.report.listings.of_changes import change_in_words
from rhfsp_core.report.palette import GREY, UPKEEP_COLOUR, ink_on, job_colour
from rhfsp_core.report.sentences import duration, some_of
from rhfsp_core.report.wording import amounts_text, money

WORK = "Work"
_MOST_SEPARATE_BARS = 450
_MOST_DETAILS = 8
_FADED = "rgba(150,155,165,0.3)"
_LETTERS_ACROSS_A_PAGE, _LETTERS_BESIDE_A_PANEL = 200, 130


def work_traces(panel: Panel) -> list[Any]:
    """A batch is one framed bar, with a stripe for each member."""
    pieces = [(index, (panel.row_of[index], *span)) for index, spans in panel.parts.items() for span in spans]
    faded = {span for index, span in pieces if not panel.is_lit(index)}
    traces = [panel.outline(list(faded), -HALF_BAR, HALF_BAR, _FADED)]
    if lit := [piece for piece in pieces if panel.is_lit(piece[0])]:
        operations, spans = [index for index, _ in lit], [span for _, span in lit]
        traces += _bars(panel, operations, spans)
    return traces


def upkeep_bars(panel: Panel) -> go.Bar | None:
    if not (tasks := panel.upkeep):
        return None
    pattern = {"shape": "\\", "size": 4, "solidity": 0.4, "fgcolor": UPKEEP_COLOUR, "bgcolor": "#DCE9F5"}
    return as_bars(
        [(panel.rows.of_machine[each.machine], each.start, each.end) for each in tasks],
        panel.axis,
        2 * HALF_BAR,
        name="Upkeep",
        marker={"color": UPKEEP_COLOUR, "pattern": pattern, "line": {"color": UPKEEP_COLOUR, "width": 1.2}},
        opacity=1 if panel.view.job is None else 0.4,
        hovertext=[_describe_upkeep(panel, each) for each in tasks],
        hoverinfo="text",
    )


def _describe_upkeep(panel: Panel, placed: PlacedUpkeep) -> str:
    task, label = placed.task, panel.problem.clock.label
    lines = [
        f"<b>{safe(task.name)}</b>, upkeep on {safe(task.machine)}",
        f"{label(placed.start)} to {label(placed.end)}",
        f"Must end by {label(task.end)}",
        *([f"Needs {short(amounts_text(task.needs), 100)}"] if task.needs else []),
    ]
    return "<br>".join(lines)


def _bars(panel: Panel, operations: list[int], spans: Spans) -> list[Any]:
    runs = panel.accounts.runs
    own_runs = runs.of_operation[operations]
    # A traced job fills its batch's whole height.
    sizes = runs.size[own_runs] if panel.view.job is None else np.ones(len(operations), int)
    stripes = [
        runs.members(run).index(i) if n > 1 else 0 for i, run, n in zip(operations, own_runs, sizes, strict=True)
    ]
    heights = 2 * HALF_BAR / sizes
    offsets = (np.array(stripes) + 0.5) * heights - HALF_BAR
    jobs = [panel.problem.operations[index].job_index for index in operations]
    points = {
        "name": WORK,
        "customdata": [[index] for index in operations],
        "hovertext": np.array([describe(panel, index) for index in operations]),
        "hoverinfo": "text",
    }
    batches = {span: int(run) for span, run in zip(spans, own_runs, strict=True) if runs.size[run] > 1}
    frames = panel.frames(list(batches), HALF_BAR + 0.03, name="Batch (framed)", line={"color": GREY, "width": 1.5})
    if len(spans) <= _MOST_SEPARATE_BARS:
        bars = as_bars(spans, panel.axis, heights, offsets, **_labelled(panel, spans, jobs, sizes), **points)
        return [bars, frames, _batch_labels(panel, batches) if batches and panel.view.job is None else None]
    by_stripe = defaultdict(list)
    for span, job, offset, height in zip(spans, jobs, offsets.tolist(), heights.tolist(), strict=True):
        by_stripe[offset - height / 2, offset + height / 2, job_colour(panel.review.colour_keys[job])].append(span)
    rows, starts, ends = np.array(spans).T
    middles = np.array(panel.axis.at((starts + ends) / 2))
    # Only to hover over. Even transparent markers would each be drawn.
    unseen = go.Scatter(x=middles, y=rows + offsets, mode="none", **points)
    return [*(panel.outline(own, *stripe) for stripe, own in by_stripe.items()), frames, unseen]


def _that_fits(panel: Panel, texts: tuple[str, ...], start: int, end: int) -> str:
    across = _LETTERS_BESIDE_A_PANEL if panel.view.is_narrow else _LETTERS_ACROSS_A_PAGE
    letters = across * (end - start) / (panel.view.window[1] - panel.view.window[0])
    return safe(next((text for text in texts if len(text) <= letters + 0.1), ""))


def _labelled(panel: Panel, spans: Spans, jobs: list[int], sizes: np.ndarray) -> dict[str, Any]:
    """A bar gets its job's name, or the name's last part, if that fits at the usual width of a page."""
    spellings, colours = (
        _names_and_last_parts(panel.problem),
        [job_colour(panel.review.colour_keys[job]) for job in jobs],
    )
    labels = [
        _that_fits(panel, spellings[job], start, end) if size == 1 else ""
        for job, (_, start, end), size in zip(jobs, spans, sizes, strict=True)
    ]
    return {
        "marker": {"color": colours, "line": {"width": 0.6 * (sizes == 1), "color": "rgba(255,255,255,0.75)"}},
        "text": labels,
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"size": 10, "color": list(map(ink_on, colours))},
    }


def _batch_labels(panel: Panel, batches: dict[tuple[int, int, int], int]) -> go.Scatter:
    spellings, labels = _names_and_last_parts(panel.problem), []
    for (_, start, end), run in batches.items():
        names = [spellings[panel.problem.operations[i].job_index][-1] for i in panel.accounts.runs.members(run)]
        labels.append(_that_fits(panel, (" + ".join(names), f"{len(names)} jobs", f"×{len(names)}"), start, end))
    rows, starts, ends = np.array(list(batches)).T
    font = {"size": 10, "color": "#FFFFFF", "shadow": "0 0 2px #000, 0 0 2px #000, 0 0 3px #000"}
    return go.Scatter(
        x=panel.axis.at((starts + ends) / 2), y=rows, text=labels, mode="text", textfont=font, hoverinfo="skip"
    )


def describe(panel: Panel, index: int) -> str:
    review, problem, accounts = panel.review, panel.problem, panel.accounts
    (job, step, _, visit), machine = problem.operations[index], problem.machines[review.plan.machine[index]]
    cost = money(accounts.operation_cost[index], problem.currency)
    lines = [
        f"<b>{safe(job.name)}</b>, step {step.number}, pass {visit}",
        *_about(job),
        f"{safe(step.stage)} on {safe(machine.name)}",
        f"{problem.clock.label(accounts.timing.start[index])} to {problem.clock.label(accounts.timing.end[index])}",
        f"{accounts.operation_kwh[index]:,.1f} kWh, cost {safe(cost)}",
    ]
    for verb, amounts in (("Needs", needs_of(step, machine)), ("Uses", step.uses), ("Makes", step.makes)):
        if amounts:
            lines.append(f"{verb} {short(amounts_text(amounts), 100)}")
    if machine.batch_capacity:
        run = accounts.runs.of_operation[index]
        names = some_of([problem.operations[member].job.name for member in accounts.runs.members(run)], 8)
        lines.append(f"Batch, {accounts.runs.places[run]:g} of {machine.batch_capacity:g} places: {short(names, 100)}")
    if (status := accounts.status[index]) in ("running", "pinned"):
        lines.append("Running now" if status == "running" else "Pinned")
    if panel.is_the_plan and index in review.changes.moved:
        lines.append(f"Changed: {safe(change_in_words(review, index))}")
    if delay := int(review.plan.timing.start[index] - review.plan.before_shift.start[index]):
        saving = f", which saves {safe(money(saved, problem.currency))}" if (saved := review.savings[index]) else ""
        lines.append(
            f"Right-shift moves it by {duration(delay)}{saving}{' of electricity' * bool(saving and problem.has_wages)}"
        )
    return "<br>".join(lines)


def _about(job: Job) -> list[str]:
    lines = [
        job.lot_of and f"A lot of {job.lot_of}",
        what_is_made(job),
        *(f"{header}: {text}" for header, text in job.details[:_MOST_DETAILS] if text),
    ]
    return [short(line, 80) for line in lines if line]


def _names_and_last_parts(problem: Problem) -> list[tuple[str, ...]]:
    """Such as ("PO-4711", "4711"), where the last parts tell all jobs apart."""
    names = [job.name for job in problem.jobs]
    # A lot keeps what tells it from its order's other lots.
    parts = [re.split(r"[-_/ ](?=.)", job.order)[-1] + job.name.removeprefix(job.order) for job in problem.jobs]
    return list(zip(names, parts if len(set(parts)) == len(parts) else names, strict=True))
