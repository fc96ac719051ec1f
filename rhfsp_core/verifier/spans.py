"""Sets of time, and rates that change in steps."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

Span = tuple[int, int]
Piece = tuple[int, int, float]
"""Start, end, and a rate that holds between them."""


class Spans:
    """A set of time, made from spans in any order."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []
        for start, end in sorted(spans):
            if self._ends and start <= self._ends[-1]:
                self._ends[-1] = max(end, self._ends[-1])
            elif start < end:
                self._starts.append(start)
                self._ends.append(end)
        self._totals = [0, *accumulate(end - start for start, end in self)]

    def __iter__(self) -> Iterator[Span]:
        return zip(self._starts, self._ends, strict=True)

    def __bool__(self) -> bool:
        return bool(self._starts)

    def seconds(self, start: int, end: int) -> int:
        """How much of the set lies between two moments."""
        first = bisect_right(self._starts, start) - 1
        if first >= 0 and end <= self._ends[first]:
            return end - start
        return self._before(end) - self._before(start)

    def _before(self, moment: int) -> int:
        count = bisect_right(self._starts, moment)
        return self._totals[count] - max(0, self._ends[count - 1] - moment) if count else 0

    def within(self, start: int, end: int) -> Iterator[Span]:
        for index in range(bisect_right(self._ends, start), bisect_right(self._starts, end - 1)):
            yield max(start, self._starts[index]), min(end, self._ends[index])

    def gaps(self, start: int, end: int) -> Iterator[Span]:
        for first, last in [*self.within(start, end), (end, end)]:
            if start < first:
                yield start, first
            start = last

    def parts_of(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """What lies inside the set of pieces that come in order."""
        known_end = -1
        for piece in pieces:
            start, end, rate = piece
            if end <= known_end:
                yield piece
                continue
            for first, last in self.within(start, end):
                yield first, last, rate
            count = bisect_right(self._starts, end)
            known_end = self._ends[count - 1] if count else -1


def first_seconds(parts: Iterable[Span], seconds: int) -> list[Span]:
    """The beginning of spans that come in order, up to that length in all."""
    kept = []
    for start, end in parts:
        if seconds <= 0:
            break
        kept.append((start, min(end, start + seconds)))
        seconds -= end - start
    return kept


def added_up(pieces: Iterable[Piece]) -> list[Piece]:
    """The sum of pieces that may overlap, in order, and only where it is not zero."""
    steps: dict[int, float] = {}
    for start, end, rate in pieces:
        steps[start] = steps.get(start, 0.0) + rate
        steps[end] = steps.get(end, 0.0) - rate
    moments = sorted(steps)
    rates = accumulate(map(steps.__getitem__, moments))
    return [piece for piece in zip(moments, moments[1:], rates, strict=False) if abs(piece[2]) > 1e-9]
