"""The sheets and columns of a workbook, under their plain names and the names that planners give them."""

from typing import Any, NamedTuple

from rhfsp_core.reading.cells.units import HOURS, POWER, PRICE, Dimension


class Column(NamedTuple):
    name: str
    help: str
    synonyms: str = ""
    """Comma-separated. A header matches one that has the same words, in any order and any spelling of the lexicon."""
    last_resorts: str = ""
    """Names that usually mean something else, and count only if nothing better is there."""
    required: bool = False
    dimension: Dimension | None = None
    advanced: bool = False
    """Written only where a problem uses it."""
    fillers: str = ""
    """Words that a header may have besides, separated by spaces."""
    is_figure: bool = False
    """It holds numbers, though it has no dimension."""
    stand_ins: tuple[str, ...] = ()
    """Columns with any of which it is no longer required."""
    adds_up: bool = False
    """Several of a file's columns may have this meaning."""
    is_asked_about: bool = False
    """Only its plain name is taken for it unasked."""


class Sheet(NamedTuple):
    name: str
    synonyms: str
    columns: tuple[Column, ...]
    telltales: tuple[str, ...] = ()
    """For a sheet whose name often means something else: columns of which it must have one."""
    read_only: tuple[Column, ...] = ()
    """Columns that are read, but which the plain form says in another way."""

    @property
    def readable(self) -> tuple[Column, ...]:
        return self.columns + self.read_only

    def column(self, name: str) -> Column:
        return next(column for column in self.readable if column.name == name)


def _duration(name: str, meaning: str, synonyms: str, fillers: str = "time", **more: Any) -> Column:
    return Column(name, meaning, synonyms, dimension=HOURS, fillers=f"planned {fillers}", **more)


def _figure(name: str, meaning: str, synonyms: str = "", last_resorts: str = "", **more: Any) -> Column:
    return Column(name, meaning, synonyms, last_resorts, is_figure=True, **more)


_STAGES = "stage,process,process step,machine group,machine type,machine family,stage group"
_MACHINES = "machine"
_MOMENT = "A date and time, or hours since the start."

_KINDS = "family product order recipe group type"
_WORK = "run process operation step machine order"

_JOB = Column("job", "The order or lot.", "order,batch", "name,id,sales order,customer order,po,reference", True)
_STEP = Column(
    "step",
    "Steps run in the order of these numbers. Without them, row order counts.",
    "step,sequence,operation sequence,step sequence,operation order,step order,operation index,route step,"
    "process sequence,routing sequence",
    "operation,operation activity",
)
_STAGE = Column(
    "stage",
    "Where the step is done, as named in Machines.",
    _STAGES,
    "operation,step,machine,line,operation type,group,type",
    True,
    fillers="required",
    stand_ins=("machines",),
)
_HOURS = _duration(
    "hours",
    "Standard time at speed 1. Zero skips the step.",
    "time,fixed time,run",
    _WORK,
    last_resorts="total time",
    required=True,
    adds_up=True,
)
_STEP_HOURS = _HOURS._replace(stand_ins=("hours_per_unit", "units_per_hour", "setup_hours"))
_PER_UNIT = _duration(
    "hours_per_unit",
    "Hours for each unit of the order's quantity.",
    "time per piece,per piece,te",
    "run process operation step machine",
    adds_up=True,
)
_SETUP = _duration(
    "setup_hours", "Added to the step's hours, once per order.", "setup", f"time fixed batch {_WORK}", adds_up=True
)
_BASE_QUANTITY = _figure(
    "base_quantity",
    "The number of units that the time per unit is for.",
    "base quantity,base,reference quantity,per quantity,per",
)
_MORE_TIMES = (
    _SETUP,
    _BASE_QUANTITY,
    _duration(
        "units_per_hour",
        "The rate of work, in place of a time per unit.",
        "pieces per hour,parts per hour,quantity per hour,uph,pph",
        "run rate output throughput speed",
    ),
    _duration("wait_after", "Hours after this step ends before the next may start.", "wait after", adds_up=True),
    Column("step_name", "Rows of one name may be alternatives for one step.", "", "operation,step"),
)
_QUANTITY = _figure(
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
    Column(
        "release", f"Optional: not before. {_MOMENT}", "release", dimension=HOURS, fillers="date time order planned"
    ),
    Column(
        "due",
        f"Optional: done by. {_MOMENT} A date alone means the end of that day.",
        "due",
        dimension=HOURS,
        fillers="date time order planned customer",
    ),
)
_PER_STEP = (
    _duration(
        "min_wait",
        "Hours after the previous step ends before this one may start.",
        "minimum wait",
        advanced=True,
        adds_up=True,
    ),
    _duration(
        "max_wait",
        "It starts at most this many hours after the previous step ends. 0 means at once.",
        "max wait,wait limit",
        advanced=True,
    ),
    _figure("wait_from", "The number of an earlier step whose end max_wait counts from instead.", advanced=True),
    Column("recipe", "Stands in for the job's family at this step, for changeovers and batches.", advanced=True),
    Column("power_kw", "Drawn while this step runs, in place of the machine's power.", dimension=POWER, advanced=True),
)
_MORE_PER_JOB = (
    _figure(
        "lateness_weight",
        "Each hour late counts this many times. Default 1.",
        "tardiness weight",
        advanced=True,
    ),
    _figure("batch_places", "The room that the job takes in a batch. Default 1.", advanced=True),
    _figure(
        "next_step", "The number of the job's next step. Those before it are done.", "next operation", advanced=True
    ),
)
_RANK = _figure("urgency_rank", "1 is the most urgent. The lateness weight is 1 divided by this.")
_ROUTE = Column("route", "The name of a route in Routes.", "route", "product,name,recipe", True)
_TARGET = Column(
    "machine",
    "A machine, a stage or all.",
    f"machines,machine or stage,applies to,{_MACHINES}",
    f"operation,line,{_STAGES}",
    True,
)
_DAYS = Column(
    "days",
    "Such as Mon-Fri; Sat, Sun; weekdays; holiday. Empty means every day.",
    "day,weekday,weekdays,day of week,days of week,day type,tage,wochentag,wochentage",
)
_SEASON = Column(
    "season", "Optional, such as Jun-Sep or 16 May - 15 Oct.", "month,months,saison,monat,monate,月份,季节"
)
_FROM = Column(
    "from",
    "A time of day: 7, 7.5 or 07:30.",
    "start,start time,begin,begins,starts,from time,from hour,start hour,time from,valid from,start"
    " date,von,beginn,ab,开始",
    required=True,
)
_TO = Column(
    "to",
    "A time of day. One at or before 'from' is on the next day.",
    "end,end time,until,till,ends,finish,to time,to hour,end hour,time to,valid to,end date,bis,ende,结束",
    required=True,
)
_PRICE = Column(
    "price",
    "Per kWh. May be zero or negative.",
    "rate,cost,unit price,unit rate,energy price,electricity price,energy rate,preis,arbeitspreis,strompreis,prix,电价",
    "tariff,value",
    True,
    PRICE,
)

