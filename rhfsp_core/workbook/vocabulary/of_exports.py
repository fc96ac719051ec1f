"""Columns that plants' own exports have. They are read, but the plain form says the same in other ways."""

import re

from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.names import folded
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.values.priorities import is_priority, level_of
from rhfsp_core.workbook.values.time_ranges import is_clock_time, names_days, periods_in
from rhfsp_core.workbook.values.units import HOURS
from rhfsp_core.workbook.vocabulary.columns import Column, Kind, duration, figure


def _is_date(cell: Cell) -> bool:
    return stamp_of(cell) is not None


def _is_time_of_day(cell: Cell) -> bool:
    return (
        is_clock_time(cell)
        or bool(re.fullmatch(r"\d\d?h\d\d", folded(cell)))
        or (looks_numeric(cell) and not stamp_of(str(cell)))
    )


def _date(name: str, meaning: str, synonyms: str, called: str, fillers: str = "") -> Column:
    fillers = f"date time planned {fillers}"
    return Column(
        name, meaning, synonyms, dimension=HOURS, kind=Kind.MOMENT, called=called, fillers=fillers, holds=_is_date
    )


ROW_STATUS = Column(
    "row_status",
    "Rows that are done, cancelled or out of use are left out.",
    adds_up=True,
    called="Status: which rows count",
)

_PIECES = "order operation operations total product piece"
PROGRESS = (
    figure(
        "done_quantity",
        "Pieces that are made already, or their share in per cent.",
        "done quantity,done pieces,actual quantity,good quantity,good pieces,confirmed yield,confirmed yield quantity",
        "done,done percent,done pct,progress,progress percent,fortschritt,avancement,avance,avanzamento",
        fillers=_PIECES,
        takes_all=True,
        called="Pieces or per cent already made",
    ),
    figure(
        "open_quantity",
        "Pieces that are still to make.",
        "remaining quantity,remaining pieces,remaining to produce,remaining quantity to produce",
        "remaining",
        fillers=_PIECES,
        called="Pieces still to make",
    ),
)
CAVITIES = figure(
    "cavities",
    "The pieces that one cycle makes.",
    "cavities",
    fillers="count id active actual mould mold tool",
    called="Pieces per cycle (cavities)",
)
ORDER_LINE = Column(
    "order_line",
    "Each line of an order is a job of its own.",
    "order line,order sequence,sales order line,sales order item",
    called="Line of the order",
)
MATERIAL_DATE = _date(
    "material_date",
    "The job starts no earlier than this, nor than its release.",
    "material available,material availability,material release,material,component available,components available,"
    "components availability,tool available,available",
    "A further earliest start, as for material",
    "raw",
)._replace(takes_all=True)
PRIORITY = Column(
    "priority_word",
    "Low, normal, high, urgent or critical. Each counts twice as much as the one before.",
    "priority,urgency,dringlichkeit,urgence,urgencia,urgenza,rush,hot,urgent,expedite,eilauftrag",
    fillers="order level class",
    holds=is_priority,
    called="Priority in words",
)
LEVELS = tuple(
    Column(name, meaning, holds=lambda cell: level_of(cell) is not None, called=called, is_asked_about=True)
    for name, meaning, called in (
        ("lowest_is_urgent", "The lateness weight is 1 divided by the level.", "Priority: 1 or A is the most urgent"),
        ("highest_is_urgent", "The lateness weight is the level.", "Priority: 1 or A is the least urgent"),
    )
)
SCRAP = (
    figure("scrap_percent", "2 means that 2 of 100 pieces are lost.", called="Scrap: 2 is 2%", is_asked_about=True),
    figure("scrap_share", "0.02 means that 2 of 100 are lost.", called="Scrap: 0.02 is 2%", is_asked_about=True),
)
PLANT_START = Column(
    "plant_plan_start",
    "When the plant's own plan starts it. The plans are compared with that, and need not keep it.",
    dimension=HOURS,
    kind=Kind.MOMENT,
    called="Start in the plant's own plan, to compare with",
    is_asked_about=True,
)
OF_AN_ORDER = (ROW_STATUS, *PROGRESS, ORDER_LINE, MATERIAL_DATE, PRIORITY, *LEVELS, *SCRAP, PLANT_START)

