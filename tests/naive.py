"""The decoder and right-shift as the method describes them, in plain Python and without shortcuts."""

from rhfsp_core.model.calendar import open_spans, parts_within
from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.tariff import price_periods


class NaiveShop:
    """A plan is a list of [machine, start, end], by operation. Right-shift tries every `grid` seconds."""

    def __init__(self, problem, until, grid):
        self.problem, self.grid = problem, grid
        self.periods = price_periods(problem, until)
        self.open = open_spans(problem, until)
        self.until = until
        self.durations = [problem.durations(operation.step) for operation in problem.operations]
        self.changeovers = changeover_rules(problem)

    def open_seconds(self, machine, start, end):
        return sum(b - a for a, b in parts_within(self.open[machine], start, end))

    def cost_of_one_kw(self, machine, start, end):
        total = 0.0
        for opens, closes in parts_within(self.open[machine], start, end):
            for period in self.periods:
                if period.start >= closes:
                    break
                if period.end > opens:
                    total += period.price * (min(closes, period.end) - max(opens, period.start)) / HOUR
        return total

    def fit(self, machine, ready, duration, may_pause):
        start, left = None, duration
        for opens, closes in parts_within(self.open[machine], ready, self.until):
            if may_pause or closes - opens >= duration:
                start = opens if start is None else start
                if closes - opens >= left:
                    return start, opens + left
                left -= closes - opens
        return None

    def changeover(self, machine, earlier, later):
        families = (self.problem.operations[index].recipe for index in (earlier, later))
        return self.changeovers[machine].seconds(*families)

    def has_room(self, machine, earlier, end, later, start):
        return end <= start and self.open_seconds(machine, end, start) >= self.changeover(machine, earlier, later)

    def first_fit_after(self, plan, earlier, machine, index, ready):
        free = 0 if earlier is None else plan[earlier][2]
        if earlier is not None and (seconds := self.changeover(machine, earlier, index)):
            free = self.fit(machine, free, seconds, True)[1]
        return self.fit(
            machine, max(ready, free), self.durations[index][machine], self.problem.machines[machine].can_pause
        )

    def earliest_on(self, plan, queue, machine, index, ready):
        for earlier, later in zip([None, *queue], [*queue, None], strict=True):
            times = self.first_fit_after(plan, earlier, machine, index, ready)
            if times and (later is None or self.has_room(machine, index, times[1], later, plan[later][1])):
                return times
        return None

    def decode(self, order):
        problem = self.problem
        plan, queues = [None] * len(problem.operations), [[] for _ in problem.machines]
        for job in order:
            ready = problem.jobs[job].release
            for index, operation in enumerate(problem.operations):
                if operation.job_index == job:
                    options = [
                        (times[1], duration, problem.machines[machine].power_kw, machine, times[0])
                        for machine, duration in self.durations[index].items()
                        if (times := self.earliest_on(plan, queues[machine], machine, index, ready))
                    ]
                    ready, _, _, machine, start = min(options)
                    plan[index] = [machine, start, ready]
                    queues[machine] = sorted([*queues[machine], index], key=lambda other: plan[other][1])
        for index in sorted(range(len(plan)), key=lambda index: plan[index][1]) if problem.changeovers else ():
            (job, step, _, _), machine = problem.operations[index], plan[index][0]
            ready = job.release if step is job.steps[0] else plan[index - 1][2]
            ahead = queues[machine][: queues[machine].index(index)][-1:]
            plan[index][1:] = self.first_fit_after(plan, ahead[0] if ahead else None, machine, index, ready)
        return plan, queues

    def cost_around(self, plan, queue, index, makespan):
        """The machine's bill, but for the work of its other operations."""
        machine, start, end = plan[index]
        kw = self.problem.machines[machine]
        on = (0, makespan) if self.problem.idle == "always" else (plan[queue[0]][1], plan[queue[-1]][2])
        idle = self.cost_of_one_kw(machine, *on) if index in (queue[0], queue[-1]) else 0
        return (kw.power_kw - kw.idle_kw) * self.cost_of_one_kw(machine, start, end) + kw.idle_kw * idle

    def right_shift(self, plan, queues):
        makespan = max(end for _, _, end in plan)
        for index in sorted(range(len(plan)), key=lambda index: -plan[index][2]):
            (machine, first_start, _), (job, step, _, _) = plan[index], self.problem.operations[index]
            queue, duration = queues[machine], self.durations[index][machine]
            limit = (
                plan[index + 1][1]
                if step is not job.steps[-1]
                else makespan
                if job.due is None
                else min(makespan, job.due)
            )
            later = queue[queue.index(index) + 1 :][:1]
            best, lowest = plan[index], self.cost_around(plan, queue, index, makespan)
            for ready in range(first_start + self.grid, limit, self.grid):
                times = self.fit(machine, ready, duration, self.problem.machines[machine].can_pause)
                if (
                    not times
                    or times[1] > limit
                    or not all(self.has_room(machine, index, times[1], o, plan[o][1]) for o in later)
                ):
                    break
                plan[index] = [machine, *times]
                if (cost := self.cost_around(plan, queue, index, makespan)) <= lowest + 1e-9:
                    best, lowest = plan[index], min(cost, lowest)
            plan[index] = best
        return plan
