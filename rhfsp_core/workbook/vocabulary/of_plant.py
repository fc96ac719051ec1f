"""Machines, their calendars and changeovers, and Settings."""

from rhfsp_core.workbook.values.units import HOURS, POWER
from rhfsp_core.workbook.vocabulary.columns import (
    DAYS,
    FROM,
    MOMENT,
    SETUP,
    STAGE_NAMES,
    STEP_TIME,
    TO,
    Column,
    Sheet,
    duration,
    figure,
)

_KINDS = "family product order recipe group type"
_TARGET = Column(
    "machine",
    "A machine, a stage or all.",
    "machines,machine or stage,applies to,machine",
    f"operation,line,{STAGE_NAMES}",
    True,
)

MACHINES = Sheet(
    "Machines",
    "machine,resources,equipment,tools,work centres,work centers,maschinen,anlagen,arbeitsplatze,设备,工作中心",
    (
        Column("machine", "Its name.", "machine", "name,id,line,work centre", True, stand_ins=("stage",)),
        Column(
            "stage",
            "The stage it belongs to. Without this column, each machine is a stage of its own.",
            STAGE_NAMES,
            "operation,group,type",
        ),
        figure(
            "speed",
            "A step takes its hours divided by this. Default 1.",
            "speed,relative speed,rate factor",
            fillers="factor",
        ),
        Column(
            "power_kw",
            "Power while working, in kW.",
            "power,load,consumption,connected load",
            required=True,
            dimension=POWER,
            fillers="run rated active planned draw machine operating average avg nenn anschluss 额 定",
        ),
        Column(
            "idle_kw",
            "Power while waiting, in kW. Default 0.",
            "idle",
            dimension=POWER,
            fillers="power load consumption draw",
        ),
        Column(
            "can_pause",
            "yes if a step may stop while the machine is closed and go on after. Default no.",
            "pause,pausable,may pause,interruptible,resumable,unterbrechbar",
        ),
        figure("batch_capacity", "The places in one batch. Empty means one job at a time.", advanced=True),
        duration(
            "off_after",
            "A gap of more than this many hours is spent switched off.",
            "off after,switch off after",
            advanced=True,
        ),
        duration(
            "warm_up", "Hours of warming up after being off. No longer than off_after.", "warm up,warmup", advanced=True
        ),
        Column(
            "warm_up_kw",
            "Power while warming up, in kW. Default: power_kw.",
            "warm up power,warmup power",
            dimension=POWER,
            advanced=True,
        ),
    ),
    read_only=(
        figure(
            "count",
            "How many such machines there are. Default 1.",
            "count,machines,machine count,count machines,machine quantity,count stage,count capacity",
            fillers="parallel identical individual indiv",
        ),
        figure(
            "efficiency",
            "Such as 0.8 or 80%. It multiplies the speed.",
            "efficiency",
            fillers="time factor rate pct percent machine",
        ),
        SETUP._replace(help="Added to the hours of every step at this stage.", is_asked_about=True),
    ),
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
)
DOWNTIME = Sheet(
    "Downtime",
    "downtimes,maintenance,outages,shutdowns,stillstand,wartung",
    (
        _TARGET,
        FROM._replace(help=MOMENT, dimension=HOURS),
        TO._replace(help=f"{MOMENT} A date alone means the end of that day.", dimension=HOURS),
    ),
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
            fillers=_KINDS,
        ),
        Column("to_family", "The family that runs next, or any.", "to,next,after,nach", required=True, fillers=_KINDS),
        STEP_TIME._replace(
            help="Open time needed between the two.", synonyms="time,setup,setup time,changeover,changeover time"
        ),
    ),
)
CHANGEOVER_MATRIX = Sheet(CHANGEOVERS.name, CHANGEOVERS.synonyms, CHANGEOVERS.columns[:2])
"""A row for each family that ran before, and a column for each that runs next."""
SETTINGS = Sheet(
    "Settings",
    "setting,options,config,configuration,parameters,einstellungen",
    (
        Column(
            "setting",
            "Such as start, timezone, currency, idle, deadline or holidays.",
            "key,parameter,option,einstellung",
            "name",
            True,
        ),
        Column("value", "Leave it empty for the default.", "wert", required=True),
    ),
)
