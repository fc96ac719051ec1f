"""From a price download's stamps to real intervals, through clock changes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

from rhfsp_core.model.clock import DAY, HOUR, MINUTE, occurrences
from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.workbook.values.dates import Stamp

_FINEST_USUAL_STEP = 5 * MINUTE
_SET_ZONE = "Check the time zone of the file."


class Entry(NamedTuple):
    """A row of the file."""

    grid: Grid
    row: int
    column: int
    start: Stamp
    end: Stamp | None
    value: float | None
    elapsed: int = 0
    """Real seconds to add to `start`, for slots that are counted through a clock change."""

    @property
    def where(self) -> str:
        return f"{self.grid.title}, row {self.grid.place(self.row, self.column)[0] + 1}"


class Interval(NamedTuple):
    """In seconds since 1970, UTC."""

    start: int
    end: int
    value: float


def intervals_of(
    entries: Sequence[Entry], zone: tzinfo, date_order: str | None, stamps_end: bool, label_step: int = 0
) -> list[Interval]:
    """`label_step` reads each stamp as naming the wall-clock period of that length that ends there."""
    walls = [entry.start.wall(date_order) - timedelta(seconds=label_step) for entry in entries]
    in_order = list(zip(entries, walls, strict=True))
    if sum(a > b for a, b in pairwise(walls)) > len(walls) / 2:
        in_order.reverse()
    by_start = _by_instant(in_order, zone)
    starts = sorted(by_start)
    if stamps_end and not label_step:
        lengths = usual_lengths([-start for start in reversed(starts)])[::-1]
        return [
            Interval(end - length, end, value)
            for end, length in zip(starts, lengths, strict=True)
            if (value := by_start[end].value) is not None
        ]
    intervals = []
    for start, following, length in zip(starts, [*starts[1:], None], usual_lengths(starts), strict=True):
        entry = by_start[start]
        if entry.value is not None and following and entry.end == by_start[following].start:
            intervals.append(Interval(start, following, entry.value))
        elif entry.value is not None:
            intervals.append(
                Interval(start, _stated_end(entry, start, following, zone, date_order) or start + length, entry.value)
            )
    return intervals


def _by_instant(entries: list[tuple[Entry, datetime]], zone: tzinfo) -> dict[int, Entry]:
    by_start: dict[int, Entry] = {}
    seen: Counter[datetime] = Counter()
    for entry, wall in entries:
        instants = occurrences(wall, entry.start.offset or zone)
        if not instants:
            if entry.value is None:
                continue
            raise InputError.at(entry.where, f"{wall:%Y-%m-%d %H:%M} does not exist in {zone}.", _SET_ZONE)
        # An hour that the clock shows twice is listed twice, the earlier first.
        instant = instants[0] if len(instants) == 1 else instants[seen[wall] % 2]
        seen[wall] += len(instants) == 2
        start = int(instant.timestamp()) + entry.elapsed
        twin = by_start.setdefault(start, entry)
        if twin.value is None:
            by_start[start] = entry
        elif entry.value not in (None, twin.value):
            what = f"{wall:%Y-%m-%d %H:%M} has another value in row {twin.grid.place(twin.row, twin.column)[0] + 1}."
            remedy = "If the clocks go back then, give the time zone. Otherwise delete one of the two rows."
            raise InputError.at(entry.where, what, remedy)
    return by_start


def _stated_end(entry: Entry, start: int, following: int | None, zone: tzinfo, date_order: str | None) -> int | None:
    """None where the row gives no end, or one that is not after its start."""
    if entry.end is None:
        return None
    wall, zone = entry.end.wall(date_order), entry.end.offset or zone
    wall += timedelta(days=entry.end.seconds is None, seconds=60 - wall.second if wall.minute % 15 == 14 else 0)
    ends = (int(wall.replace(tzinfo=zone, fold=fold).timestamp()) for fold in (0, 1))
    end = next((end for end in ends if end > start), None)
    if end and following and end > following:
        offsets = {
            datetime.fromtimestamp(moment, UTC).astimezone(zone).utcoffset() for moment in (start - HOUR, end + HOUR)
        }
        if len(offsets) == 1:
            raise InputError.at(entry.where, "This period overlaps the next one.", "Correct its end.")
        return following
    return end


def usual_lengths(starts: Sequence[int]) -> list[int]:
    """How long each price holds. In a regular series that is the step around it, so missing rows stay unknown."""
    steps = [later - earlier for earlier, later in pairwise(starts)]
    if not steps:
        return [HOUR] * len(starts)
    commonest, count = min(Counter(steps).items(), key=lambda item: (-item[1], item[0]))
    is_market = commonest <= HOUR and sum(step <= HOUR for step in steps) >= len(steps) / 2
    if not is_market:
        # A list of the moments at which the price changes, unless one step clearly rules.
        longest = commonest + HOUR * (commonest >= DAY) if count >= 0.75 * len(steps) else max(steps)
        return [step if step <= longest else commonest for step in (*steps, steps[-1])]

    def is_resolution(index: int, present: int) -> bool:
        """Markets change their resolution. A coarser or an odd one shows only in a run of equal steps."""
        step = steps[index]
        is_finer = step < present and step % _FINEST_USUAL_STEP == 0
        return step <= HOUR and (is_finer or steps[index : index + 4] == [step] * 4)

    lengths, present = [], next((step for index, step in enumerate(steps) if is_resolution(index, DAY)), commonest)
    for index, step in enumerate(steps):
        present = step if is_resolution(index, present) else present
        # A real-time market sets extra prices between its usual times, and may then skip one or two of those.
        is_off_grid = step % present != 0 and step < min(HOUR, 3 * present)
        lengths.append(step if is_off_grid else min(step, present))
    return [*lengths, present]


def counted_through_clock_changes(entries: list[Entry], zone: tzinfo, date_order: str | None) -> list[Entry]:
    """On a day of 23 or 25 hours, slots numbered without a break count real time from midnight."""
    days = defaultdict(list)
    for entry in entries:
        days[entry.start._replace(seconds=0)].append(entry)
    result = []
    for midnight, day in days.items():
        wall = midnight.wall(date_order).replace(tzinfo=zone)
        length = (wall + timedelta(days=1)).timestamp() - wall.timestamp()
        offsets = sorted(entry.start.seconds or 0 for entry in day)
        is_unbroken = length != DAY and offsets == list(range(0, int(length), max(1, int(length) // len(day))))
        result += (
            [entry._replace(start=midnight, elapsed=entry.start.seconds or 0) for entry in day] if is_unbroken else day
        )
    return result
