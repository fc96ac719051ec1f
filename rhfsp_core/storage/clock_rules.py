"""Opening a plan after its time zone's rules have changed: it keeps the clock changes that it was made with."""

import io
import struct
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo
from functools import cache
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

from rhfsp_core.model.clock import DAY, HOUR, Clock

Offsets = tuple[tuple[int, int], ...]
"""From which Unix time on the clock is how many seconds ahead of UTC. The first also holds before its time."""


@dataclass(frozen=True)
class FormerClock(Clock):
    """A clock that follows `offsets` in place of today's time-zone database."""

    offsets: Offsets = ()

    @property
    def zone(self) -> tzinfo:
        return _zone_with(self.offsets)


def offsets_of(clock: Clock, until: int) -> Offsets:
    if not (clock.start and clock.timezone):
        return ()

    def offset(moment: int) -> int:
        ahead = clock.local(moment).utcoffset()
        return round(ahead.total_seconds()) if ahead else 0

    def change_in(moments: range) -> int:
        return moments[bisect_left(moments, True, key=lambda moment: offset(moment) != offset(moments[0]))]

    days = range(-2 * DAY, until + 3 * DAY, DAY)
    changes = [change_in(range(day, later + 1)) for day, later in pairwise(days) if offset(day) != offset(later)]
    return tuple((round(clock.origin.timestamp()) + moment, offset(moment)) for moment in (days[0], *changes))


def former_clocks(clock: Clock, saved: Offsets, until: int) -> Iterator[Clock]:
    """The clocks that a stored plan may have been made with, other than today's.

    The first release saved no offsets. A zone's former rules mostly live on in a neighbour, so those are tried.
    """
    if not (todays := offsets_of(clock, until)):
        return
    if saved:
        candidates = [saved]
    else:
        zones = (Clock(clock.start, name, clock.second_pass) for name in available_timezones())
        near = (zone for zone in zones if abs((zone.origin - clock.origin).total_seconds()) <= HOUR)
        candidates = sorted(
            {offsets_of(zone, until) for zone in near}, key=lambda each: (abs(each[0][1] - todays[0][1]), each)
        )
    for offsets in candidates:
        if offsets != todays:
            yield FormerClock(clock.start, clock.timezone, clock.second_pass, offsets)


@cache
def _zone_with(offsets: Offsets) -> ZoneInfo:
    """Written as a TZif file (RFC 8536), so that zoneinfo deals with skipped and doubled hours."""
    if len(offsets) > 255 or any(abs(offset) >= DAY or abs(time) > 2**40 for time, offset in offsets):
        raise ValueError("its clock changes are out of range")
    count = len(offsets)

    def header(changes: int, kinds: int) -> bytes:
        return struct.pack(">4sc15x6l", b"TZif", b"2", 0, 0, 0, changes, kinds, 1)

    times = struct.pack(f">{count}q", *(time for time, _ in offsets))
    kinds = b"".join(struct.pack(">l2x", offset) for _, offset in offsets)
    parts = [header(0, 1), bytes(7), header(count, count), times, bytes(range(count)), kinds, b"\0\n\n"]
    return ZoneInfo.from_file(io.BytesIO(b"".join(parts)))
