"""How a planner is shown the shifts of a crew, and deliveries."""

from rhfsp_core.model.clock import Clock, clock_text
from rhfsp_core.model.problem import CrewRow, Delivery
from rhfsp_core.workbook.values.days import days_text, season_text


def shift_label(row: CrewRow) -> str:
    """Such as "Mon-Fri 22:00 to 06:00, called in"."""
    when = [days_text(row.days), f"{clock_text(row.start)} to {clock_text(row.end)}", season_text(row.season)]
    return " ".join(filter(None, when)) + ", called in" * row.is_priced


def delivery_label(delivery: Delivery, clock: Clock) -> str:
    return f"{delivery.quantity:,g} {delivery.material}, due {clock.label(delivery.at)}"
