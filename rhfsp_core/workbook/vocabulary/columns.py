"""How a sheet and its columns are declared, and the columns that several sheets have."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.units import HOURS, POWER, Dimension


class Kind(Enum):
    """What a column's cells hold, which says how they are read and written."""

    NAME = auto()
    FAMILY = auto()
    """A family or a recipe, whose spellings are made one."""
    FAMILY_OR_ANY = auto()
    TARGET = auto()
    """A machine, a stage, or all machines."""
    NUMBER = auto()
    WHOLE_NUMBER = auto()
    SHARE = auto()
    """A number that may be written in per cent."""
    STEP = auto()
    """A step's own number, such as 2, 0010 or OP10."""
    OTHER_STEP = auto()
    """The number of another step of the same job."""
    YES_OR_NO = auto()
    MOMENT = auto()
    END_MOMENT = auto()
    """A moment for which a date alone means the end of that day."""
    CLOCK_TIME = auto()
    DAYS = auto()
    SEASON = auto()
    DATES = auto()
    MACHINES = auto()
    NEEDS = auto()
    """Crews and tools, each with an amount."""
    MATERIALS = auto()
    """Materials, each with a quantity."""
    STEP_NAMES = auto()
    DETAILS = auto()
    """Any number of columns, each with a header and a text."""


_NUMBERS = (Kind.NUMBER, Kind.WHOLE_NUMBER, Kind.SHARE, Kind.OTHER_STEP)


class Column(NamedTuple):
    """All that is known of a column or a setting. Reading, writing, editing and comparing derive from it."""

    name: str
    help: str
    synonyms: str = ""
    """Comma-separated. A header matches one that has the same words, in any order and any spelling of the lexicon."""
    last_resorts: str = ""
    """Names that usually mean something else, and count only if nothing better is there."""
    required: bool = False
    dimension: Dimension | None = None
    kind: Kind = Kind.NAME
    bounds: tuple[float, float] = (0, limits.QUANTITY)
    """The least and the most that a number or an amount may be."""
    kept_as: str = ""
    """The field of the model that holds it, where that has another name."""
    is_kept: bool = True
    """False if the model says the same in another way."""
    record: type | None = None
    """The class of the model that has the field, where that is not the sheet's."""
    called: str = ""
    """A few words for it in a list of choices, where its name is not enough."""
    example: str = ""
    advanced: bool = False
    """It is written only where a problem uses it."""
    fillers: str = ""
    """Words that a header may have besides, separated by spaces."""
    stand_ins: tuple[str, ...] = ()
    """Columns with any of which it is no longer required."""
    adds_up: bool = False
    """Several of a file's columns may have this meaning."""
    takes_all: bool = False
    """Every column of a file that reads as this one is used, without a question."""
    holds: Callable[[Cell], bool] | None = None
    """For words that also head other columns: the test that each of its cells passes."""
    is_asked_about: bool = False
    """Only its plain name is taken for it unasked."""

    @property
    def field(self) -> str:
        return self.kept_as or self.name

    @property
    def label(self) -> str:
        return self.called or self.name.capitalize().replace("_kw", " (kW)").replace("_", " ")

    @property
    def is_number(self) -> bool:
        return self.kind in _NUMBERS

    @property
    def is_figure(self) -> bool:
        """Whether it holds numbers that have no dimension."""
        return self.is_number and not self.dimension

    @property
    def is_moment(self) -> bool:
        return self.kind in (Kind.MOMENT, Kind.END_MOMENT)


class Sheet(NamedTuple):
    name: str
    synonyms: str
    columns: tuple[Column, ...]
    telltales: tuple[str, ...] = ()
    """For a sheet whose name often means something else: columns of which it must have one."""
    read_only: tuple[Column, ...] = ()
    """Columns that are read, but which the plain form says in another way."""
    purpose: str = ""
    record: type | None = None
    """The class of the model that a row becomes."""
    field: str = ""
    """The field of `Problem` that holds the rows, if each is one record."""
    advanced: bool = False
    """It is written only where a problem uses it."""
    by_name_only: bool = False
    """Its columns are so common that they alone never make a table this sheet."""

    @property
    def readable(self) -> tuple[Column, ...]:
        return self.columns + self.read_only

    def column(self, name: str) -> Column:
        return next(column for column in self.readable if column.name == name)


def duration(name: str, meaning: str, synonyms: str = "", fillers: str = "time", **more: Any) -> Column:
    more = {"bounds": (0, limits.HORIZON_HOURS)} | more
    return Column(name, meaning, synonyms, dimension=HOURS, kind=Kind.NUMBER, fillers=f"planned {fillers}", **more)


def figure(
    name: str, meaning: str, synonyms: str = "", last_resorts: str = "", kind: Kind = Kind.NUMBER, **more: Any
) -> Column:
    return Column(name, meaning, synonyms, last_resorts, kind=kind, **more)


