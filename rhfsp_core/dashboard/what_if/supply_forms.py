"""The controls for changes to people, tools and deliveries."""

import streamlit as st

from rhfsp_core.dashboard.common.fields import Fields
from rhfsp_core.dashboard.what_if.form_parts import change, moment_field, span_fields
from rhfsp_core.dashboard.what_if.scenario_list import Change
from rhfsp_core.model import limits
from rhfsp_core.model.adjusting import deliveries_to_come
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.pools import pool_names
from rhfsp_core.model.problem import Problem
from rhfsp_core.report.crew_words import delivery_label, shift_label
from rhfsp_core.studies import scenarios


def count_form(problem: Problem, fields: Fields) -> Change:
    name = st.selectbox("Crew or tool", pool_names(problem))
    way = st.segmented_control("More or fewer", ["More", "Fewer"], default="More", required=True)
    number = fields.number("How many", 1, 0, limits.QUANTITY, width=100)
    shifts = {f"{shift_label(row)} ({row.count:g} now)": [row] for row in problem.crews if row.name == name}
    chosen = st.selectbox("Shift", ["Each shift", *shifts], width=320) if len(shifts) > 1 else None
    return change(scenarios.other_count, name, number if way == "More" else -number, shifts.get(chosen or "", []))


def absence_form(problem: Problem, fields: Fields) -> Change:
    name = st.selectbox("Crew or tool", pool_names(problem))
    number = fields.number("How many", 1, 0, limits.QUANTITY, width=100)
    return change(scenarios.absent, name, *span_fields(problem, fields), number)


def delivery_form(problem: Problem, fields: Fields) -> Change:
    delivery = st.selectbox(
        "Delivery", deliveries_to_come(problem), format_func=lambda row: delivery_label(row, problem.clock)
    )
    at = moment_field(problem, fields, "Arrives at", delivery.at + DAY)
    quantity = fields.number("Quantity", delivery.quantity, 0, limits.QUANTITY, width=120)
    return change(scenarios.changed_delivery, delivery, at, quantity)
