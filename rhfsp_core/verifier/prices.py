"""What a kWh costs at each moment: the tariff, and dated prices in its place or on top of it."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

from rhfsp_core.model.problem import Problem, TariffRow
from rhfsp_core.verifier.spans import Piece, Spans
from rhfsp_core.verifier.wall_clock import WallClock


class PerKwh:
    """A running total of some figure per kWh, for all machines. `priced` is the time that has one."""

    def __init__(self, given: Iterable[Piece]) -> None:
        pieces = [(0, 0, 0.0), *sorted(given)]
        self.priced = Spans((start, end) for start, end, _ in pieces)
        self._pieces, self._starts = pieces, [start for start, _, _ in pieces]
        self._totals = [0.0, *accumulate((end - start) * price for start, end, price in pieces)]

    def between(self, start: int, end: int) -> float:
        """The figure times seconds."""
        first = bisect_right(self._starts, start) - 1
        _, first_end, first_price = self._pieces[first]
        if end <= first_end:
            return (end - start) * first_price
        last = bisect_right(self._starts, end) - 1
        _, last_end, last_price = self._pieces[last]
        whole = self._totals[last + 1] - self._totals[first + 1]
        return whole + max(0, first_end - start) * first_price - max(0, last_end - end) * last_price


class Prices(PerKwh):
    def __init__(self, problem: Problem, until: int) -> None:
        super().__init__(_priced_pieces(problem, until))


def _priced_pieces(problem: Problem, until: int) -> Iterator[Piece]:
    dated = [
        (max(0, start), min(end, until), price) for start, end, price in problem.prices if end > 0 and start < until
    ]
    if problem.add_tariff_to_prices and problem.prices and problem.tariff:
        dated_ends = [end for _, end, _ in dated]
        for start, end, fee in _tariff_pieces(problem, until):
            index = bisect_right(dated_ends, start)
            while index < len(dated) and dated[index][0] < end:
                yield max(start, dated[index][0]), min(end, dated[index][1]), dated[index][2] + fee
                index += 1
    else:
        yield from dated
        undated = Spans(Spans((start, end) for start, end, _ in dated).gaps(0, until))
        yield from undated.parts_of(_tariff_pieces(problem, until))


def _tariff_pieces(problem: Problem, until: int) -> Iterator[Piece]:
    return ((start, end, row.price) for start, end, row in tariff_stretches(problem, until))


def tariff_stretches(problem: Problem, until: int) -> Iterator[tuple[int, int, TariffRow]]:
    """A row with a season overrides those without, and then one with days."""
    for start, end, _, rows in WallClock(problem, problem.tariff).stretches(problem.tariff, until):
        rows = [row for row in rows if row.season] or rows
        rows = [row for row in rows if row.days] or rows
        if rows:
            yield start, end, rows[0]
