"""The sheets and columns of a workbook, under their plain names and the names that planners give them."""

from typing import NamedTuple

from rhfsp_core.reading.cells.units import HOURS, POWER, PRICE, Dimension


class Column(NamedTuple):
    name: str
    help: str
    synonyms: str = ""
    """Comma-separated, without punctuation or accents."""
    last_resorts: str = ""
    """Names that usually mean something else, and count only if nothing better is there."""
    required: bool = False
    dimension: Dimension | None = None
    advanced: bool = False
    """Written only where a problem uses it."""


class Sheet(NamedTuple):
    name: str
    synonyms: str
    columns: tuple[Column, ...]
    telltales: tuple[str, ...] = ()
    """For a sheet whose name often means something else: columns of which it must have one."""


def _advanced(name: str, meaning: str, dimension: Dimension | None = None) -> Column:
    return Column(name, meaning, dimension=dimension, advanced=True)


_STAGES = (
    "work centre,work center,workcell,station,process,process step,area,machine group,resource group,department,tool"
    " group,stufe,arbeitsplatz,工序,工段"
)
_MACHINES = "resource,equipment,tool,asset,maschine,anlage,ressource,设备,机器"
_MOMENT = "A date and time, or hours since the start."

_JOB = Column(
    "job",
    "The order or lot.",
    "order,lot,batch,work order,production order,wo,auftrag,los,订单,批次,工单",
    "name,id",
    True,
)
_STEP = Column(
    "step",
    "Steps run in the order of these numbers. Without them, row order counts.",
    "sequence,seq,op no,operation no,operation number,operation sequence,position,pos,schritt,步骤",
    "operation,op,vorgang",
)
_STAGE = Column(
    "stage",
    "Where the step is done, as named in Machines.",
    _STAGES,
    "operation,op,vorgang,step,resource,machine,group,type",
    True,
)
_HOURS = Column(
    "hours",
    "Standard time at speed 1. Zero skips the step.",
    "duration,time,processing time,process time,proc time,run time,standard time,std time,standard hours,std hours,run"
    " hours,cycle time,hrs,h,minutes,min,mins,seconds,dauer,zeit,bearbeitungszeit,stunden,minuten,工时,时间",
    required=True,
    dimension=HOURS,
)
_ALLOWED = Column(
    "machines",
    "Optional. A; B allows only these. A=2.5; B=1.75 also gives their own hours.",
    "allowed machines,eligible machines,qualified machines,resources,maschinen",
    "machine,resource",
)
_PER_JOB = (
    Column(
        "family",
        "Optional. Changeovers go by family.",
        "product family,setup family,setup group,product group,familie,produktfamilie",
    ),
    Column(
        "release",
        f"Optional: not before. {_MOMENT}",
        "release date,release time,released,earliest start,ready,ready date,available from,arrival,freigabe",
        dimension=HOURS,
    ),
    Column(
        "due",
        f"Optional: done by. {_MOMENT} A date alone means the end of that day.",
        "due date,due time,due by,deadline,delivery date,ship date,need date,required date,finish"
        " by,termin,liefertermin,fallig,交期",
        dimension=HOURS,
    ),
)
_PER_STEP = (
    _advanced("min_wait", "Hours after the previous step ends before this one may start.", HOURS),
    _advanced("max_wait", "It starts at most this many hours after the previous step ends. 0 means at once.", HOURS),
    _advanced("wait_from", "The number of an earlier step whose end max_wait counts from instead."),
    _advanced("recipe", "Stands in for the job's family at this step, for changeovers and batches."),
    _advanced("power_kw", "Drawn while this step runs, in place of the machine's power.", POWER),
)
_MORE_PER_JOB = (
    _advanced("lateness_weight", "Each hour late counts this many times. Default 1."),
    _advanced("batch_places", "The room that the job takes in a batch. Default 1."),
    _advanced("next_step", "The number of the job's next step. Those before it are done."),
)
_ROUTE = Column(
    "route",
    "The name of a route in Routes.",
    "routing,recipe,flow,process plan,arbeitsplan",
    "product,part,item,article,material,name",
    True,
)
_TARGET = Column(
    "machine",
    "A machine, a stage or all.",
    f"machines,machine or stage,applies to,{_MACHINES}",
    f"stage,{_STAGES}",
    True,
)
_DAYS = Column(
    "days",
    "Such as Mon-Fri; Sat, Sun; weekdays; holiday. Empty means every day.",
    "day,weekday,weekdays,day of week,days of week,day type,tage,wochentag,wochentage",
)
_SEASON = Column("season", "Optional, such as Jun-Sep or 16 May - 15 Oct.", "months,saison")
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
    (_JOB, _STEP, _STAGE, _HOURS, _ALLOWED, *_PER_JOB, *_PER_STEP, *_MORE_PER_JOB),
)
ORDERS = Sheet(
    JOBS.name,
    JOBS.synonyms,
    (
        _JOB,
        _ROUTE,
        Column("quantity", "Units in the order.", "qty,units,pieces,pcs,order quantity,lot size,amount,menge,数量"),
        *_PER_JOB,
        *_MORE_PER_JOB,
    ),
)
WIDE_JOBS = Sheet(JOBS.name, JOBS.synonyms, (_JOB, *_PER_JOB, *_MORE_PER_JOB))
ROUTES = Sheet(
    "Routes",
    "route,routings,routing,recipes,arbeitsplane",
    (
        _ROUTE._replace(help="The name that orders use."),
        _STEP,
        _STAGE,
        _HOURS._replace(
            help="Hours per order, whatever its quantity.",
            synonyms=f"hours per job,hours per order,fixed hours,setup hours,setup time,setup,{_HOURS.synonyms}",
            required=False,
        ),
        Column(
            "hours_per_unit",
            "Hours for each unit of the order's quantity.",
            "per unit,time per unit,unit time,minutes per unit,min per unit,seconds per unit,hours per piece,time per"
            " piece,run time per unit,stuckzeit",
            dimension=HOURS,
        ),
        _ALLOWED,
        *_PER_STEP,
    ),
)
MACHINES = Sheet(
    "Machines",
    "machine,resources,equipment,tools,work centres,work centers,maschinen,anlagen,设备",
    (
        Column("machine", "Its name.", _MACHINES, "name,id,work centre,work center", True),
        _STAGE._replace(help="The stage it belongs to.", last_resorts="operation,group,type"),
        Column(
            "speed",
            "A step takes its hours divided by this. Default 1.",
            "speed factor,relative speed,rate factor,geschwindigkeit,速度",
        ),
        Column(
            "power_kw",
            "Power while working, in kW.",
            "power,kw,working power,running power,run power,processing power,rated power,active"
            " power,load,consumption,leistung,功率",
            required=True,
            dimension=POWER,
        ),
        Column(
            "idle_kw",
            "Power while waiting, in kW. Default 0.",
            "idle,idle power,standby,standby power,idle load,leerlauf,leerlaufleistung,待机功率",
            dimension=POWER,
        ),
        Column(
            "can_pause",
            "yes if a step may stop while the machine is closed and go on after. Default no.",
            "pause,pausable,may pause,interruptible,resumable,unterbrechbar",
        ),
        _advanced("batch_capacity", "The places in one batch. Empty means one job at a time."),
        _advanced("off_after", "A gap of more than this many hours is spent switched off.", HOURS),
        _advanced("warm_up", "Hours of warming up after being off. No longer than off_after.", HOURS),
        _advanced("warm_up_kw", "Power while warming up, in kW. Default: power_kw.", POWER),
    ),
)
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
    "changeover,setups,setup,setup times,setup matrix,rustzeiten",
    (
        _TARGET,
        Column(
            "from_family",
            "The family that ran before, or any.",
            "from,previous family,previous,before,von",
            required=True,
        ),
        Column("to_family", "The family that runs next, or any.", "to,next family,next,after,nach", required=True),
        _HOURS._replace(
            help="Open time needed between the two.",
            synonyms=f"setup time,setup,changeover,changeover time,rustzeit,{_HOURS.synonyms}",
        ),
    ),
)
SETTINGS = Sheet(
    "Settings",
    "setting,options,config,configuration,parameters,einstellungen",
    (
        Column(
            "setting",
            "start, timezone, currency, idle, deadline or holidays.",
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
    Column("other_kw", "What the rest of the site draws, in kW.", dimension=POWER),
    Column("solar_kw", "What the site generates, in kW.", dimension=POWER),
    Column("limit_kw", "The most that the meter may show, in kW.", dimension=POWER),
)
SITE = Sheet("Site", "", (*_WINDOW, *_SITE_LOADS), telltales=tuple(column.name for column in _SITE_LOADS))
FORECAST = Sheet("Forecast", "", (*DOWNTIME.columns[1:], *_SITE_LOADS), telltales=SITE.telltales)
DEMAND = Sheet(
    "Demand",
    "",
    (
        Column("name", "Rows of one name are one charge.", required=True),
        Column("price_per_kw", "Per kW of the highest interval in the window.", required=True),
        *_WINDOW,
        Column("per", "The billing period: day, month or year. Default month."),
        Column("above_kw", "What is paid for anyway: the contract, or the peak reached so far.", dimension=POWER),
        Column("share", "The part of the charge that this plan answers for, from 0 to 1. Default 1."),
        _advanced("later_above_kw", "In place of above_kw from the next billing period on.", POWER),
    ),
    telltales=("price_per_kw",),
)

ADVANCED_SHEETS = (STATUS, SITE, FORECAST, DEMAND)
"""Written only where a problem uses them."""
SHEETS = (JOBS, ROUTES, MACHINES, TARIFF, PRICES, SHIFTS, DOWNTIME, CHANGEOVERS, *ADVANCED_SHEETS, SETTINGS)

INSTRUCTIONS = "Instructions"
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
