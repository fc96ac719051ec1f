"""The one control for the setting `confidence`."""

import streamlit as st

from rhfsp_core.model.problem import Problem
from rhfsp_core.report.chances import in_weeks

_USUAL = (0.8, 0.9, 0.95)


def ask_confidence(problem: Problem) -> float | None:
    """A shop without due dates is not asked."""
    if not problem.confidence and all(problem.jobs[job].due is None for job in problem.open_jobs):
        return None
    choices = sorted({0.0, *_USUAL, problem.confidence or 0.0})
    chosen = st.selectbox(
        "Keep due dates",
        choices,
        choices.index(problem.confidence or 0.0),
        format_func=lambda share: f"in {in_weeks(share)}" if share else "if all goes to plan",
        key=f"confidence_{problem.confidence}",
        width=190,
        help=(
            f"Real times vary, here by {100 * problem.spread:.3g}% (the setting spread). The search can leave margins"
            " before due dates, shift ends and peak hours, so that orders are on time all the same."
        ),
    )
    return chosen or None
