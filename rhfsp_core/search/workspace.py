"""One thread's schedule and scratch space, with a typed door to each kernel that works on them."""

import numpy as np

from rhfsp_core.engine import left_shift, right_shift, scoring
from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Placement, Score, Shop, empty_schedule, placement_of
from rhfsp_core.engine.decoding import decoder, job_orders, tied_decoder
from rhfsp_core.engine.decoding.guide import new_guide
from rhfsp_core.engine.ledger.site_load import new_load
from rhfsp_core.engine.ledger.stretches import new_pools


class HaltedError(Exception):
    """A decoding was given up half way, which leaves the workspace without a schedule."""


class Workspace:
    def __init__(self, shop: Shop, halt: Array | None = None) -> None:
        """Once `halt` is set, decoding raises HaltedError."""
        self.shop, self._halt = shop, np.zeros(1, np.bool_) if halt is None else halt
        self.schedule = empty_schedule(shop)
        self.scratch = decoder.new_scratch(shop)
        self.site_load = new_load(shop)
        self.pools = new_pools(shop)
        self.guide = new_guide(shop)

    @property
    def decoder_arrays(self) -> job_orders.DecoderArrays:
        return self.shop, self.schedule, self.scratch, self.site_load, self.pools, self.guide

    def decode_order(self, order: Array, shift: bool) -> Score:
        orders, scores = np.array(order, np.int64)[None], np.full((1, len(Score._fields)), np.inf)
        job_orders.scan_orders(*self.decoder_arrays, orders, np.zeros((1, 2), np.int64), scores, shift, self._halt)
        if scores[0, 0] == np.inf:
            raise HaltedError
        return Score.from_row(scores[0].tolist())

    def decode_by_priority(self, priorities: Array, wishes: Placement | None = None, patience: int = 0) -> None:
        """Decode the operations by rising priority, which must not fall along any job.

        With `wishes`, none starts before its wished start, and each leaves its machine only to gain `patience` seconds.
        """
        self.scratch.sequence[:] = np.argsort(priorities, kind="stable")
        if wishes is None and not self.shop.is_tied:
            decoder.decode(self.shop, self.schedule, self.scratch, FAR)
            return
        listed = self.guide.wishes
        if wishes is not None:
            listed["machine"], listed["start"], listed["patience"] = wishes.machine, wishes.start, patience
            listed["reserves_a_place"] = False
        arrays = self.shop, self.schedule, self.site_load, self.pools, self.guide
        is_whole = tied_decoder.decode_tied(*arrays, self.scratch.sequence, self._halt)
        listed["machine"], listed["start"], listed["reserves_a_place"] = NONE, 0, True
        if not is_whole:
            raise HaltedError

    def load(self, placement: Placement) -> None:
        by_start = np.argsort(placement.start, kind="stable" if self.shop.is_tied else None)
        left_shift.restore(self.shop, self.schedule, placement, by_start.astype(Index))

    def copy(self, other: "Workspace") -> None:
        self.schedule.slots[:], self.schedule.queues[:] = other.schedule

    def placement(self) -> Placement:
        return placement_of(self.shop, self.schedule)

    @property
    def work_ends(self) -> Array:
        """When each operation ends, and 0 for upkeep, which counts for no makespan."""
        return self.schedule.slots["end"] * ~self.shop.step_rules["is_upkeep"]

    @property
    def wages(self) -> float:
        """Those of the schedule that was scored last."""
        return 0.0 if self.pools is None else max(0.0, round(float(self.pools.totals["wages"][0]), 9))

    def score(self, checks_starts: bool = False) -> Score:
        """`checks_starts` is for a schedule that no kernel of ours has timed."""
        checks_starts = checks_starts or self.shop.is_tied
        return Score(*scoring.score_schedule(self.shop, self.schedule, self.site_load, self.pools, checks_starts))

    def left_shift(self) -> None:
        if self.pools is not None:
            by_start = np.argsort(self.schedule.slots["start"], kind="stable")
            left_shift.left_shift_in_pools(self.shop, self.schedule, self.pools, by_start)
        else:
            left_shift.left_shift(self.shop, self.schedule, self.pools, self.scratch.sequence, self.scratch.waiting)

    def right_shift(self) -> None:
        self._move_to_cheapest(is_delay=True)

    def undo_needless_delays(self) -> None:
        self._move_to_cheapest(is_delay=False)

    def _move_to_cheapest(self, is_delay: bool) -> None:
        arrays = self.site_load, self.pools, self.scratch.sequence, self.scratch.waiting
        right_shift.move_to_cheapest(self.shop, self.schedule, *arrays, is_delay)
