"""Jobs and Routes in each of their layouts, and Status."""

from rhfsp_core.model import limits
from rhfsp_core.model.problem import Job, Route, Step, StepStatus
from rhfsp_core.workbook.values.units import HOURS
from rhfsp_core.workbook.vocabulary.columns import (
    JOB,
    MOMENT,
    NEEDS_OF_WORK,
    SETUP,
    SPREAD,
    STAGE_NAMES,
    STEP,
    STEP_TIME,
    Column,
    Kind,
    Sheet,
    as_published,
    duration,
    figure,
    further,
    power,
)
from rhfsp_core.workbook.vocabulary.of_erp import OF_A_JOB, OF_WORK
from rhfsp_core.workbook.vocabulary.of_exports import CAVITIES, OF_A_ROUTE, OF_AN_ORDER, VERSION


def _of(record: type, *columns: Column) -> tuple[Column, ...]:
    return tuple(column._replace(record=record) for column in columns)


_JOB = JOB._replace(kept_as="name", record=Job)
_STEP = STEP._replace(kept_as="number")
_STAGE = Column(
    "stage",
    "Where the step is done, as named in Machines.",
    STAGE_NAMES,
    "operation,step,machine,line,operation type,group,type",
    True,
    fillers="required",
    stand_ins=("machines",),
    called="Stage or work centre",
    example="Coat",
)
_STEP_HOURS = STEP_TIME._replace(stand_ins=("hours_per_unit", "units_per_hour", "setup_hours"))
_PER_UNIT = duration(
    "hours_per_unit",
    "Hours for each unit of the order's quantity.",
    "time per piece",
    "run process operation step machine",
    adds_up=True,
    record=Route,
    called="Time per piece or base quantity",
    example="0.02",
)
_BASE_QUANTITY = figure(
    "base_quantity",
    "The number of units that the time per unit is for.",
    "base quantity,base,reference quantity,per quantity,per,process quantity",
    called="Pieces that the time is for",
)
_MORE_TIMES = (
    SETUP,
    _BASE_QUANTITY,
    CAVITIES,
    duration(
        "units_per_hour",
        "The rate of work, in place of a time per unit.",
        "pieces per hour,parts per hour,quantity per hour,uph,pph,cycles per hour",
        "run rate output throughput speed cadence cadencia cadenza",
        bounds=(0, limits.QUANTITY),
        called="Pieces per unit of time",
    ),
    duration(
        "wait_after",
        "Hours after this step ends before the next may start.",
        "wait after",
        adds_up=True,
        called="Least wait after the step",
    ),
    Column(
        "step_name",
        "Rows of one name may be alternatives for one step.",
        "",
        "operation,step",
        called="Name of the step",
    ),
)
_QUANTITY = figure(
    "quantity",
    "Units in the order.",
    "quantity,pieces,number of pieces,lot size,quantity to produce,"
    "required quantity,ordered quantity,quantity to manufacture,"
    "operation quantity,input quantity",
    "batch size,batch quantity,open quantity,remaining quantity",
    fillers="order planned total run product",
    record=Job,
)
_ALLOWED = Column(
    "machines",
    "Optional. A; B allows only these. A=2.5; B=1.75 also gives their own hours.",
    "machines,allowed machines,allowed machine,machine options",
    "machine",
    kind=Kind.MACHINES,
    fillers="required assigned",
    called="Machines allowed",
    example="Coater 1",
)
_PER_JOB = _of(
    Job,
    Column(
        "family",
        "Optional. Changeovers go by family.",
        "family,product family,order family,setup family,setup group,product group,changeover group",
        kind=Kind.FAMILY,
        called="Family, for changeovers",
        example="A",
    ),
    Column(
        "release",
        f"Optional: not before. {MOMENT}",
        "release",
        dimension=HOURS,
        kind=Kind.MOMENT,
        fillers="date time order planned",
        called="Earliest start",
        example="0",
    ),
    Column(
        "due",
        f"Optional: done by. {MOMENT} A date alone means the end of that day.",
        "due",
        dimension=HOURS,
        kind=Kind.END_MOMENT,
        fillers="date time order planned customer",
        called="Due date",
        example="2027-01-08 14:00",
    ),
)
STEP_RULES = _of(
    Step,
    duration(
        "min_wait",
        "Hours after the previous step ends before this one may start.",
        "minimum wait",
        advanced=True,
        adds_up=True,
        called="Least wait before the step",
        example="0.5",
    ),
    duration(
        "max_wait",
        "It starts at most this many hours after the previous step ends. 0 means at once.",
        "max wait,wait limit",
        advanced=True,
        called="Longest wait before the step",
        example="4",
    ),
    figure(
        "wait_from",
        "The number of an earlier step whose end max_wait counts from instead.",
        kind=Kind.OTHER_STEP,
        advanced=True,
        called="Step that the longest wait counts from",
        example="1",
    ),
    Column(
        "recipe",
        "Stands in for the job's family at this step, for changeovers and batches.",
        kind=Kind.FAMILY,
        advanced=True,
        example="Thick",
    ),
    power(
        "power_kw",
        "Drawn while this step runs, in place of the machine's power.",
        advanced=True,
        called="Power while working",
        example="26",
    ),
    *NEEDS_OF_WORK,
    further(
        figure(
            "transfer_lots",
            "It hands its pieces on in this many equal lots, so the next step may overlap it. Default 1.",
            kind=Kind.WHOLE_NUMBER,
            bounds=(1, limits.TRANSFER_LOTS),
            called="Lots in which pieces are handed on",
            example="4",
        )
    ),
    further(SPREAD),
)
"""What a step may say besides its place and its time. On an order's row, each holds for all its steps."""
LINKS = _of(
    Step,
    further(
        Column(
            "after",
            "It also waits for these, such as Frame 12; Motor 7 step 2. A job's name alone means its last step.",
            kind=Kind.STEP_NAMES,
            called="Orders or steps that it waits for",
            example="Lot 2; Lot 3 step 2",
        )
    ),
    further(
        Column(
            "uses",
            "Taken from stock when it starts, such as Steel=40; Blank=4. In Routes, per piece.",
            kind=Kind.MATERIALS,
            called="Material that it uses",
            example="Steel=40",
        )
    ),
    further(
        Column(
            "makes",
            "Put into stock when it ends. In Routes, per piece.",
            kind=Kind.MATERIALS,
            called="Material that it makes",
            example="Blank=4",
        )
    ),
)
"""What ties a step to other jobs. On an order's row, `makes` belongs to its last step and the others to its first."""
_MORE_PER_JOB = _of(
    Job,
    figure(
        "lateness_weight",
        "Each hour late counts this many times. Default 1.",
        "tardiness weight",
        bounds=(0, limits.LATENESS_WEIGHT),
        advanced=True,
        called="Priority: higher is more urgent",
        example="3",
    ),
    figure(
        "batch_places",
        "The room that the job takes in a batch. Default 1.",
        bounds=(0.001, limits.QUANTITY),
        advanced=True,
        called="Places it takes in a batch",
        example="2",
    ),
    figure(
        "next_step",
        "The number of the job's next step. Those before it are done.",
        "next operation",
        kind=Kind.OTHER_STEP,
        is_kept=False,
        advanced=True,
        called="Next step: earlier ones are done",
        example="2",
    ),
    further(
        Column(
            "lot_of",
            "The order of which this job is one lot. The order ends with its last lot.",
            called="Order of which it is a lot",
            example="Order 7",
        )
    ),
)
_MAX_LOT = further(
    figure(
        "max_lot",
        "An order for more pieces than this is divided into equal lots, which may run on different machines.",
        bounds=(0.001, limits.QUANTITY),
        record=Job,
        called="Most pieces in one lot",
        example="5000",
    )
)
INFO = "info:"
"""A column of Jobs whose header begins so is never read for planning. It only travels with the order."""
INFO_ITEM, INFO_QUANTITY, INFO_DETAILS = _of(
    Job,
    Column(f"{INFO} item", "What the order makes. Only shown.", kept_as="item", called="Item"),
    figure(f"{INFO} quantity", "The order's pieces. Only shown: the hours are for all of them.", kept_as="quantity"),
    Column(INFO, "Only shown, and handed on with the plan.", kind=Kind.DETAILS, kept_as="details", called="Details"),
)