JOBS = Sheet(
    "Jobs",
    "job,orders,order,lots,work orders,production orders,operations,auftrage,订单",
    (_JOB, _STEP, _STAGE, _STEP_HOURS, _ALLOWED, *_PER_JOB, *_PER_STEP, *_MORE_PER_JOB),
    read_only=(_PER_UNIT, _QUANTITY, *_MORE_TIMES, _RANK),
)
ORDERS = Sheet(
    JOBS.name, JOBS.synonyms, (_JOB, _ROUTE, _QUANTITY, *_PER_JOB, *_MORE_PER_JOB), read_only=(*_PER_STEP, _RANK)
)
ORDER_LIST = Sheet("Orders", JOBS.synonyms, (_JOB, _QUANTITY, *_PER_JOB, *_MORE_PER_JOB), read_only=(_RANK,))
"""What is known of each job, where its steps stand in another table."""
_ROW_PER_STEP = _STEP._replace(help="With it, a row is one step, and the columns are the machines that may do it.")
WIDE_JOBS = Sheet(
    JOBS.name,
    JOBS.synonyms,
    (_JOB, *_PER_JOB, *_MORE_PER_JOB),
    read_only=(_ROW_PER_STEP, _QUANTITY, *_PER_STEP, _RANK),
)
ROUTES = Sheet(
    "Routes",
    "route,routings,routing,recipes,arbeitsplane,arbeitsplan,工艺路线",
    (
        _ROUTE._replace(help="The name that orders use."),
        _STEP,
        _STAGE,
        _STEP_HOURS._replace(help="Hours per order, whatever its quantity."),
        _PER_UNIT,
        _ALLOWED,
        *_PER_STEP,
    ),
    read_only=_MORE_TIMES,
)
WIDE_ROUTES = Sheet(ROUTES.name, ROUTES.synonyms, ROUTES.columns[:1], read_only=(_ROW_PER_STEP, *_PER_STEP))
MACHINES = Sheet(
    "Machines",
    "machine,resources,equipment,tools,work centres,work centers,maschinen,anlagen,arbeitsplatze,设备,工作中心",
    (
        Column("machine", "Its name.", _MACHINES, "name,id,line,work centre", True, stand_ins=("stage",)),
        Column(
            "stage",
            "The stage it belongs to. Without this column, each machine is a stage of its own.",
            _STAGES,
            "operation,group,type",
        ),
        _figure(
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
        _figure("batch_capacity", "The places in one batch. Empty means one job at a time.", advanced=True),
        _duration(
            "off_after",
            "A gap of more than this many hours is spent switched off.",
            "off after,switch off after",
            advanced=True,
        ),
        _duration(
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
        _figure(
            "count",
            "How many such machines there are. Default 1.",
            "count,machines,machine count,count machines,machine quantity,count stage,count capacity",
            fillers="parallel identical individual indiv",
        ),
        _figure(
            "efficiency",
            "Such as 0.8 or 80%. It multiplies the speed.",
            "efficiency",
            fillers="time factor rate pct percent machine",
        ),
        _SETUP._replace(help="Added to the hours of every step at this stage.", is_asked_about=True),
    ),
)
WORK_CENTRES = Sheet(
    "Work centres",
    "",
    tuple(column._replace(required=column.name == "machine") for column in MACHINES.columns),
    read_only=MACHINES.read_only,
)
"""More on the machines or their stages, in a second table."""
TARIFF = Sheet(
    "Tariff",
    "tariffs,tarif,tarife,rates,tou,time of use,electricity,electricity tariff,电价",
    (
        Column("name", "Optional, such as Peak.", "period,band,label,period name,tariff period,bezeichnung"),
        _DAYS,
        _SEASON._replace(help=f"{_SEASON.help} Overrides rows without one."),
        _FROM,
        _TO,
        _PRICE,
    ),
)
PRICES = Sheet(
    "Prices",
    "price,spot prices,market prices,day ahead,price series,preise",
    (
        _FROM._replace(help="A date and time."),
        _TO._replace(help="Optional. By default, until the next row.", required=False),
        _PRICE,
    ),
)
SHIFTS = Sheet(
    "Shifts",
    "shift,shift plan,calendar,working hours,opening hours,schichten,schichtplan,班次",
    (_TARGET, _DAYS, _FROM, _TO),
)
DOWNTIME = Sheet(
    "Downtime",
    "downtimes,maintenance,outages,shutdowns,stillstand,wartung",
    (
        _TARGET,
        _FROM._replace(help=_MOMENT, dimension=HOURS),
        _TO._replace(help=f"{_MOMENT} A date alone means the end of that day.", dimension=HOURS),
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
        _HOURS._replace(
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

STATUS = Sheet(
    "Status",
    "",
    (
        _JOB,
        _STEP._replace(help="The step's number in Jobs or Routes.", required=True),
        Column("status", "done, running, pinned or planned.", required=True),
        Column("machine", "Where it ran, runs or is to run.", _MACHINES),
        Column("start", f"{_MOMENT} It may lie before the plan's start.", dimension=HOURS),
        Column("end", f"When it ended, or is expected to. {_MOMENT}", dimension=HOURS),
    ),
    telltales=("status",),
)
_WINDOW = (_DAYS, _SEASON, _FROM._replace(required=False), _TO._replace(required=False))
_SITE_LOADS = (
    Column(
        "other_kw",
        "What the rest of the site draws, in kW.",
        "other load,base load,site load,grundlast",
        dimension=POWER,
    ),
    Column("solar_kw", "What the site generates, in kW.", "solar,solar power,pv,pv power", dimension=POWER),
    Column(
        "limit_kw",
        "The most that the meter may show, in kW.",
        "limit,power limit,site limit,grid limit",
        dimension=POWER,
    ),
)
SITE = Sheet("Site", "", (*_WINDOW, *_SITE_LOADS), telltales=tuple(column.name for column in _SITE_LOADS))
FORECAST = Sheet("Forecast", "", (*DOWNTIME.columns[1:], *_SITE_LOADS), telltales=SITE.telltales)
DEMAND = Sheet(
    "Demand",
    "",
    (
        Column("name", "Rows of one name are one charge.", "charge,label"),
        Column(
            "price_per_kw",
            "Per kW of the highest interval in the window.",
            "demand charge,demand rate,leistungspreis",
            required=True,
        ),
        *_WINDOW,
        Column("per", "The billing period: day, month or year. Default month.", "billing period"),
        Column(
            "above_kw",
            "What is paid for anyway: the contract, or the peak reached so far.",
            "contract,contracted power,peak so far,threshold",
            dimension=POWER,
        ),
        Column("share", "The part of the charge that this plan answers for, from 0 to 1. Default 1."),
        Column(
            "later_above_kw", "In place of above_kw from the next billing period on.", dimension=POWER, advanced=True
        ),
    ),
    telltales=("price_per_kw",),
)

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
