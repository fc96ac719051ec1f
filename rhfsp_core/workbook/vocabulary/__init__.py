"""The sheets and columns of a workbook, under their plain names and the names that planners give them."""

from rhfsp_core.workbook.vocabulary.columns import Column, Sheet
from rhfsp_core.workbook.vocabulary.of_bill import DEMAND, FORECAST, PRICES, SITE, TARIFF
from rhfsp_core.workbook.vocabulary.of_jobs import JOBS, ORDER_LIST, ORDERS, ROUTES, STATUS, WIDE_JOBS, WIDE_ROUTES
from rhfsp_core.workbook.vocabulary.of_plant import (
    CHANGEOVER_MATRIX,
    CHANGEOVERS,
    DOWNTIME,
    MACHINES,
    SETTINGS,
    SHIFTS,
    WORK_CENTRES,
)

__all__ = [
    "ADVANCED_SHEETS",
    "CHANGEOVERS",
    "CHANGEOVER_MATRIX",
    "DEMAND",
    "DOWNTIME",
    "EXPORTED_SHEETS",
    "EXTRAS",
    "FORECAST",
    "INSTRUCTIONS",
    "JOBS",
    "MACHINES",
    "ORDERS",
    "ORDER_LIST",
    "PRICES",
    "PURPOSES",
    "ROUTES",
    "SETTINGS",
    "SHEETS",
    "SHIFTS",
    "SITE",
    "STATUS",
    "TARIFF",
    "WIDE_JOBS",
    "WIDE_ROUTES",
    "WORK_CENTRES",
    "Column",
    "Sheet",
]

ADVANCED_SHEETS = (STATUS, SITE, FORECAST, DEMAND)
"""Written only where a problem uses them."""
SHEETS = (JOBS, ROUTES, MACHINES, TARIFF, PRICES, SHIFTS, DOWNTIME, CHANGEOVERS, *ADVANCED_SHEETS, SETTINGS)

PURPOSES = {
    "Jobs": "What is to be made: a row per step of each job, or a row per order with its route and quantity.",
    "Routes": "The steps of each product, for Jobs that are given as job, route and quantity.",
    "Machines": "A row per machine.",
    "Tariff": "Prices that repeat. Together, the rows must cover every hour once.",
    "Prices": "Dated prices, which win over the Tariff. A market's download can be uploaded as it is instead.",
    "Shifts": "When machines are open. A machine with no row is always open.",
    "Downtime": "When machines are closed for once, such as for maintenance.",
    "Changeovers": "Time that a machine needs between two families of jobs.",
    "Status": "What is done, running, pinned or published. The Replan page fills this in for you.",
    "Site": "What else the meter sees every day: other load, solar, and the most that the site may draw.",
    "Forecast": "Like Site, for certain dates. A meter's or an inverter's export can be uploaded as it is instead.",
    "Demand": "Charges for the highest load of a billing period.",
    "Settings": "The start is needed once anything names a day or a date. The others may stay empty.",
}

INSTRUCTIONS, EXTRAS = "Instructions", "Optional extras"
EXPORTED_SHEETS = (
    "Summary",
    "Operations",
    "Dispatch",
    "Gantt",
    "Job finishes",
    "Hourly load",
    "Energy",
    "Changes",
    "Bill",
    "Batches",
    "Waits",
    "Front",
    "Run",
)
"""What an export holds beside the input; passed over in silence when it is read again."""