def is_info(title: object) -> bool:
    return isinstance(title, str) and title[: len(INFO)].lower() == INFO


_RANK = figure(
    "urgency_rank",
    "1 is the most urgent. The lateness weight is 1 divided by this.",
    bounds=(1, 10**6),
    called="Priority: 1 is the most urgent",
)
_ROUTE = Column(
    "route",
    "The name of a route in Routes.",
    "route",
    "product,name,recipe",
    True,
    record=Job,
    called="Product or route",
    example="Two layers",
)
_ROW_PER_STEP = _STEP._replace(help="With it, a row is one step, and the columns are the machines that may do it.")

JOBS = Sheet(
    "Jobs",
    "job,orders,order,lots,work orders,production orders,operations,auftrage,订单",
    (_JOB, _STEP, _STAGE, _STEP_HOURS, _ALLOWED, *_PER_JOB, *STEP_RULES, *LINKS, *_MORE_PER_JOB),
    read_only=(_PER_UNIT, _QUANTITY, *_MORE_TIMES, _MAX_LOT, _RANK, *OF_AN_ORDER, *OF_A_JOB),
    purpose="What is to be made: a row per step of each job, or a row per order with its route and quantity.",
    record=Step,
)
ORDERS = Sheet(
    JOBS.name,
    JOBS.synonyms,
    (_JOB, _ROUTE, _QUANTITY, *_PER_JOB, *LINKS, _MAX_LOT, *_MORE_PER_JOB),
    read_only=(*STEP_RULES, _RANK, *OF_AN_ORDER, *OF_A_JOB, CAVITIES, VERSION),
)
ORDER_LIST = Sheet(
    "Orders",
    JOBS.synonyms,
    (_JOB, _QUANTITY, *_PER_JOB, *_MORE_PER_JOB),
    read_only=(*LINKS, _MAX_LOT, _RANK, *OF_AN_ORDER, *OF_A_JOB, CAVITIES),
)
"""What is known of each job, where its steps stand in another table."""
WIDE_JOBS = Sheet(
    JOBS.name,
    JOBS.synonyms,
    (_JOB, *_PER_JOB, *_MORE_PER_JOB),
    read_only=(_ROW_PER_STEP, _QUANTITY, *STEP_RULES, *LINKS, _MAX_LOT, _RANK, *OF_AN_ORDER, *OF_A_JOB),
)
ROUTES = Sheet(
    "Routes",
    "route,routings,routing,recipes,arbeitsplane,arbeitsplan,工艺路线",
    (
        _ROUTE._replace(help="The name that orders use.", kept_as="name", record=Route),
        _STEP,
        _STAGE,
        _STEP_HOURS._replace(help="Hours per order, whatever its quantity.", example="0.5"),
        _PER_UNIT,
        _ALLOWED,
        *STEP_RULES,
        *LINKS,
        _MAX_LOT._replace(record=Route),
    ),
    read_only=(*_MORE_TIMES, *OF_A_ROUTE, *OF_WORK),
    purpose="The steps of each product, for Jobs that are given as job, route and quantity.",
    record=Step,
)
WIDE_ROUTES = Sheet(
    ROUTES.name,
    ROUTES.synonyms,
    ROUTES.columns[:1],
    read_only=(_ROW_PER_STEP, *STEP_RULES, *LINKS, _MAX_LOT, *OF_A_ROUTE, *OF_WORK),
)
STATUS = Sheet(
    "Status",
    "",
    (
        JOB,
        STEP._replace(help="The step's number in Jobs or Routes.", required=True),
        Column("status", "done, running, pinned, planned or cancelled.", required=True, example="running"),
        Column("machine", "Where it ran, runs or is to run.", "machine", example="Coater 1"),
        Column(
            "start",
            f"{MOMENT} It may lie before the plan's start.",
            dimension=HOURS,
            kind=Kind.MOMENT,
            example="2027-01-04 05:00",
        ),
        Column(
            "end",
            f"When it ended, or is expected to. {MOMENT}",
            dimension=HOURS,
            kind=Kind.MOMENT,
            example="2027-01-04 07:30",
        ),
        as_published(
            "published_start",
            "For a step that is pinned to a machine only: when the published plan started it.",
            "planned_start",
        ),
        as_published("changeover_start", "When the published plan began the changeover before it."),
    ),
    telltales=("status",),
    purpose="What is done, running, pinned or published. The Replan page fills this in for you.",
    record=StepStatus,
    field="status",
    advanced=True,
)
