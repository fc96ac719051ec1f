"""One thread's schedule and scratch space, with a typed door to each kernel that works on them."""

import numpy as np

from rhfsp_core.engine import pricing, queues, right_shift
from rhfsp_core.engine.arrays import FAR, Array, Index, Placement, Score, Shop, empty_schedule, placement_of
from rhfsp_core.engine.decoding import decoder, job_orders
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import Plan, Timing


class Workspace:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.schedule = empty_schedule(shop)
        self.scratch = decoder.new_scratch(shop)

    def decode_order(self, order: Array, shift: bool) -> Score:
        order = np.ascontiguousarray(order, np.int64)
        return Score(*job_orders.score_order(self.shop, self.schedule, self.scratch, order, shift, FAR))

    def decode_by_priority(self, priorities: Array) -> None:
        """Decode the operations by rising priority, which must not fall along any job."""
        self.scratch.sequence[:] = np.argsort(priorities, kind="stable")
        decoder.decode(self.shop, self.schedule, self.scratch, FAR)

    def load(self, placement: Placement) -> None:
        queues.restore(self.shop, self.schedule, placement, np.argsort(placement.start).astype(Index))

    def placement(self) -> Placement:
        return placement_of(self.schedule)

    def score(self) -> Score:
        return Score(*pricing.score_schedule(self.shop, self.schedule))

    def left_shift(self) -> None:
        queues.left_shift(self.shop, self.schedule, self.scratch.sequence, self.scratch.waiting)

    def right_shift(self) -> None:
        right_shift.right_shift(self.shop, self.schedule, self.scratch.sequence, self.scratch.waiting)

    def take_plan(self) -> Plan:
        """The schedule as a plan. This leaves the workspace left-shifted."""
        score, timing = self.score(), self._timing()
        energy = pricing.kilowatt_seconds(self.shop, self.schedule, score.makespan) / HOUR
        self.left_shift()
        machine = self.schedule.slots["machine"].astype(np.int32)
        return Plan(machine, timing, self._timing(), score.cost, self.score().cost, energy, round(score.violation))

    def _timing(self) -> Timing:
        return Timing(self.schedule.slots["start"].astype(np.int32), self.schedule.slots["end"].astype(np.int32))
