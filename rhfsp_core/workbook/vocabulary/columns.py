"""How a sheet and its columns are described, and the columns that several sheets have."""

from typing import Any, NamedTuple

from rhfsp_core.workbook.values.units import HOURS, Dimension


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


def duration(name: str, meaning: str, synonyms: str, fillers: str = "time", **more: Any) -> Column:
    return Column(name, meaning, synonyms, dimension=HOURS, fillers=f"planned {fillers}", **more)


def figure(name: str, meaning: str, synonyms: str = "", last_resorts: str = "", **more: Any) -> Column:
    return Column(name, meaning, synonyms, last_resorts, is_figure=True, **more)


STAGE_NAMES = "stage,process,process step,machine group,machine type,machine family,stage group"
WORK_WORDS = "run process operation step machine order"
MOMENT = "A date and time, or hours since the start."

JOB = Column("job", "The order or lot.", "order,batch", "name,id,sales order,customer order,po,reference", True)
STEP = Column(
    "step",
    "Steps run in the order of these numbers. Without them, row order counts.",
    "step,sequence,operation sequence,step sequence,operation order,step order,operation index,route step,"
    "process sequence,routing sequence",
    "operation,operation activity",
)
STEP_TIME = duration(
    "hours",
    "Standard time at speed 1. Zero skips the step.",
    "time,fixed time,run",
    WORK_WORDS,
    last_resorts="total time",
    required=True,
    adds_up=True,
)
SETUP = duration(
    "setup_hours", "Added to the step's hours, once per order.", "setup", f"time fixed batch {WORK_WORDS}", adds_up=True
)
DAYS = Column(
    "days",
    "Such as Mon-Fri; Sat, Sun; weekdays; holiday. Empty means every day.",
    "day,weekday,weekdays,day of week,days of week,day type,tage,wochentag,wochentage,dia,dias,jours,giorni",
)
FROM = Column(
    "from",
    "A time of day: 7, 7.5 or 07:30.",
    "start,start time,begin,begins,starts,from time,from hour,start hour,time from,valid from,start"
    " date,von,beginn,ab,desde,hora inicio,dalle,开始",
    required=True,
)
TO = Column(
    "to",
    "A time of day. One at or before 'from' is on the next day.",
    "end,end time,until,till,ends,finish,to time,to hour,end hour,time to,valid to,end date,bis,ende,结束,"
    "hasta,hora fin,alle ore",
    required=True,
)