def power(name: str, meaning: str, synonyms: str = "", **more: Any) -> Column:
    return figure(name, meaning, synonyms, dimension=POWER, bounds=(0, limits.POWER_KW), **more)


def further(column: Column) -> Column:
    """A column that few shops need, and whose words mean other things in planners' own files."""
    return column._replace(advanced=True, is_asked_about=True)


def as_published(name: str, meaning: str, kept_as: str = "") -> Column:
    """A moment of the published plan, which Replan fills in."""
    meaning = f"{meaning} Replan fills it in."
    return further(
        Column(name, meaning, dimension=HOURS, kind=Kind.MOMENT, kept_as=kept_as, example="2027-01-05 08:00")
    )


STAGE_NAMES = "stage,process,process step,machine group,machine type,machine family,stage group"
WORK_WORDS = "run process operation step machine order"
MOMENT = "A date and time, or hours since the start."

JOB = Column(
    "job",
    "The order or lot.",
    "order,batch",
    "name,id,sales order,customer order,po,reference,production",
    True,
    called="Order or lot",
    example="Lot 1",
)
STEP = Column(
    "step",
    "Steps run in the order of these numbers. Without them, row order counts.",
    "step,sequence,operation sequence,step sequence,operation order,step order,operation index,route step,"
    "process sequence,routing sequence",
    "operation,operation activity",
    kind=Kind.STEP,
    called="Step number",
    example="1",
)
STEP_TIME = duration(
    "hours",
    "Standard time at speed 1. Zero skips the step.",
    "time,fixed time,run,prod time",
    WORK_WORDS,
    last_resorts="total time",
    required=True,
    adds_up=True,
    called="Time for the whole order",
    example="2.5",
)
SETUP = duration(
    "setup_hours",
    "Added to the step's hours, once per order.",
    "setup",
    f"time fixed batch {WORK_WORDS}",
    adds_up=True,
    called="Setup time, once per order",
)
DAYS = Column(
    "days",
    "Such as Mon-Fri; Sat, Sun; weekdays; holiday. Empty means every day.",
    "day,weekday,weekdays,day of week,days of week,day type,tage,wochentag,wochentage,dia,dias,jours,giorni",
    kind=Kind.DAYS,
    example="Mon-Fri",
)
SEASON = Column(
    "season",
    "Optional, such as Jun-Sep or 16 May - 15 Oct.",
    "month,months,saison,monat,monate,mes,meses,temporada,mois,mese,mesi,月份,季节",
    kind=Kind.SEASON,
    example="Jun-Sep",
)
FROM = Column(
    "from",
    "A time of day: 7, 7.5 or 07:30.",
    "start,start time,begin,begins,starts,from time,from hour,start hour,time from,valid from,start"
    " date,von,beginn,ab,desde,hora inicio,dalle,开始",
    required=True,
    kind=Kind.CLOCK_TIME,
    kept_as="start",
    example="06:00",
)
TO = Column(
    "to",
    "A time of day. One at or before 'from' is on the next day.",
    "end,end time,until,till,ends,finish,to time,to hour,end hour,time to,valid to,end date,bis,ende,结束,"
    "hasta,hora fin,alle ore",
    required=True,
    kind=Kind.CLOCK_TIME,
    kept_as="end",
    example="14:00",
)
WINDOW = (DAYS, SEASON, FROM._replace(required=False), TO._replace(required=False))
"""When a row that repeats holds. Without clock times, it holds all day."""
FROM_MOMENT = FROM._replace(help=MOMENT, dimension=HOURS, kind=Kind.MOMENT, example="2027-01-05 08:00")
TO_MOMENT = TO._replace(
    help=f"{MOMENT} A date alone means the end of that day.",
    dimension=HOURS,
    kind=Kind.END_MOMENT,
    example="2027-01-05 12:00",
)
NEEDS = Column(
    "needs",
    "Crews and tools held from start to end, such as Operator=0.5; Mould 7.",
    kind=Kind.NEEDS,
    bounds=(0, limits.POOL_SIZE),
    called="People and tools that it needs",
    example="Operator=0.5; Mould 7",
)
NEEDS_OF_WORK = tuple(
    further(column)
    for column in (
        NEEDS,
        NEEDS._replace(
            name="load_needs",
            help="Crews and tools held for the first load_hours only. Then it runs unattended.",
            called="People and tools for loading",
            example="Operator",
        ),
        duration(
            "load_hours",
            "How long load_needs are held. A step's replaces the machine's.",
            called="Time for loading",
            example="0.25",
        ),
        NEEDS._replace(
            name="changeover_needs",
            help="Crews and tools held during a changeover.",
            called="People and tools for a changeover",
            example="Setter",
        ),
    )
)
"""The columns that a step and a machine both have. A step's needs add to its machine's."""
SPREAD = figure(
    "spread",
    "How much times vary: their standard deviation over their mean, such as 0.1 or 10%.",
    kind=Kind.SHARE,
    bounds=(0, limits.SPREAD),
    called="How much its time varies",
    example="0.15",
)
