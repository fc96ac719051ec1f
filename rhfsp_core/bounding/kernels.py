"""One round of the relaxation: at given prices, each job takes its cheapest path and each machine its best time on."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.bounding.limits import Rows
from rhfsp_core.bounding.placings import Layout, Placings, Reach
from rhfsp_core.bounding.work import DEAR_POWER, PAID_POWER, POWER
from rhfsp_core.engine.jit import kernel
from rhfsp_core.model.meter import Floats, Integers


class Scratch(NamedTuple):
    rate: Floats
    """By resource and cell: money per hour for one unit."""
    use: Floats
    """By resource and cell: units times hours."""
    cost: Floats
    """By placing."""
    best: Floats
    """By a task's place in its chain, and edge: the least that the chain costs so far if the task has left by then."""
    ready: Floats
    """Like `best`, for the tasks before this one, if this one enters at that edge."""
    hourly: Floats
    total: Floats


@kernel
def spread_prices(rows: Rows, prices: Floats, electricity: Floats, rate: Floats) -> None:
    for resource in range(rate.shape[0]):
        for cell in range(rate.shape[1]):
            rate[resource, cell] = electricity[cell] if resource == POWER else 0.0
    for row in range(len(prices)):
        for cell in range(rows.first_cell[row], rows.end_cell[row]):
            rate[rows.resource[row], cell] += rows.sign[row] * prices[row]
    for cell in range(rate.shape[1]):
        rate[DEAR_POWER, cell], rate[PAID_POWER, cell] = max(rate[POWER, cell], 0.0), min(rate[POWER, cell], 0.0)


@kernel
def price_placings(layout: Layout, placings: Placings, reach: Reach, cells: int, scratch: Scratch) -> None:
    hourly, total = scratch.hourly, scratch.total
    for way in range(len(layout.way_group)):
        if layout.way_is_new[way]:
            for cell in range(cells):
                hourly[cell] = 0.0
            for draw in range(layout.first_draw[way], layout.first_draw[way + 1]):
                rate, amount = scratch.rate[layout.draw_resource[draw]], layout.draw_amount[draw]
                for cell in range(cells):
                    hourly[cell] += amount * rate[cell]
            open_hours, so_far = layout.open_hours[layout.way_group[way]], 0.0
            for cell in range(cells):
                total[cell] = so_far
                so_far += hourly[cell] * open_hours[cell]
        for placing in range(np.uint64(layout.first_placing[way]), np.uint64(reach.way_end[way])):
            first, last = placings.start_cell[placing], placings.end_cell[placing]
            before = total[first] + hourly[first] * placings.start_hours[placing]
            scratch.cost[placing] = total[last] + hourly[last] * placings.end_hours[placing] - before


@kernel
def cheapest_paths(
    layout: Layout, placings: Placings, reach: Reach, cells: int, scratch: Scratch, chosen: Integers
) -> float:
    """What all chains cost, or infinity if one does not fit. Fills `chosen` with each task's way and placing."""
    cost, enters, leaves, total = scratch.cost, placings.enters, placings.leaves, 0.0
    for chain in range(len(layout.first_task) - 1):
        first_task, length = layout.first_task[chain], layout.first_task[chain + 1] - layout.first_task[chain]
        for place in range(length):
            task, best, ready = first_task + place, scratch.best[place], scratch.ready[place]
            before, left_by = scratch.best[place - 1], layout.left_by[layout.task_wait[task]]
            if place == 0:
                for edge in range(cells + 1):
                    ready[edge] = 0.0
            elif layout.task_wait[task]:
                for edge in range(cells + 1):
                    ready[edge] = np.inf if left_by[edge] < 0 else before[min(left_by[edge], cells)]
            else:
                ready = before
            for edge in range(cells + 1):
                best[edge] = np.inf
            for option in range(layout.first_option[task], layout.first_option[task + 1]):
                for placing in range(np.uint64(reach.option_first[option]), np.uint64(reach.option_end[option])):
                    value, known = ready[enters[placing]] + cost[placing], best[leaves[placing]]
                    best[leaves[placing]] = value if value < known else known
            least = np.inf
            for edge in range(cells + 1):
                least = best[edge] if best[edge] < least else least
                best[edge] = least
        total += scratch.best[length - 1, cells]
        if not total < np.inf:
            return np.inf
        edge = cells
        for place in range(length - 1, -1, -1):
            task, best = first_task + place, scratch.best[place]
            ready = scratch.best[place - 1] if place and not layout.task_wait[task] else scratch.ready[place]
            while edge and best[edge - 1] == best[edge]:
                edge -= 1
            for option in range(layout.first_option[task], layout.first_option[task + 1]):
                low, high = reach.option_first[option], reach.option_end[option]
                while low < high:
                    middle = (low + high) // 2
                    low, high = (middle + 1, high) if leaves[middle] < edge else (low, middle)
                while low < reach.option_end[option] and leaves[low] == edge:
                    if ready[enters[low]] + cost[low] == best[edge]:
                        chosen[task, 0], chosen[task, 1] = layout.option_way[option], low
                    low += 1
            edge = min(layout.left_by[layout.task_wait[task], enters[chosen[task, 1]]], cells)
    return total


