"""The bill beyond the price per kWh, as most planners know it: one price per kW and the peak so far."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import streamlit as st

from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.fields import typed_number
from rhfsp_core.model import limits
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import DemandRow
from rhfsp_core.reading.sheets.bill.site import UNNAMED_CHARGE
from rhfsp_core.workbook.plain_form import cell_text
from rhfsp_core.workbook.values.units import DEMAND_PRICE, POWER

_ON_THE_INVOICE = (
    "Optional. Your invoice has both on its line for demand, capacity or Leistungspreis, as so many kW times a price."
    " For this month's peak so far, look in your supplier's portal, or take the last invoice's."
)


def bill_fields(data: session.Data) -> None:
    problem = data.problem
    # A table with faults might be the one that these fields change.
    is_locked = bool(session.data_state().faults)
    st.subheader("Demand charge")
    if len(problem.demand) > 1 or any(_has_window(row) for row in problem.demand):
        names = ", ".join(dict.fromkeys(row.name for row in problem.demand))
        st.caption(f"From the Demand table below: {plain(names)}. Put each one's peak so far into its above_kw.")
    else:
        _charge_fields(data, is_locked)
    if problem.tariff and problem.prices:
        st.checkbox(
            "Add the Tariff to the dated prices, as grid fees and taxes",
            problem.add_tariff_to_prices,
            key=(key := f"add_tariff:{problem.add_tariff_to_prices}"),
            help="Otherwise the Tariff counts only where there is no dated price.",
            disabled=is_locked,
            on_change=lambda: _change(add_tariff_to_prices=st.session_state[key]),
        )


def _has_window(row: DemandRow) -> bool:
    return (row.start, row.end, row.days, row.season) != (DemandRow.start, DemandRow.end, (), None)


def _charge_fields(data: session.Data, is_locked: bool) -> None:
    state, charge = st.session_state, next(iter(data.problem.demand), None)
    # The fields keep their keys, since new ones would drop what is being typed into the next field.
    if "demand_price" not in state or state.get("demand_shown") != (data.name, charge):
        state["demand_shown"] = (data.name, charge)
        state["demand_price"] = cell_text(charge.price_per_kw if charge else None)
        state["demand_peak"] = cell_text((charge.above_kw or None) if charge else None)
        state["demand_per"] = charge.per if charge else "month"

    def typed() -> tuple[DemandRow, ...]:
        price = typed_number(state["demand_price"], "Price per kW", 0, limits.MONEY, DEMAND_PRICE)
        peak = typed_number(state["demand_peak"], "Peak so far", 0, limits.POWER_KW, POWER)
        return _demand(charge, price, peak or 0.0, state["demand_per"])

    def apply() -> None:
        with suppress(UnreadableError):
            state["demand_shown"] = (data.name, next(iter(demand := typed()), None))
            _change(demand=demand)

    with st.container(horizontal=True):
        currency = f" ({plain(data.problem.currency)})" if data.problem.currency else ""
        for label, key in ((f"Price per kW{currency}", "demand_price"), ("Peak so far (kW)", "demand_peak")):
            st.text_input(label, key=key, on_change=apply, disabled=is_locked, width=200)
        periods = dict.fromkeys(("month", "year", state["demand_per"]))
        st.segmented_control(
            "Billed each", periods, required=True, key="demand_per", on_change=apply, disabled=is_locked
        )
    try:
        typed()
        st.caption(_ON_THE_INVOICE)
    except UnreadableError as error:
        st.error(plain(f"{error.what} {error.remedy} Until then, the charge stays as it was."), icon=":material/error:")
    if charge and charge.share != 1:
        st.caption(f"This plan answers for {charge.share:.0%} of the charge: its share in the Demand table below.")
    has_other_load = any(row.other_kw for row in data.problem.site) or any(
        row.other_kw for row in data.problem.forecast
    )
    if charge and charge.above_kw and not has_other_load:
        st.caption(
            "The invoice's peak is the whole site's. Put what the rest of it draws into Site, or upload a meter's"
            " export; otherwise only the planned machines count towards the peak."
        )


def _demand(
    charge: DemandRow | None, price: float | None, peak: float, per: Literal["day", "month", "year"]
) -> tuple[DemandRow, ...]:
    """A peak so far is forgotten in the next billing period. A contract that stood in its place is not."""
    if price is None:
        return ()
    charge = charge or DemandRow(UNNAMED_CHARGE, price)
    if peak != charge.above_kw:
        charge = replace(charge, above_kw=peak, later_above_kw=min(peak, charge.paid_kw(is_first_period=False)))
    return (replace(charge, price_per_kw=price, per=per),)


def _change(**values: Any) -> None:
    """Change the data as it is now, which a cell that was edited in the same moment may have changed too."""
    if not (data := session.data()) or (problem := replace(data.problem, **values)) == data.problem:
        return
    is_settled = problem.add_tariff_to_prices != data.problem.add_tariff_to_prices
    notes = (n for n in data.notes if not (is_settled and n.question and n.question.key == "add_tariff_to_prices"))
    session.set_data(replace(data, problem=problem, notes=tuple(notes)))
