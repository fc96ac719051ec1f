"""Problem -> Shop."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.engine.arrays import FAR, MACHINE, MODE, NONE, OPERATION, SEGMENT, SPAN, Array, Shop
from rhfsp_core.model.calendar import Span, merged, open_spans
from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.tariff import Period, price_periods, unpriced_spans

_BUCKETS_PER_PERIOD = 8


def build_shop(problem: Problem, horizon: int) -> Shop:
    """Lay prices and calendars out to `horizon`, or to the last known price if that comes first."""
    periods = price_periods(problem, horizon)
    horizon = periods[-1].end if periods else 0
    spans_by_machine = open_spans(problem, horizon, unpriced_spans(periods, horizon))
    calendars = {spans: index for index, spans in enumerate(dict.fromkeys(spans_by_machine))}
    families = {name: index for index, name in enumerate(dict.fromkeys(job.family for job in problem.jobs))}
    operations, modes = _operations_and_modes(problem, families)

    machines = np.zeros(len(problem.machines), MACHINE)
    for name in ("power_kw", "idle_kw", "can_pause"):
        machines[name] = [getattr(machine, name) for machine in problem.machines]
    for stage, members in enumerate(problem.stages.values()):
        machines["stage"][members] = stage
    machines["calendar"] = [calendars[spans] for spans in spans_by_machine]
    machines["ever_closed"] = [spans != ((0, horizon),) for spans in spans_by_machine]
    machines["changeover_table"], changeovers = _changeover_tables(problem, families)
    machines["shortest_duration"] = np.iinfo(np.int32).max
    np.minimum.at(machines["shortest_duration"], modes["machine"], modes["duration"])
    gap_room = np.bincount(modes["machine"], minlength=len(machines)) + 1
    machines["first_gap"] = np.cumsum(gap_room) - gap_room

    bucket_bits = (horizon // (_BUCKETS_PER_PERIOD * len(periods) + 1)).bit_length()
    segments, segment_at, spans = _calendar_tables(list(calendars), periods, horizon, bucket_bits)
    times = np.concatenate(
        [modes["duration"], operations["release"], operations["due"], segments["end"], changeovers.ravel()]
    )
    return Shop(
        operations=operations,
        modes=modes,
        machines=machines,
        job_first_operation=np.cumsum([0, *(len(job.steps) for job in problem.jobs)]).astype(np.int32),
        segments=segments,
        segment_at=segment_at,
        spans=spans,
        changeovers=changeovers,
        bucket_bits=bucket_bits,
        horizon=horizon,
        latest_end=horizon if problem.deadline is None else min(horizon, problem.deadline),
        has_deadline=problem.deadline is not None,
        tick=int(np.gcd.reduce(times[times < FAR], initial=HOUR)),
        idle_always=problem.idle == "always",
    )


def _operations_and_modes(problem: Problem, families: dict[str | None, int]) -> tuple[Array, Array]:
    operations: list[tuple[int, ...]] = []
    modes: list[tuple[int, int]] = []
    known_modes: dict[object, list[tuple[int, int]]] = {}
    for index, (job, step, job_index, _) in enumerate(problem.operations):
        key = (step.stage, step.hours, step.machines)
        if key not in known_modes:
            # The decoder gives a tie to the earlier mode: faster, then lower power, then listed first.
            durations = problem.durations(step).items()
            known_modes[key] = sorted(durations, key=lambda mode: (mode[1], problem.machines[mode[0]].power_kw))
        is_first, is_last = step is job.steps[0], step is job.steps[-1]
        release = max(0, job.release) if is_first else 0
        due = job.due if is_last and job.due is not None else FAR
        neighbours = (NONE if is_first else index - 1, NONE if is_last else index + 1)
        mode_range = (len(modes), len(modes) + len(known_modes[key]))
        operations.append((release, due, job_index, *neighbours, families[job.family], *mode_range))
        modes += known_modes[key]
    return np.array(operations, OPERATION), np.array(modes, MODE)


def _changeover_tables(problem: Problem, families: dict[str | None, int]) -> tuple[list[int], Array]:
    rules_by_machine = changeover_rules(problem)
    table_of = {rules: index for index, rules in enumerate(dict.fromkeys(filter(None, rules_by_machine)))}
    tables = np.zeros((len(table_of), len(families), len(families)), np.int32)
    for rules, table in table_of.items():
        tables[table] = [[rules.seconds(before, after) for after in families] for before in families]
    return [table_of.get(rules, NONE) for rules in rules_by_machine], tables


def _calendar_tables(
    calendars: Sequence[Sequence[Span]], periods: Sequence[Period], horizon: int, bucket_bits: int
) -> tuple[Array, Array, Array]:
    bucket_starts = np.arange((horizon >> bucket_bits) + 1) << bucket_bits
    period_starts = np.array([period.start for period in periods], np.int64)
    # The entry at the end stands for time before the first price, which is closed.
    prices = np.array([*(period.price / HOUR for period in periods), 0.0])
    changes = period_starts[prices[:-1] != np.roll(prices, 1)[:-1]]
    all_segments: list[Array] = []
    all_spans: list[Array] = []
    segment_at = []
    for calendar in calendars:
        spans = np.array([(*span, 0) for span in merged([(-FAR, 0), *calendar, (horizon, FAR)])], SPAN)
        lengths = spans["end"] - spans["start"]
        spans["open_before"] = np.cumsum(lengths) - lengths

        starts = np.unique(np.concatenate([[0, horizon], changes, spans["start"][1:], spans["end"][:-1]]))
        span = np.searchsorted(spans["end"], starts, side="right")
        is_open = (spans["start"][span] <= starts) & (starts < horizon)
        segments = np.zeros(len(starts), SEGMENT)
        segments["end"] = [*starts[1:], FAR]
        segments["price"] = prices[np.searchsorted(period_starts, starts, side="right") - 1] * is_open
        paid = np.concatenate([[0], np.cumsum(np.diff(starts) * segments["price"][:-1])])
        segments["paid_at_zero"] = paid - segments["price"] * starts
        segments["span"] = span + sum(len(earlier) for earlier in all_spans)

        segment_at.append(
            np.searchsorted(segments["end"], bucket_starts) + sum(len(earlier) for earlier in all_segments)
        )
        all_segments.append(segments)
        all_spans.append(spans)
    segments, spans = np.concatenate(all_segments, dtype=SEGMENT), np.concatenate(all_spans, dtype=SPAN)
    return segments, np.array(segment_at, np.uint32), spans
