"""Jobs and Routes in each of their layouts, and Status."""

from rhfsp_core.workbook.values.units import HOURS, POWER
from rhfsp_core.workbook.vocabulary.columns import (
    JOB,
    MOMENT,
    SETUP,
    STAGE_NAMES,
    STEP,
    STEP_TIME,
    Column,
    Sheet,
    duration,
    figure,
)

_STAGE = Column(
    "stage",
    "Where the step is done, as named in Machines.",
    STAGE_NAMES,
    "operation,step,machine,line,operation type,group,type",
    True,
    fillers="required",
    stand_ins=("machines",),
)
_STEP_HOURS = STEP_TIME._replace(stand_ins=("hours_per_unit", "units_per_hour", "setup_hours"))
_PER_UNIT = duration(
    "hours_per_unit",
    "Hours for each unit of the order's quantity.",
    "time per piece",
    "run process operation step machine",
    adds_up=True,
)
_BASE_QUANTITY = figure(
    "base_quantity",
    "The number of units that the time per unit is for.",
    "base quantity,base,reference quantity,per quantity,per",
)
_MORE_TIMES = (
    SETUP,
    _BASE_QUANTITY,
    duration(
        "units_per_hour",
        "The rate of work, in place of a time per unit.",
        "pieces per hour,parts per hour,quantity per hour,uph,pph",
        "run rate output throughput speed",
    ),
    duration("wait_after", "Hours after this step ends before the next may start.", "wait after", adds_up=True),
    Column("step_name", "Rows of one name may be alternatives for one step.", "", "operation,step"),
)
_QUANTITY = figure(
    "quantity",
    "Units in the order.",
    "quantity,pieces,number of pieces,lot size,quantity to produce,required quantity,ordered quantity",
    "batch size,batch quantity,open quantity,remaining quantity",
    fillers="order planned total run product",
)
_ALLOWED = Column(
    "machines",
    "Optional. A; B allows only these. A=2.5; B=1.75 also gives their own hours.",
    "machines,allowed machines,allowed machine,machine options",
    "machine",
    fillers="required assigned",
)
_PER_JOB = (
    Column(
        "family",
        "Optional. Changeovers go by family.",
        "family,product family,order family,setup family,setup group,product group,changeover group",
    ),
    Column("release", f"Optional: not before. {MOMENT}", "release", dimension=HOURS, fillers="date time order planned"),
    Column(
        "due",
        f"Optional: done by. {MOMENT} A date alone means the end of that day.",
        "due",
        dimension=HOURS,
        fillers="date time order planned customer",
    ),
)
_PER_STEP = (
    duration(
        "min_wait",
        "Hours after the previous step ends before this one may start.",
        "minimum wait",
        advanced=True,
        adds_up=True,
    ),
    duration(
        "max_wait",
        "It starts at most this many hours after the previous step ends. 0 means at once.",
        "max wait,wait limit",
        advanced=True,
    ),
    figure("wait_from", "The number of an earlier step whose end max_wait counts from instead.", advanced=True),
    Column("recipe", "Stands in for the job's family at this step, for changeovers and batches.", advanced=True),
    Column("power_kw", "Drawn while this step runs, in place of the machine's power.", dimension=POWER, advanced=True),
)
_MORE_PER_JOB = (
    figure(
        "lateness_weight",
        "Each hour late counts this many times. Default 1.",
        "tardiness weight",
        advanced=True,
    ),
    figure("batch_places", "The room that the job takes in a batch. Default 1.", advanced=True),
    figure(
        "next_step", "The number of the job's next step. Those before it are done.", "next operation", advanced=True
    ),
)
_RANK = figure("urgency_rank", "1 is the most urgent. The lateness weight is 1 divided by this.")
_ROUTE = Column("route", "The name of a route in Routes.", "route", "product,name,recipe", True)
_ROW_PER_STEP = STEP._replace(help="With it, a row is one step, and the columns are the machines that may do it.")

JOBS = Sheet(
    "Jobs",
    "job,orders,order,lots,work orders,production orders,operations,auftrage,订单",
    (JOB, STEP, _STAGE, _STEP_HOURS, _ALLOWED, *_PER_JOB, *_PER_STEP, *_MORE_PER_JOB),
    read_only=(_PER_UNIT, _QUANTITY, *_MORE_TIMES, _RANK),
)
ORDERS = Sheet(
    JOBS.name, JOBS.synonyms, (JOB, _ROUTE, _QUANTITY, *_PER_JOB, *_MORE_PER_JOB), read_only=(*_PER_STEP, _RANK)
)
ORDER_LIST = Sheet("Orders", JOBS.synonyms, (JOB, _QUANTITY, *_PER_JOB, *_MORE_PER_JOB), read_only=(_RANK,))
"""What is known of each job, where its steps stand in another table."""
WIDE_JOBS = Sheet(
    JOBS.name,
    JOBS.synonyms,
    (JOB, *_PER_JOB, *_MORE_PER_JOB),
    read_only=(_ROW_PER_STEP, _QUANTITY, *_PER_STEP, _RANK),
)
ROUTES = Sheet(
    "Routes",
    "route,routings,routing,recipes,arbeitsplane,arbeitsplan,工艺路线",
    (
        _ROUTE._replace(help="The name that orders use."),
        STEP,
        _STAGE,
        _STEP_HOURS._replace(help="Hours per order, whatever its quantity."),
        _PER_UNIT,
        _ALLOWED,
        *_PER_STEP,
    ),
    read_only=_MORE_TIMES,
)
WIDE_ROUTES = Sheet(ROUTES.name, ROUTES.synonyms, ROUTES.columns[:1], read_only=(_ROW_PER_STEP, *_PER_STEP))
STATUS = Sheet(
    "Status",
    "",
    (
        JOB,
        STEP._replace(help="The step's number in Jobs or Routes.", required=True),
        Column("status", "done, running, pinned or planned.", required=True),
        Column("machine", "Where it ran, runs or is to run.", "machine"),
        Column("start", f"{MOMENT} It may lie before the plan's start.", dimension=HOURS),
        Column("end", f"When it ended, or is expected to. {MOMENT}", dimension=HOURS),
    ),
    telltales=("status",),
)
