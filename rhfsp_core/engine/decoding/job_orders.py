"""Kernels of the searches over job orders: scoring, IMOALO's two neighbourhood scans, and the ant lion's walk."""

import math

from rhfsp_core.engine.arrays import FAR, Array, Schedule, Shop
from rhfsp_core.engine.decoding.decoder import Scratch, decode, list_job_by_job
from rhfsp_core.engine.decoding.guide import Guide
from rhfsp_core.engine.decoding.tied_decoder import decode_tied
from rhfsp_core.engine.jit import inlined, inner, kernel, pasted
from rhfsp_core.engine.ledger.site_load import Load
from rhfsp_core.engine.ledger.stretches import Pools
from rhfsp_core.engine.left_shift import left_shift
from rhfsp_core.engine.randomness import random_bits
from rhfsp_core.engine.right_shift import move_to_cheapest
from rhfsp_core.engine.scoring import ScoreFields, score_schedule, standing, wait_overruns

NO_SCAN, INSERTION, EXCHANGE = 0, 1, 2

DecoderArrays = tuple[Shop, Schedule, Scratch, Load, Pools | None, Guide]


@pasted
def _score_order(
    shop: Shop,
    schedule: Schedule,
    scratch: Scratch,
    load: Load,
    pools: Pools | None,
    guide: Guide,
    order: Array,
    shift: bool,
    give_up_after: int,
    halt: Array,
) -> ScoreFields:
    """Decode a job order into `schedule` and return its `Score`, which is infinite past `give_up_after`."""
    list_job_by_job(shop, order, scratch.sequence)
    # A job slipped in between two others can shorten their changeover, and one that waits for a later step can find
    # that step's machine free sooner. Both leave room to start earlier.
    may_close_up = (len(shop.changeovers) > 0 or shop.is_tied) and not shop.has_limit
    if pools is not None or shop.is_tied:
        if not decode_tied(shop, schedule, load, pools, guide, scratch.sequence, halt):
            return math.inf, FAR, math.inf, 0, 0
        if wait_overruns(shop, schedule)[0] > 0:
            may_close_up = shift = False
    elif not decode(shop, schedule, scratch, FAR if may_close_up else give_up_after):
        return math.inf, FAR, math.inf, 0, 0
    if pools is None and may_close_up:
        left_shift(shop, schedule, pools, scratch.sequence, scratch.waiting)
    if shift:
        if shop.is_tied and standing(shop, schedule)[1] > give_up_after:
            return math.inf, FAR, math.inf, 0, 0
        move_to_cheapest(shop, schedule, load, pools, scratch.sequence, scratch.waiting, True)
    return score_schedule(shop, schedule, load, pools, shop.is_tied)


@inner
def move_job(order: Array, source: int, target: int, kind: int) -> None:
    """Insert the job at `source` at `target`, or exchange the two. Swapping the two arguments undoes it."""
    if source == target:
        return
    job = order[source]
    if kind == EXCHANGE:
        order[source] = order[target]
    else:
        direction = 1 if target > source else -1
        for position in range(source, target, direction):
            order[position] = order[position + direction]
    order[target] = job


@inlined
def _dominates(score: ScoreFields, other: Array) -> bool:
    if score[0] != other[0]:
        return score[0] < other[0]
    return score[1] <= other[1] and score[2] <= other[2] + 1e-9 and (score[1] < other[1] or score[2] < other[2] - 1e-9)


@kernel
def scan_orders(
    shop: Shop,
    schedule: Schedule,
    scratch: Scratch,
    load: Load,
    pools: Pools | None,
    guide: Guide,
    orders: Array,
    scans: Array,
    scores: Array,
    shift: bool,
    halt: Array,
) -> int:
    """Score each order, first replacing it by the winner of its scan (kind, position). Returns the evaluations.

    Without a scan, `schedule` is left holding the last order.
    """
    evaluations = 0
    for row in range(len(orders)):
        order, best, kind, source = orders[row], scores[row], scans[row, 0], scans[row, 1]
        neighbours = 0 if kind == NO_SCAN else len(order) - 1
        winner = source
        for candidate in range(neighbours + 1):
            if halt[0]:
                break
            # As in the paper, the unchanged order is tried last.
            target = source if candidate == neighbours else candidate + (candidate >= source)
            move_job(order, source, target, kind)
            give_up_after = int(best[1]) if best[0] == 0 else FAR
            score = _score_order(shop, schedule, scratch, load, pools, guide, order, shift, give_up_after, halt)
            move_job(order, target, source, kind)
            evaluations += 1
            if _dominates(score, best):
                winner = target
                best[0], best[1], best[2], best[3], best[4] = score
        move_job(order, source, winner, kind)
    return evaluations


@kernel
def random_walks(state: Array, steps: int, read_at: int, positions: Array) -> None:
    """Fill `positions` with walks of ±1 steps, each scaled to 0..1 by its own extremes and read at one step."""
    for index in range(len(positions)):
        height = lowest = highest = reading = bits = 0
        for step in range(steps):
            bits = random_bits(state) if step & 31 == 0 else bits >> 1
            height += 2 * (bits & 1) - 1
            lowest, highest = min(lowest, height), max(highest, height)
            if step < read_at:
                reading = height
        positions[index] = (reading - lowest) / (highest - lowest)