VERSION = Column(
    "version",
    "Of a route's versions, one is used.",
    "version,alternative route,indice",
    fillers="route run",
    takes_all=True,
    called="Version of the route",
)
OF_A_ROUTE = (
    ROW_STATUS,
    VERSION,
    *SCRAP,
    _date(
        "valid_from", "The row counts from this day.", "valid from,valid,valid ab,valid desde,valid start", "Valid from"
    )._replace(last_resorts="start"),
    _date(
        "valid_to",
        "The row counts until this day.",
        "valid to,valid until,valid bis,valid hasta,valid end,expiry,expiration,expires",
        "Valid until",
    ),
)

_OF_A_SHIFT = "shift run time hours available daily planned early late night day 1 2 3"
WORKING_HOURS = (
    Column(
        "shift_start",
        "When the machine opens each day.",
        "start,from,von,ab,desde,dalle,opens,opening,open from",
        kind=Kind.CLOCK_TIME,
        fillers=_OF_A_SHIFT,
        takes_all=True,
        holds=_is_time_of_day,
        called="Shift starts at",
    ),
    Column(
        "shift_end",
        "When the machine closes each day.",
        "end,to,until,bis,hasta,alle,closes,closing,open to,open until",
        kind=Kind.CLOCK_TIME,
        fillers=_OF_A_SHIFT,
        takes_all=True,
        holds=_is_time_of_day,
        called="Shift ends at",
    ),
    Column(
        "shift_times",
        "The machine's hours in one cell, such as Mon-Fri 06:00-22:00.",
        takes_all=True,
        holds=lambda cell: periods_in(cell) is not None,
        called="Shift, from and to",
    ),
    Column(
        "working_days",
        "Such as Mon-Fri, or 5.",
        "days,weekdays,workdays,arbeitstage,days per week,tage pro woche",
        kind=Kind.DAYS,
        fillers="run shift open operating available",
        holds=lambda cell: names_days(cell) or str(cell) in ("5", "6", "7"),
        called="Days of the week",
    ),
    figure("hours_per_day", "How long the machine is open each day.", bounds=(0, 24), called="Open hours a day"),
    figure(
        "shifts_per_day", "Shifts of eight hours.", "shifts per day,shift count", bounds=(0, 4), called="Shifts a day"
    ),
    figure("hours_per_shift", "In place of eight.", "hours per shift,shift length", bounds=(0, 24)),
    figure(
        "hours_per_week",
        "Spread evenly over the working days.",
        bounds=(0, 168),
        called="Open hours a week",
        is_asked_about=True,
    ),
    Column(
        "break_times",
        "When the machine is closed within its shifts, such as 12:00-12:30.",
        takes_all=True,
        holds=lambda cell: periods_in(cell) is not None,
        called="Break, from and to",
        is_asked_about=True,
    ),
    duration(
        "break_length",
        "Each shift ends so much earlier.",
        bounds=(0, 12),
        called="Length of a shift's breaks",
        is_asked_about=True,
    ),
)
DOWN_UNTIL = _date(
    "down_until",
    "The machine is down until then.",
    "release,available,available ab,available desde,down until,blocked until,unavailable until,maintenance until,"
    "maintenance end,back in service,gesperrt bis,next available,down to,downtime end,downtime to,maintenance to,"
    "unavailable to,wartung bis",
    "Not available before",
)
DOWN_FROM = _date(
    "down_from",
    "The machine is down from then on, and not from the start.",
    "down from,downtime start,downtime from,blocked from,unavailable from,maintenance from,maintenance start,"
    "wartung von,gesperrt von,gesperrt ab",
    "Not available from",
)
OF_A_MACHINE = (ROW_STATUS, CAVITIES._replace(is_asked_about=True), *WORKING_HOURS, DOWN_FROM, DOWN_UNTIL)