@kernel
def add_use(layout: Layout, placings: Placings, chosen: Integers, use: Floats) -> None:
    for task in range(len(chosen)):
        way, placing = chosen[task, 0], chosen[task, 1]
        first, last = np.int64(placings.start_cell[placing]), np.int64(placings.end_cell[placing])
        open_hours = layout.open_hours[layout.way_group[way]]
        for draw in range(layout.first_draw[way], layout.first_draw[way + 1]):
            used, amount = use[layout.draw_resource[draw]], layout.draw_amount[draw]
            for cell in range(first, last):
                used[cell] += amount * open_hours[cell]
            used[first] -= amount * placings.start_hours[placing]
            used[last] += amount * placings.end_hours[placing]


class Switches(NamedTuple):
    """By group of machines."""

    size: Floats
    on_kw: Floats
    spare_kw: Floats
    rule: Integers


ONE_STRETCH, ANY_CELLS, FROM_THE_START = range(3)


@kernel
def best_time_on(switches: Switches, open_hours: Floats, cells: int, scratch: Scratch) -> float:
    """What the machines pay for being on, less what they earn at their own prices. Adds to `scratch.use`."""
    rate, use, shared = scratch.rate, scratch.use, scratch.total
    first_group, total = len(rate) - len(open_hours), 0.0
    for cell in range(cells):
        shared[cell] = 0.0
    # Those that are on from the start all go off together, so the first pass only finds that moment.
    for is_last_pass in (False, True):
        shared_end, so_far, least = 0, 0.0, 0.0
        for cell in range(cells):
            so_far += shared[cell]
            if so_far < least:
                shared_end, least = cell + 1, so_far
        for group in range(len(open_hours)):
            rule, count, kw = switches.rule[group], switches.size[group], switches.on_kw[group]
            if not is_last_pass and rule != FROM_THE_START:
                continue
            own, cost = first_group + group, scratch.hourly
            begin, first, end, so_far, least = 0, 0, 0, 0.0, 0.0
            for cell in range(cells):
                cost[cell] = count * open_hours[group, cell] * (kw * rate[POWER, cell] - rate[own, cell])
                shared[cell] += cost[cell]
                if so_far > 0:
                    begin, so_far = cell, 0.0
                so_far += cost[cell]
                if so_far < least:
                    first, end, least = begin, cell + 1, so_far
            if rule == FROM_THE_START:
                first, end = 0, shared_end
            for cell in range(cells * is_last_pass):
                hours = count * open_hours[group, cell]
                if cost[cell] < 0 if rule == ANY_CELLS else first <= cell < end:
                    total += cost[cell]
                    use[own, cell] -= hours
                    use[POWER, cell] += kw * hours
                total += switches.spare_kw[group] * hours * rate[PAID_POWER, cell]
                use[PAID_POWER, cell] += switches.spare_kw[group] * hours
    return total


@kernel
def measure_excess(rows: Rows, cells: int, scratch: Scratch, excess: Floats) -> None:
    """By how much each row is passed. Rows beyond the deadline have no use and no room."""
    use = scratch.use
    for cell in range(cells):
        use[POWER, cell] += use[PAID_POWER if scratch.rate[POWER, cell] < 0 else DEAR_POWER, cell]
    for row in range(len(excess)):
        used = 0.0
        for cell in range(rows.first_cell[row], rows.end_cell[row]):
            used += use[rows.resource[row], cell]
        excess[row] = rows.sign[row] * used - rows.room[row] if rows.first_cell[row] < cells else 0.0


@kernel
def keep_within_budgets(rows: Rows, prices: Floats) -> None:
    """Lower a budget's prices alike until they fit it (Michelot's projection). None may be negative to begin with."""
    for budget in range(len(rows.budget)):
        first, end, cut = rows.budget_rows[budget, 0], rows.budget_rows[budget, 1], 0.0
        while True:
            spent, hours = 0.0, 0.0
            for row in range(first, end):
                if prices[row] > cut:
                    spent += prices[row] * rows.hours[row]
                    hours += rows.hours[row]
            if hours == 0 or (spent - rows.budget[budget]) / hours <= cut:
                break
            cut = (spent - rows.budget[budget]) / hours
        for row in range(first, end):
            prices[row] = max(prices[row] - cut, 0.0)
