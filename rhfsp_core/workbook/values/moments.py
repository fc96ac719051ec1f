"""Moments on the plant's clock, read and written."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR, Clock, occurrences, to_seconds
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import Stamp, stamp_of
from rhfsp_core.workbook.values.names import folded, refuse_error_value, shown
from rhfsp_core.workbook.values.numbers import NumberReader, tidy
from rhfsp_core.workbook.values.zones import zone_names

START = Question("start", "When does the plan start?")
_EXCEL_SERIAL_DATES = (36_000, 80_000)
_FURTHEST = 50 * 366 * DAY


def require_start(clock: Clock, reason: str) -> None:
    if clock.start is None:
        remedy = "Add a row 'start' with its date and time to Settings."
        raise UnreadableError(f"{reason}, so the plan needs a start date.", remedy, START)


def require_timezone(clock: Clock, reason: str) -> None:
    if clock.timezone is None:
        question = Question("timezone", "In which time zone is the plant?", tuple(zone_names()))
        remedy = "Add a row 'timezone' to Settings, such as Europe/Berlin."
        raise UnreadableError(f"{reason}, so the plant's own time zone is needed.", remedy, question)


@dataclass(frozen=True)
class MomentReader:
    clock: Clock
    date_order: str | None

    def moment(self, cell: Cell, numbers: NumberReader, factor: float = 1.0, end_of_day: bool = False) -> int:
        """Seconds since the start. `end_of_day` makes a date without a time mean the end of that day."""
        if stamp := stamp_of(cell):
            seconds = self._dated(stamp, end_of_day)
        elif isinstance(cell, str) and (parts := re.fullmatch(r"day (\d{1,4})(?:,? (.+))?", folded(cell))):
            wall = datetime.combine(self.clock.wall(0).date(), time()) + timedelta(days=int(parts[1]) - 1)
            wall += timedelta(seconds=min(DAY, numbers.clock_time(parts[2])) if parts[2] else DAY * end_of_day)
            seconds = self.clock.seconds(wall.replace(tzinfo=self.clock.zone))
        else:
            seconds = self._hours_since_start(cell, numbers, factor)
        if abs(seconds) > _FURTHEST:
            raise UnreadableError(f"{shown(cell)} is more than 50 years from the start.", "Correct the year.")
        return seconds

    def _dated(self, stamp: Stamp, end_of_day: bool) -> int:
        require_start(self.clock, "This is a date")
        wall = stamp.wall(self.date_order) + timedelta(days=end_of_day and stamp.seconds is None)
        if stamp.offset:
            require_timezone(self.clock, "This time carries a time zone")
            return self.clock.seconds(wall.replace(tzinfo=stamp.offset))
        instants = occurrences(wall, self.clock.zone)
        if len(instants) == 1 or stamp.seconds is None:
            return self.clock.seconds(wall.replace(tzinfo=self.clock.zone))
        raise unclear_time_error(wall, self.clock)

    @staticmethod
    def _hours_since_start(cell: Cell, numbers: NumberReader, factor: float) -> int:
        refuse_error_value(cell)
        remedy = "Type a date such as 2027-01-31 14:00, or the hours since the start."
        if isinstance(cell, time) or (isinstance(cell, str) and ":" in cell and len(cell) <= 8):
            raise UnreadableError(f"{shown(cell)} is a time without a date.", remedy)
        try:
            hours = numbers.hours(cell, factor)
        except UnreadableError as error:
            raise error if error.question else UnreadableError(f"{shown(cell)} is not a date.", remedy) from None
        if _EXCEL_SERIAL_DATES[0] < hours < _EXCEL_SERIAL_DATES[1]:
            raise UnreadableError(
                f"{shown(cell)} looks like a date stored as a serial number.", "Format the cell as a date."
            )
        if abs(hours) > limits.HORIZON_HOURS:
            raise UnreadableError(f"{shown(cell)} is more than {limits.HORIZON_DAYS:,} days from the start.", remedy)
        return to_seconds(hours)


def unclear_time_error(wall: datetime, clock: Clock, question: Question | None = None) -> UnreadableError:
    when = f"{wall:%Y-%m-%d %H:%M}"
    if instants := occurrences(wall, clock.zone):
        spellings = " or ".join(instant.astimezone(clock.zone).isoformat(" ", "minutes") for instant in instants)
        return UnreadableError(
            f"{when} occurs twice in {clock.timezone}, as the clocks go back.", f"Write {spellings}.", question
        )
    return UnreadableError(
        f"{when} does not exist in {clock.timezone}, as the clocks go forward.",
        "Use a time before or after the change.",
    )


def moment_cell(clock: Clock, seconds: int) -> Cell:
    """What `MomentReader` reads back as these seconds."""
    if clock.start is None:
        return tidy(seconds / HOUR)
    wall = clock.wall(seconds)
    is_clear = clock.zone is UTC or len(occurrences(wall, clock.zone)) == 1
    return wall if is_clear else clock.local(seconds).isoformat(" ")
