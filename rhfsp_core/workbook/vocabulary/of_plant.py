"""Machines, and their calendars and changeovers."""

from rhfsp_core.model import limits
from rhfsp_core.model.problem import Changeover, Downtime, Machine, Shift
from rhfsp_core.workbook.vocabulary.columns import (
    DAYS,
    FROM,
    FROM_MOMENT,
    NEEDS_OF_WORK,
    SETUP,
    STAGE_NAMES,
    STEP_TIME,
    TO,
    TO_MOMENT,
    Column,
    Kind,
    Sheet,
    duration,
    figure,
    further,
    power,
)
from rhfsp_core.workbook.vocabulary.of_erp import PEOPLE
from rhfsp_core.workbook.vocabulary.of_exports import OF_A_MACHINE

_KINDS = "family product order recipe group type"
TARGET = Column(
    "machine",
    "A machine, a stage or all.",
    "machines,machine or stage,applies to,machine",
    f"operation,line,{STAGE_NAMES}",
    True,
    kind=Kind.TARGET,
    example="Coat",
)
_TARGET = TARGET._replace(kept_as="target")

MACHINES = Sheet(
    "Machines",
    "machine,resources,equipment,tools,work centres,work centers,maschinen,anlagen,arbeitsplatze,设备,工作中心",
    (
        Column(
            "machine",
            "Its name.",
            "machine",
            "name,id,line,work centre",
            True,
            kept_as="name",
            stand_ins=("stage",),
            example="Coater 1",
        ),
        Column(
            "stage",
            "The stage it belongs to. Without this column, each machine is a stage of its own.",
            STAGE_NAMES,
            "operation,group,type",
            called="Stage or work centre",
            example="Coat",
        ),
        figure(
            "speed",
            "A step takes its hours divided by this. Default 1.",
            "speed,relative speed,rate factor",
            bounds=(limits.SLOWEST_SPEED, limits.FASTEST_SPEED),
            fillers="factor",
            example="1.5",
        ),
        power(
            "power_kw",
            "Power while working, in kW.",
            "power,load,consumption,connected load",
            required=True,
            fillers="run rated active planned draw machine operating average avg nenn anschluss 额 定",
            called="Power while working",
            example="30",
        ),
        power(
            "idle_kw",
            "Power while waiting, in kW. Default 0.",
            "idle",
            fillers="power load consumption draw",
            called="Power while idle",
            example="4",
        ),
        Column(
            "can_pause",
            "yes if a step may stop while the machine is closed and go on after. Default no.",
            "pause,pausable,may pause,interruptible,resumable,unterbrechbar",
            kind=Kind.YES_OR_NO,
            example="no",
        ),
        figure(
            "batch_capacity",
            "The places in one batch. Empty means one job at a time.",
            bounds=(0.001, limits.QUANTITY),
            advanced=True,
            called="Places in one batch",
            example="6",
        ),
        duration(
            "off_after",
            "A gap of more than this many hours is spent switched off.",
            "off after,switch off after",
            advanced=True,
            called="Switched off in gaps longer than",
            example="2",
        ),
        duration(
            "warm_up",
            "Hours of warming up after being off. No longer than off_after.",
            "warm up,warmup",
            advanced=True,
            called="Time to warm up",
            example="0.5",
        ),
        power(
            "warm_up_kw",
            "Power while warming up, in kW. Default: power_kw.",
            "warm up power,warmup power",
            advanced=True,
            called="Power while warming up",
            example="40",
        ),
        *NEEDS_OF_WORK,
        further(
            duration(
                "hours_between_failures",
                "The mean working hours from one breakdown to the next, for playing a plan.",
                bounds=(0.01, limits.QUANTITY),
                called="Mean time between failures",
                example="400",
            )
        ),
        further(duration("repair_hours", "The mean hours of a repair.", called="Mean time to repair", example="3")),
    ),
    read_only=(
        figure(
            "count",
            "How many such machines there are. Default 1.",
            "count,machines,machine count,count machines,machine quantity,count stage,count capacity",
            bounds=(0, limits.MACHINES),
            fillers="parallel identical individual indiv",
            called="Number of machines",
        ),
        figure(
            "efficiency",
            "Such as 0.8 or 80%. It multiplies the speed.",
            "efficiency",
            fillers="time factor rate pct percent machine",
        ),
        SETUP._replace(help="Added to the hours of every step at this stage.", is_asked_about=True),
        *OF_A_MACHINE,
        PEOPLE,
    ),
    purpose="A row per machine.",
    record=Machine,
    field="machines",
)
WORK_CENTRES = Sheet(
    "Work centres",
    "",
    tuple(column._replace(required=column.name == "machine") for column in MACHINES.columns),
    read_only=MACHINES.read_only,
)
"""More on the machines or their stages, in a second table."""
SHIFTS = Sheet(
    "Shifts",
    "shift,shift plan,calendar,working hours,opening hours,schichten,schichtplan,班次",
    (_TARGET, DAYS, FROM, TO),
    purpose="When machines are open. A machine with no row is always open.",
    record=Shift,
    field="shifts",
)
DOWNTIME = Sheet(
    "Downtime",
    "downtimes,maintenance,outages,shutdowns,stillstand,wartung",
    (_TARGET._replace(example="Coater 1"), FROM_MOMENT, TO_MOMENT),
    purpose="When machines are closed for once, such as for maintenance.",
    record=Downtime,
    field="downtime",
)
CHANGEOVERS = Sheet(
    "Changeovers",
    "changeover,setups,setup,setup times,setup matrix,changeover matrix,changeover times,rustzeiten,rustmatrix",
    (
        _TARGET._replace(required=False),
        Column(
            "from_family",
            "The family that ran before, or any.",
            "from,previous,before,von",
            required=True,
            kind=Kind.FAMILY_OR_ANY,
            fillers=_KINDS,
            example="A",
        ),
        Column(
            "to_family",
            "The family that runs next, or any.",
            "to,next,after,nach",
            required=True,
            kind=Kind.FAMILY_OR_ANY,
            fillers=_KINDS,
            example="B",
        ),
        STEP_TIME._replace(
            help="Open time needed between the two.",
            synonyms="time,setup,setup time,changeover,changeover time",
            called="Time for the changeover",
            example="0.5",
        ),
    ),
    purpose="Time that a machine needs between two families of jobs.",
    record=Changeover,
    field="changeovers",
)
CHANGEOVER_MATRIX = Sheet(CHANGEOVERS.name, CHANGEOVERS.synonyms, CHANGEOVERS.columns[:2])
"""A row for each family that ran before, and a column for each that runs next."""
