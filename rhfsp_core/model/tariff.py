"""What a kWh costs at each moment: the repeating tariff, overlaid with dated prices."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from rhfsp_core.model.calendar import (
    DayKinds,
    Span,
    complement,
    in_real_time,
    in_season,
    parts_within,
    steady_stretches,
)
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import DatedPrice, Problem, TariffRow


class Period(NamedTuple):
    start: int
    end: int
    price: float
    row: TariffRow | None
    """None where the price comes from the dated series."""


class Slot(NamedTuple):
    """Wall seconds since the first day's midnight, with the rows that claim them: none is a gap."""

    start: int
    end: int
    rows: tuple[int, ...]


def cycle_length(tariff: Sequence[TariffRow]) -> int:
    return max([DAY, *(row.end for row in tariff)])


def tariff_slots(
    tariff: Sequence[TariffRow], first_day: date, holidays: Collection[date], until: int
) -> Iterator[Slot]:
    """Lay the tariff out on the wall clock, keeping only the rows that nothing overrides."""
    cycle, kinds = cycle_length(tariff), DayKinds(tariff, holidays)

    def rows_starting_in(turn: int) -> tuple[int, ...]:
        days = (first_day + timedelta(days=(turn * cycle + row.start) // DAY) for row in tariff)
        return tuple(
            index
            for index, (row, day) in enumerate(zip(tariff, days, strict=True))
            if kinds.includes(row.days, day) and in_season(row.season, day)
        )

    @lru_cache
    def one_turn(carried_over: tuple[int, ...], starting: tuple[int, ...]) -> list[Slot]:
        return _resolve_turn(tariff, carried_over, starting)

    starting = rows_starting_in(-1)
    for turn in range(until // cycle + 1):
        carried_over, starting = starting, rows_starting_in(turn)
        for slot in one_turn(carried_over, starting):
            yield Slot(turn * cycle + slot.start, turn * cycle + slot.end, slot.rows)


def _resolve_turn(tariff: Sequence[TariffRow], carried_over: tuple[int, ...], starting: tuple[int, ...]) -> list[Slot]:
    cycle = cycle_length(tariff)
    toggles: dict[int, list[tuple[int, int]]] = {0: [], cycle: []}
    for offset, indices in ((-cycle, carried_over), (0, starting)):
        for index in indices:
            row = tariff[index]
            start = max(0, offset + row.start)
            end = min(cycle, offset + row.end + cycle * (row.end <= row.start))
            if start < end:
                toggles.setdefault(start, []).append((index, offset))
                toggles.setdefault(end, []).append((index, offset))
    slots, active = [], set[tuple[int, int]]()
    for start, end in pairwise(sorted(toggles)):
        active ^= set(toggles[start])
        ranks = {index: (tariff[index].season is not None, bool(tariff[index].days)) for index, _ in active}
        top = max(ranks.values(), default=None)
        slots.append(Slot(start, end, tuple(sorted(index for index, rank in ranks.items() if rank == top))))
    return slots


def price_periods(problem: Problem, until: int) -> list[Period]:
    """Every priced period before `until`, in order. Time that none covers has no price."""
    dated = [
        Period(max(0, start), min(end, until), price, None)
        for start, end, price in problem.prices
        if end > 0 and start < until
    ]
    if not problem.tariff:
        return dated
    adds = problem.add_tariff_to_prices and bool(problem.prices)
    periods, undated = [] if adds else dated, unpriced_spans(dated, until)
    stretches = steady_stretches(problem.clock, until)
    for slot in tariff_slots(problem.tariff, problem.clock.wall(0).date(), problem.holidays, until + 2 * DAY):
        for row in (problem.tariff[index] for index in slot.rows[:1]):
            for span in in_real_time(slot.start, slot.end, stretches):
                if adds:
                    periods += _with_fee(dated, span, row.price)
                else:
                    periods += [Period(*part, row.price, row) for part in parts_within(undated, *span)]
    return sorted(periods, key=lambda period: period.start)


def carbon_periods(problem: Problem, until: int) -> list[Period]:
    """The priced time before `until`, with kg of CO₂ per kWh in the place of each price. Unknown carbon is 0."""
    return list(_with_carbon(problem, price_periods(problem, until), until, of_price=0, per_kg=1))


def weighed_periods(problem: Problem, until: int) -> list[Period]:
    """What the search goes by: `price_periods` with the price of their carbon added.

    Under these a plan costs exactly its `cost` plus `carbon_price` times its `carbon_kg`, also with solar.
    """
    periods = price_periods(problem, until)
    if not (problem.carbon_price and problem.has_carbon):
        return periods
    return list(_with_carbon(problem, periods, until, of_price=1, per_kg=problem.carbon_price))


def _with_carbon(
    problem: Problem, priced: Sequence[Period], until: int, of_price: float, per_kg: float
) -> Iterator[Period]:
    """Cut the periods where the carbon changes, and give each part a weighted sum of its price and its carbon."""
    in_carbon = replace(
        problem,
        tariff=tuple(replace(row, price=row.carbon or 0.0) for row in problem.tariff) or (TariffRow(0, DAY, 0.0),),
        prices=tuple(DatedPrice(row.start, row.end, row.carbon) for row in problem.carbon),
        add_tariff_to_prices=False,
    )
    carbon = price_periods(in_carbon, until)
    for start, end, price, row in priced:
        for part in _with_fee(carbon, (start, end), 0.0):
            yield Period(part.start, part.end, of_price * price + per_kg * part.price, row)


def _with_fee(dated: Sequence[Period], span: Span, fee: float) -> Iterator[Period]:
    """A fee alone is no price, so time that the market's prices do not cover stays without one."""
    index = bisect_right(dated, span[0], key=lambda period: period.end)
    while index < len(dated) and (period := dated[index]).start < span[1]:
        yield Period(max(period.start, span[0]), min(period.end, span[1]), period.price + fee, None)
        index += 1


def unpriced_spans(periods: Sequence[Period], until: int) -> list[Span]:
    return complement(((period.start, period.end) for period in periods), until)
