"""Giving a problem another hour 0, while every moment in it keeps its place in real time."""

from collections.abc import Sequence
from dataclasses import replace

from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import DatedPrice, Problem, TariffRow
from rhfsp_core.model.tariff import cycle_length


def moved_to(problem: Problem, seconds: int) -> Problem:
    """The problem must have a start date."""

    def moved(moment: int | None) -> int | None:
        return None if moment is None else moment - seconds

    old, clock = problem.clock, problem.clock.moved(seconds)
    return replace(
        problem,
        clock=clock,
        # A release of 0 is no release at all.
        jobs=tuple(
            replace(job, release=job.release and job.release - seconds, due=moved(job.due)) for job in problem.jobs
        ),
        tariff=_turned(problem.tariff, (clock.wall(0).date() - old.wall(0).date()).days * DAY),
        prices=tuple(DatedPrice(start - seconds, end - seconds, price) for start, end, price in problem.prices),
        downtime=tuple(replace(row, start=row.start - seconds, end=row.end - seconds) for row in problem.downtime),
        forecast=tuple(replace(row, start=row.start - seconds, end=row.end - seconds) for row in problem.forecast),
        status=tuple(
            replace(row, start=moved(row.start), end=moved(row.end), planned_start=moved(row.planned_start))
            for row in problem.status
        ),
        deadline=moved(problem.deadline),
    )


def _turned(tariff: Sequence[TariffRow], seconds: int) -> tuple[TariffRow, ...]:
    """A cycle of more than a day counts from the first day's midnight, so it turns when the first day changes."""
    cycle = cycle_length(tariff)
    if seconds % cycle == 0:
        return tuple(tariff)
    rows = []
    for row in tariff:
        start, end = (row.start - seconds) % cycle, (row.end - seconds) % cycle or cycle
        # The cycle is as long as the latest end says. A row with days stays whole, as it goes by the day it starts on.
        is_cut = end <= start and not (row.days or row.season)
        rows += [replace(row, start=a, end=b) for a, b in ([(0, end), (start, cycle)] if is_cut else [(start, end)])]
    if cycle_length(rows) < cycle:
        # Rows with days cover the cycle's last hours, so this one never sets a price.
        last_end = max((row.end for row in rows if not (row.days or row.season)), default=0)
        rows.append(TariffRow(last_end, cycle, rows[-1].price))
    return tuple(sorted(rows, key=lambda row: row.start))
