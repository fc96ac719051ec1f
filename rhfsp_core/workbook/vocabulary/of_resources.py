"""Crews, Tooling, Absence, Upkeep and Materials."""

from rhfsp_core.model import limits
from rhfsp_core.model.problem import Absence, CrewRow, Delivery, Tool, UpkeepTask
from rhfsp_core.workbook.values.units import HOURS
from rhfsp_core.workbook.vocabulary.columns import (
    FROM_MOMENT,
    MOMENT,
    NEEDS,
    STEP_TIME,
    TO_MOMENT,
    WINDOW,
    Column,
    Kind,
    Sheet,
    as_published,
    figure,
)
from rhfsp_core.workbook.vocabulary.of_exports import ROW_STATUS
from rhfsp_core.workbook.vocabulary.of_plant import TARGET

_COUNT = figure(
    "count",
    "How many there are.",
    "count,quantity,headcount,people,persons,size,crew size,copies,available",
    required=True,
    bounds=(0, limits.POOL_SIZE),
    fillers="total allowed",
    example="1",
)
_CREWS = "crew,team,role,skill,trade"
_TOOLS = "tool,tooling,mould,mold,die,fixture,reticle,werkzeug"

CREWS = Sheet(
    "Crews",
    "crew",
    (
        Column("name", "What 'needs' calls them. Rows of one name add up.", _CREWS, "id", True, example="Operator"),
        _COUNT._replace(help="How many people are there, or can be called in.", example="3"),
        *WINDOW,
        figure(
            "cost_per_hour",
            "For each hour that one of them is in use. Without a cost, they are paid anyway.",
            "hourly rate,hourly wage,wage per hour,rate per hour",
            bounds=(0, limits.WAGE),
            example="32",
        ),
        figure(
            "cost_per_shift",
            "For each person who is called in for this row's hours.",
            "wage per shift,rate per shift",
            bounds=(0, limits.WAGE),
            example="240",
        ),
    ),
    purpose="Who is there, or can be called in. Where no row applies, nobody is there.",
    record=CrewRow,
    field="crews",
    advanced=True,
    by_name_only=True,
)
TOOLING = Sheet(
    "Tooling",
    "moulds,molds,dies,fixtures,reticles",
    (Column("name", "What 'needs' calls it.", _TOOLS, "id", True, example="Mould 7"), _COUNT),
    read_only=(ROW_STATUS,),
    purpose="Moulds, fixtures, reticles, a crane: what steps share besides their machines.",
    record=Tool,
    field="tooling",
    advanced=True,
    by_name_only=True,
)
ABSENCE = Sheet(
    "Absence",
    "absences",
    (
        Column("name", "A crew or a tool.", f"{_CREWS},{_TOOLS}", required=True, example="Operator"),
        FROM_MOMENT,
        TO_MOMENT,
        _COUNT._replace(help="How many fewer there are. Default 1.", required=False),
    ),
    purpose="Fewer of a crew or a tool for once: leave, sickness, a mould under repair.",
    record=Absence,
    field="absences",
    advanced=True,
    by_name_only=True,
)
UPKEEP = Sheet(
    "Upkeep",
    "",
    (
        Column("name", "The task.", "task,description", required=True, example="Oil change"),
        TARGET._replace(help="Its machine. A stage, or all, makes one task for each machine.", example="Coater 1"),
        STEP_TIME._replace(
            help="Real time, whether the machine is open or closed.",
            bounds=(0.001, limits.HORIZON_HOURS),
            called="Time that it takes",
        ),
        FROM_MOMENT._replace(help=f"Optional: not before. {MOMENT}", required=False),
        TO_MOMENT._replace(help=f"Done by. {TO_MOMENT.help}", example="2027-01-08"),
        NEEDS._replace(help="Optional. Crews and tools that it holds.", example="Fitter"),
        as_published("published_start", "When the published plan started it. It may move.", "planned_start"),
        as_published("pinned_start", "")._replace(help=f"Optional: when it must start, within its window. {MOMENT}"),
    ),
    purpose="Maintenance that the plan may place anywhere between two moments.",
    record=UpkeepTask,
    field="upkeep",
    advanced=True,
    by_name_only=True,
)
MATERIALS = Sheet(
    "Materials",
    "",
    (
        Column("material", "What 'uses' and 'makes' call it.", "material,component", "name", True, example="Steel"),
        figure("quantity", "In stock, or delivered.", required=True, example="150"),
        Column(
            "at",
            f"When it arrives. Empty means that it is in stock. {MOMENT}",
            dimension=HOURS,
            kind=Kind.MOMENT,
            called="When it arrives",
            example="2027-01-06 10:00",
        ),
    ),
    purpose="Stock and deliveries. No step starts before what it uses is there.",
    record=Delivery,
    field="materials",
    advanced=True,
    by_name_only=True,
)
