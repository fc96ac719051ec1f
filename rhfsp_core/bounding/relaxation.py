"""The problem with its machines, people and meter priced instead of limited. Any prices give a bound."""

import numpy as np

from rhfsp_core.bounding import kernels
from rhfsp_core.bounding.grid import Grid
from rhfsp_core.bounding.limits import rows_of
from rhfsp_core.bounding.placings import Placer
from rhfsp_core.bounding.work import FIRST_POOL, POWER, Group, Work
from rhfsp_core.model.meter import Floats

# A demand charge can make an hour many times as dear as its energy, so its prices have far to go.
_POWER_PACE = 10.0


class Relaxation:
    def __init__(self, grid: Grid, work: Work) -> None:
        self.grid, self._work, self._placer = grid, work, Placer(grid, work)
        layout, groups, edges = self._placer.layout, work.groups, len(grid.edges)
        self.rows = rows_of(grid, work, layout.open_hours)
        self._switches = kernels.Switches(
            np.array([group.size for group in groups], float),
            np.array([group.on_kw for group in groups], float),
            np.array([group.spare_kw for group in groups], float),
            np.array([self._rule(group) for group in groups]),
        )
        by_resource = np.zeros((2, work.first_group + len(groups), len(grid)))
        by_place = np.zeros((2, max(map(len, work.chains)), edges))
        cost = np.zeros(layout.first_placing[-1])
        self._scratch = kernels.Scratch._make([*by_resource, cost, *by_place, *np.zeros((2, edges))])
        self._chosen = np.zeros((layout.first_task[-1], 2), np.int64)
        self.end_within(len(grid))

    def _rule(self, group: Group) -> int:
        if group.machine.off_after is not None:
            return kernels.ANY_CELLS
        return kernels.FROM_THE_START if self.grid.horizon.problem.idle == "always" else kernels.ONE_STRETCH

    def end_within(self, cells: int) -> None:
        """From now on, bound the plans that end within the first `cells`."""
        self._cells, self._reach = cells, self._placer.reach(cells)
        self.is_reached = self.rows.first_cell < cells
        self._rebate = self.rows.rebate[self.is_reached].sum()
        reach, layout = self._reach, self._placer.layout
        self.effort = int(
            (reach.option_end - reach.option_first).clip(0).sum()
            + 2 * (reach.way_end - layout.first_placing[:-1]).sum()
            + 2 * cells * (len(self._chosen) + layout.way_is_new.sum())
            + 20 * len(self.is_reached)
        )
        """About how many cheap instructions one round takes."""

    def first_prices(self) -> Floats:
        """Each machine's hour at what idling through it costs, and solar at half its gain."""
        rows, prices = self.rows, np.zeros(len(self.rows.room))
        is_machine = rows.resource >= self._work.first_group
        on_kw = self._switches.on_kw[rows.resource[is_machine] - self._work.first_group]
        prices[is_machine] = on_kw * self.grid.prices[rows.first_cell[is_machine]].clip(0)
        return self.allowed(np.where(rows.sign < 0, rows.rebate / np.minimum(rows.room, -1e-9) / -2, prices))

    def stiffness(self) -> Floats:
        """By row: how far its price should move for one unit too many, so that all rows settle at a like pace."""
        groups, first_group = self._work.groups, self._work.first_group
        kw = np.array([max(group.machine.power_kw, group.on_kw) for group in groups], float)
        kw = np.maximum(kw, kw.mean() / 4) if kw.any() else kw + 1
        counts, by_resource = self._switches.size, np.zeros(first_group + len(groups))
        by_resource[POWER] = _POWER_PACE / (kw @ counts)
        by_resource[FIRST_POOL:first_group] = kw.mean()
        by_resource[first_group:] = np.sqrt(kw * kw.mean()) / counts
        return by_resource[self.rows.resource] / self.rows.hours

    def allowed(self, prices: Floats) -> Floats:
        """The nearest prices that give a true bound."""
        prices = np.maximum(prices, 0.0) * self.is_reached
        kernels.keep_within_budgets(self.rows, prices)
        return prices

    def bound(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at allowed prices, and by how much the relaxed plan passes each row."""
        layout, placings, scratch, cells = self._placer.layout, self._placer.placings, self._scratch, self._cells
        excess = np.zeros(len(prices))
        kernels.spread_prices(self.rows, prices, self.grid.prices, scratch.rate)
        kernels.price_placings(layout, placings, self._reach, cells, scratch)
        paths = kernels.cheapest_paths(layout, placings, self._reach, cells, scratch, self._chosen)
        if paths == np.inf:
            return paths, excess
        scratch.use.fill(0.0)
        kernels.add_use(layout, placings, self._chosen, scratch.use)
        machines = kernels.best_time_on(self._switches, layout.open_hours, cells, scratch)
        kernels.measure_excess(self.rows, cells, scratch, excess)
        terms = (paths, machines, -(prices * self.rows.room).sum(), -self._rebate)
        # The sums' rounding must not lift the bound above a plan that is the best there is.
        return float(sum(terms) - 1e-10 * sum(map(abs, terms))), excess
