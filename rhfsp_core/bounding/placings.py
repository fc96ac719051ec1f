"""The few starts of each way that stand for all others, and the arrays that the kernels read.

Counted in its machine's open time, what a step costs is linear in its start until its start or its end passes an
edge. So one of the starts at which that happens is the cheapest, and only those are tried: each with its true
duration, cost and use of resources. Only the order of steps is rounded. A step may follow another if its start, rounded
up to an edge, is not before the other's end, rounded down. Where all times lie on the grid, that loses nothing.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.bounding.grid import Grid, running_total
from rhfsp_core.bounding.work import Draws, Group, Way, Work
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.meter import Floats, Integers

Cells = NDArray[np.uint16]


class Placings(NamedTuple):
    """By placing: those of one way together, earliest first."""

    start_cell: Cells
    end_cell: Cells
    start_hours: Floats
    """The open hours of the start's cell that lie before the start."""
    end_hours: Floats
    enters: Cells
    """The edge to which its start is rounded up."""
    leaves: Cells
    """The edge from which the chain's next step may follow."""


class Layout(NamedTuple):
    """Each array named `first_...` says where an item's entries begin, and ends with their total."""

    open_hours: Floats
    """By group and cell."""
    way_group: Integers
    way_is_new: NDArray[np.bool_]
    """Whether its group or its draws differ from those of the way before."""
    first_draw: Integers
    draw_resource: Integers
    draw_amount: Floats
    first_placing: Integers
    first_task: Integers
    """By chain."""
    first_option: Integers
    """By task. An option is one of a task's ways."""
    option_way: Integers
    task_wait: Integers
    """A row of `left_by`. Row 0 is for no wait."""
    left_by: Integers
    """By wait and edge: the last edge at which the step before may leave for this one to enter there, or -1."""


class Reach(NamedTuple):
    """The placings that a deadline leaves."""

    way_end: Integers
    option_first: Integers
    option_end: Integers


class Placer:
    def __init__(self, grid: Grid, work: Work) -> None:
        self._grid, self._tasks = grid, [task for chain in work.chains for task in chain]
        ways = sorted({way for task in self._tasks for way in task.ways})
        number = {way: index for index, way in enumerate(ways)}
        opened = np.array([running_total(group.calendar, grid.edges) for group in work.groups]).round().astype(np.int64)
        parts = [
            _placings(grid, work.groups[group], opened[group], list(own))
            for group, own in groupby(ways, lambda way: way.group)
        ]
        counts = np.concatenate([counts for counts, _ in parts])
        self.placings = Placings(*map(np.concatenate, zip(*(placings for _, placings in parts), strict=True)))
        waits = sorted({0, *(task.wait for task in self._tasks)})
        draws: list[Draws] = [way.draws for way in ways]
        self.layout = Layout(
            open_hours=np.diff(opened) / HOUR,
            way_group=np.array([way.group for way in ways]),
            way_is_new=np.array([one != other for one, other in zip(draws, [(), *draws], strict=False)]),
            first_draw=firsts([len(own) for own in draws]),
            draw_resource=np.array([resource for own in draws for resource, _ in own]),
            draw_amount=np.array([amount for own in draws for _, amount in own], float),
            first_placing=firsts(counts),
            first_task=firsts([len(chain) for chain in work.chains]),
            first_option=firsts([len(task.ways) for task in self._tasks]),
            option_way=np.array([number[way] for task in self._tasks for way in task.ways]),
            task_wait=np.searchsorted(waits, [task.wait for task in self._tasks]),
            left_by=np.array([_left_by(grid, wait) for wait in waits]),
        )
        # Keys that rise through all placings, so that one search serves every way.
        self._way_keys = np.arange(len(ways)) * len(grid.edges)
        self._end_keys = np.repeat(self._way_keys, counts) + self.placings.end_cell
        self._option_keys = self._way_keys[self.layout.option_way]
        times = [(task.head, task.tail, task.latest_end) for task in self._tasks]
        heads, self._tails, self._latest_ends = np.repeat(times, np.diff(self.layout.first_option), axis=0).T
        start_keys = np.repeat(self._way_keys, counts) + self.placings.start_cell
        self._option_first = np.searchsorted(start_keys, self._option_keys + grid.edge_before(heads))

    def reach(self, cells: int) -> Reach:
        """For plans that end within the first `cells`."""
        last_edges = self._grid.edge_after(np.minimum(self._grid.edges[cells] - self._tails, self._latest_ends))
        option_end = np.searchsorted(self._end_keys, self._option_keys + last_edges)
        return Reach(np.searchsorted(self._end_keys, self._way_keys + cells), self._option_first, option_end)


def firsts(counts: list[int] | Integers) -> Integers:
    return np.append(0, np.cumsum(counts, dtype=np.int64))


def _placings(grid: Grid, group: Group, opened: Integers, ways: list[Way]) -> tuple[Integers, Placings]:
    """How many placings each of a group's ways has, and all of them. `opened` is the open time before each edge."""
    seconds, can_pause, overlaps = np.array([(way.seconds, way.can_pause, way.overlaps) for way in ways]).T
    marks = np.unique(opened)
    starts = np.sort(np.hstack([np.tile(marks, (len(ways), 1)), marks - seconds[:, None]]), kind="stable")
    is_kept = (np.diff(starts, prepend=-1) != 0) & (starts >= 0) & (starts + seconds[:, None] <= marks[-1])
    way, start = np.nonzero(is_kept)[0], starts[is_kept]
    start_cell = np.searchsorted(opened, start, side="right") - 1
    end_cell = np.searchsorted(opened, start + seconds[way]) - 1
    # A closure that lies inside one cell is overlooked.
    around = np.diff(running_total(group.calendar, (grid.edges[:-1, None] + np.array([-1, 1])).ravel()))[::2]
    stretch = np.cumsum(around < 1.5)
    fits = can_pause[way].astype(bool) | (stretch[start_cell] == stretch[end_cell])
    way, start, start_cell, end_cell = way[fits], start[fits], start_cell[fits], end_cell[fits]
    end = start + seconds[way]
    # In a cell that is only partly open, nothing is known to lie on its edges.
    is_whole = np.diff(opened) == np.diff(grid.edges)
    enters = start_cell + ((start > opened[start_cell]) | ~is_whole[start_cell])
    handed, cell = np.where(overlaps[way], start, end), end_cell
    if overlaps.any():
        cell = np.maximum(np.searchsorted(opened, handed) - 1, 0)
    leaves = cell + ((handed == opened[cell + 1]) & is_whole[cell])
    return np.bincount(way, minlength=len(ways)), Placings(
        start_cell.astype(np.uint16),
        end_cell.astype(np.uint16),
        (start - opened[start_cell]) / HOUR,
        (end - opened[end_cell]) / HOUR,
        enters.astype(np.uint16),
        leaves.astype(np.uint16),
    )


def _left_by(grid: Grid, wait: int) -> Integers:
    """A wait moves an edge only as far as it surely moves the whole cell before that edge."""
    moved = grid.edge_before(grid.edges + wait)
    enters_from = np.minimum(moved, np.append(moved[0], moved[:-1] + 1))
    return np.searchsorted(enters_from, np.arange(len(grid.edges)), side="right") - 1
