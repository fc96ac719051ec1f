"""The plant's clock: seconds since the start on one side, dates and times on the other."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEKDAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
UNDATED_START = datetime(2001, 1, 1)


def to_seconds(hours: float) -> int:
    return int((hours * HOUR + 0.5) // 1)


def clock_text(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def occurrences(wall: datetime, zone: tzinfo) -> list[datetime]:
    """The UTC instants at which a clock shows `wall` (of fold 0): none in a skipped hour, two in a doubled one."""
    first, second = zone.utcoffset(wall), zone.utcoffset(wall.replace(fold=1))
    assert first is not None and second is not None
    if first < second:
        return []
    return [(wall - offset).replace(tzinfo=UTC) for offset in ([first] if first == second else [first, second])]


def repeat_mark(local: datetime) -> str:
    """What tells the two passes of a repeated hour apart. Any other time, and one without a zone, has no mark."""
    if local.replace(fold=0).utcoffset() == local.replace(fold=1).utcoffset():
        return ""
    return " (winter time)" if local.fold else " (summer time)"


@dataclass(frozen=True)
class Clock:
    """`start` is the wall time of hour 0; `second_pass` picks the later one where the clock shows it twice."""

    start: datetime | None = None
    timezone: str | None = None
    second_pass: bool = False

    @cached_property
    def zone(self) -> tzinfo:
        return ZoneInfo(self.timezone) if self.timezone and self.start else UTC

    @cached_property
    def origin(self) -> datetime:
        return (self.start or UNDATED_START).replace(tzinfo=self.zone, fold=self.second_pass).astimezone(UTC)

    def local(self, seconds: int) -> datetime:
        return (self.origin + timedelta(seconds=int(seconds))).astimezone(self.zone)

    def wall(self, seconds: int) -> datetime:
        return self.local(seconds).replace(tzinfo=None, fold=0)

    def seconds(self, instant: datetime) -> int:
        return round((instant.astimezone(UTC) - self.origin).total_seconds())

    def moved(self, seconds: int) -> "Clock":
        """The same clock, with its hour 0 at that moment."""
        return replace(self, start=self.wall(seconds), second_pass=bool(self.local(seconds).fold))

    def day_label(self, seconds: int) -> str:
        if self.start is None:
            return f"day {seconds // DAY + 1}"
        wall = self.wall(seconds)
        return f"{WEEKDAY_NAMES[wall.weekday()]} {wall.day} {MONTH_NAMES[wall.month - 1]}"

    def label(self, seconds: int) -> str:
        """Such as "Tue 5 Jan, 07:30", or "day 2, 07:30" without a start date. Like Excel, it drops the seconds.

        A time in the hour that repeats in autumn says which of the two it is.
        """
        local = self.local(seconds)
        return f"{self.day_label(seconds)}, {local:%H:%M}{repeat_mark(local)}"
