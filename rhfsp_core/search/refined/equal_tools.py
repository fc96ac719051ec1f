"""Dealing whole stretches of work out anew among equal tools, with every time kept, so that they idle least.

Moving one operation at a time cannot free a tool, or hand it the work after a long gap. But a group's idling depends
only on how many of its tools are on at each moment. So the tool that fell free last takes the next run, which leaves
the gaps as short as they can be, and each spare tool then takes over after one of the dearest gaps.
"""

import numpy as np

from rhfsp_core.engine.arrays import MACHINE, NEVER_OFF, NONE, Array, Index, Placement, Shop, operation_of_mode
from rhfsp_core.engine.layout.time_tables import paid_by

# Tools are equal if they are alike in all but these, so that a new field of a machine counts without being named here.
_MAY_DIFFER = ("first_gap", "stage", "last_recipe", "last_named_recipe")
_ALIKE = [name for name in MACHINE.names or () if name not in _MAY_DIFFER]


class EqualTools:
    """False where no tools are equal and idle at a cost. Those with changeovers or running steps are left alone."""

    def __init__(self, shop: Shop) -> None:
        machines, modes, self._segments = shop.machines, shop.modes, shop.segments
        owner = operation_of_mode(shop)
        marks = np.random.default_rng(0).integers(2**62, size=len(shop.operations))
        repertoire = np.zeros(len(machines), np.int64)
        np.add.at(repertoire, modes["machine"], marks[owner] * modes["duration"])
        idles = (machines["idle_kw"] > machines["always_kw"]) | (machines["off_after"] < NEVER_OFF)
        is_free = (machines["changeover_table"] == NONE) & (machines["free_from"] == 0) & (repertoire != 0)
        groups: dict[object, list[int]] = {}
        for machine in np.flatnonzero(idles & is_free).tolist():
            groups.setdefault((repertoire[machine], *(machines[name][machine] for name in _ALIKE)), []).append(machine)
        kept = [members for members in groups.values() if len(members) > 1]
        self._sizes = np.array([len(members) for members in kept], np.int64)
        self._tools = np.array([machine for members in kept for machine in members], np.int64)
        self._group = np.full(len(machines), -1)
        self._group[self._tools] = np.repeat(np.arange(len(kept)), self._sizes)

    def __bool__(self) -> bool:
        return len(self._tools) > 0

    def dealt(self, slots: Array) -> Placement:
        machine = slots["machine"].astype(Index)
        runs = np.flatnonzero((self._group[machine] >= 0) & ~slots["joined"])
        group = self._group[machine[runs]]
        head = _heads(self._predecessors(group, slots["start"][runs], slots["end"][runs]))
        heads = np.flatnonzero(head == np.arange(len(runs)))
        heads = heads[np.argsort(group[heads], kind="stable")]
        tool = np.zeros(len(runs), Index)
        tool[heads] = self._tools[(np.cumsum(self._sizes) - self._sizes)[group[heads]] + _ranks(group[heads])]
        machine[runs] = tool[head]
        if slots["joined"].any():
            follows = slots["joined"] & (self._group[slots["machine"]] >= 0)
            machine = machine[_heads(np.where(follows, slots["previous"], np.arange(len(slots))))]
        return Placement(machine, slots["start"].copy(), slots["changeover_start"].copy())

    def _predecessors(self, group: Array, starts: Array, ends: Array) -> Array:
        """For each run, the one before it on its tool, or itself."""
        count = len(group)
        times, groups, is_start = np.append(ends, starts), np.tile(group, 2), np.arange(2 * count) >= count
        events = np.lexsort((times, groups))
        # How many tools are at work just after a start, or just before an end.
        depth = np.cumsum(2 * is_start[events] - 1) + ~is_start[events]
        levels = groups[events] * 2 * count + depth
        by_level = np.argsort(levels, kind="stable")
        events, levels = events[by_level], levels[by_level]
        gaps = np.flatnonzero(levels[2::2] == levels[1:-1:2])
        earlier, later = events[2 * gaps + 1], events[2 * gaps + 2] - count
        spare = self._sizes - np.bincount(group, minlength=len(self._sizes))
        spare += np.bincount(group[later], minlength=len(self._sizes))
        cost = paid_by(self._segments, starts[later]) - paid_by(self._segments, ends[earlier])
        dearest = np.lexsort((-cost, group[later]))
        stays = dearest[(_ranks(group[later][dearest]) >= spare[group[later][dearest]]) | (cost[dearest] <= 0)]
        predecessors = np.arange(count)
        predecessors[later[stays]] = earlier[stays]
        return predecessors


def _ranks(rising: Array) -> Array:
    """Each entry's place among its equals."""
    return np.arange(len(rising)) - np.searchsorted(rising, rising)


def _heads(predecessors: Array) -> Array:
    while ((further := predecessors[predecessors]) != predecessors).any():
        predecessors = further
    return predecessors
