"""The sheets and columns of a workbook, under their plain names and the names that planners give them."""

from functools import cache

from rhfsp_core.model.problem import Problem
from rhfsp_core.workbook.vocabulary.columns import Column, Kind, Sheet
from rhfsp_core.workbook.vocabulary.of_bill import CARBON, DEMAND, FORECAST, PRICES, SITE, TARIFF
from rhfsp_core.workbook.vocabulary.of_erp import MATERIAL_LISTS
from rhfsp_core.workbook.vocabulary.of_jobs import (
    INFO,
    INFO_DETAILS,
    INFO_ITEM,
    INFO_QUANTITY,
    JOBS,
    LINKS,
    ORDER_LIST,
    ORDERS,
    ROUTES,
    STATUS,
    STEP_RULES,
    WIDE_JOBS,
    WIDE_ROUTES,
    is_info,
)
from rhfsp_core.workbook.vocabulary.of_plant import (
    CHANGEOVER_MATRIX,
    CHANGEOVERS,
    DOWNTIME,
    MACHINES,
    SHIFTS,
    WORK_CENTRES,
)
from rhfsp_core.workbook.vocabulary.of_resources import ABSENCE, CREWS, MATERIALS, TOOLING, UPKEEP
from rhfsp_core.workbook.vocabulary.of_settings import SETTING_ROWS, SETTINGS

__all__ = [
    "ABSENCE",
    "CARBON",
    "CHANGEOVERS",
    "CHANGEOVER_MATRIX",
    "CREWS",
    "DEMAND",
    "DOWNTIME",
    "EXPORTED_SHEETS",
    "EXTRAS",
    "FORECAST",
    "INFO",
    "INFO_DETAILS",
    "INFO_ITEM",
    "INFO_QUANTITY",
    "INSTRUCTIONS",
    "JOBS",
    "LINKS",
    "MACHINES",
    "MATERIALS",
    "ORDERS",
    "ORDER_LIST",
    "PRICES",
    "PURPOSES",
    "ROUTES",
    "SETTINGS",
    "SETTING_ROWS",
    "SHEETS",
    "SHIFTS",
    "SITE",
    "STATUS",
    "STEP_RULES",
    "TARIFF",
    "TOOLING",
    "UPKEEP",
    "WIDE_JOBS",
    "WIDE_ROUTES",
    "WORK_CENTRES",
    "Column",
    "Kind",
    "Sheet",
    "columns_by_name",
    "columns_of",
    "is_info",
]

SHEETS = (
    *(JOBS, ROUTES, MACHINES, TARIFF, PRICES, SHIFTS, DOWNTIME, CHANGEOVERS),
    *(CREWS, TOOLING, ABSENCE, UPKEEP, MATERIALS),
    *(STATUS, SITE, FORECAST, DEMAND, CARBON, SETTINGS),
)
PURPOSES = {sheet.name: sheet.purpose for sheet in SHEETS}

INSTRUCTIONS, EXTRAS = "Instructions", "Optional extras"
EXPORTED_SHEETS = (
    "Summary",
    "Operations",
    "Dispatch",
    "Shift lists",
    "Crew lists",
    "Gantt",
    "Job finishes",
    "Hourly load",
    "Energy",
    "Changes",
    "Bill",
    "People and tools",
    "Upkeep times",
    "Stock levels",
    "Batches",
    "Waits",
    "Front",
    "Run",
)
"""What an export holds beside the input; passed over in silence when it is read again."""


@cache
def columns_of(record: type) -> dict[str, Column]:
    """The column of each field of a class of the model, such as `Step` or `CrewRow`. `Problem`'s are its settings."""
    if record is Problem:
        return {setting.field: setting for setting in reversed(SETTING_ROWS)}
    declared = (
        column
        for sheet in (*SHEETS, ORDERS, JOBS._replace(columns=(INFO_ITEM, INFO_DETAILS)))
        for column in sheet.columns
        if column.is_kept and (column.record or sheet.record) is record
    )
    columns: dict[str, Column] = {}
    for column in declared:
        columns.setdefault(column.field, column)
    return columns


@cache
def columns_by_name(sheet_name: str | None = None) -> dict[str, Column]:
    """The columns of a sheet in any of its layouts. Without a sheet, the first column of each name."""
    columns: dict[str, Column] = {}
    for sheet in (JOBS, ORDERS, ORDER_LIST, *SHEETS, WORK_CENTRES, *MATERIAL_LISTS):
        for column in sheet.readable if sheet_name in (None, sheet.name) else ():
            columns.setdefault(column.name, column)
    return columns
