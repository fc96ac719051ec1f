"""The decoder, right-shift and the timing as the method describes them, in plain Python and without shortcuts."""

import math
from bisect import bisect_left
from typing import NamedTuple

from rhfsp_core.model.calendar import first_seconds, open_spans, parts_within
from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.pools import pool_names, supply
from rhfsp_core.model.status import last_recipes, operation_status, operation_waits, running_ends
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


class Run(NamedTuple):
    """A batch, one step, or a task of upkeep, which is numbered after the steps."""

    members: tuple
    machine: int
    start: int = 0
    end: int = 0
    changeover: tuple = ()


class NaiveTiming(NaiveShop):
    """When a run may start under every rule but the site's limit. Runs are listed in the order of their queues."""

    def __init__(self, problem, until):
        super().__init__(problem, until, grid=None)
        self.steps = [operation.step for operation in problem.operations]
        self.status, self.waits = operation_status(problem), operation_waits(problem)
        self.running = {index for index, row in enumerate(self.status) if row and row.status == "running"}
        self.crews = {row.name for row in problem.crews}
        self.supply = {name: supply(problem, name, until) for name in pool_names(problem)}
        self.links = []
        """Further pairs of steps of which the second must follow the first."""
        self.awaited = [list(self._awaited(step)) for step in self.steps]

    def _awaited(self, step):
        """Each step of another job, as its index if it is still to end, and otherwise with its end."""
        to_do = {(each.job.name, each.step.number): index for index, each in enumerate(self.problem.operations)}
        for name, number in step.after:
            for job in (job for job in self.problem.jobs if name in (job.name, job.order)):
                other = next(each for each in job.steps[::-1] if number in (None, each.number))
                row = self.problem.status_of(job, other)
                yield to_do.get((job.name, other.number)), (row.end or 0) if row else 0

    def running_runs(self):
        on = {index: self.problem.machine_index[self.status[index].machine] for index in sorted(self.running)}
        ends = running_ends(self.problem).items()
        return [Run(tuple(index for index in on if on[index] == machine), machine, 0, end) for machine, end in ends]

    def runs_of(self, plan, timing):
        runs = {}
        for index, place in enumerate(
            zip(*(each.tolist() for each in (timing.start, timing.end, plan.machine)), strict=True)
        ):
            runs.setdefault(place, []).append(index)
        found = []
        for (start, end, machine), members in sorted(runs.items()):
            found.append(run := Run(tuple(members), machine, start, end))
            if (begins := int(timing.changeover_start[members[0]])) >= 0:
                seconds = self.changeover_before(found, run)
                found[-1] = run._replace(changeover=self.fit(machine, begins, seconds, True))
        for number, (task, start) in enumerate(
            zip(self.problem.upkeep, timing.upkeep_start, strict=True), len(self.steps)
        ):
            found.append(Run((number,), self.problem.machine_index[task.machine], start, start + task.duration))
        return found

    def task(self, run):
        return self.problem.upkeep[run.members[0] - len(self.steps)] if run.members[0] >= len(self.steps) else None

    def seconds(self, run):
        return max(self.durations[member][run.machine] for member in run.members)

    def span(self, run, ready):
        if task := self.task(run):
            return ready, ready + task.duration
        return self.fit(run.machine, ready, self.seconds(run), self.problem.machines[run.machine].can_pause)

    def before(self, runs, run):
        queue = [each for each in runs if each.machine == run.machine and not self.task(each)]
        return queue[place - 1] if (place := [each.members for each in queue].index(run.members)) else None

    def changeover_before(self, runs, run):
        operations, before = self.problem.operations, self.before(runs, run)
        old = operations[before.members[0]].recipe if before else last_recipes(self.problem).get(run.machine)
        return self.changeovers[run.machine].seconds(old, operations[run.members[0]].recipe)

    def window(self, run):
        """The first and the last start."""
        if task := self.task(run):
            return max(0, task.as_pinned.start), task.as_pinned.end - task.duration
        rows = [self.status[member] for member in run.members]
        pins = [row.start for row in rows if row and row.status == "pinned" and row.start is not None]
        return max([*(self.waits[member].release for member in run.members), *pins]), min(pins, default=math.inf)

    def has_its_pieces(self, giver, lots, lag, run):
        if giver.members[0] in self.running or any(
            self.problem.machines[each.machine].batch_capacity for each in (giver, run)
        ):
            lots = 1
        if lots == 1:
            return run.start >= giver.end + lag
        machines = (giver.machine, run.machine)
        pauses = any(self.problem.machines[m].can_pause and self.open[m] != ((0, self.until),) for m in machines)
        for lot in range(lots):
            begun = self.fit(run.machine, run.start, self.seconds(run) * lot // lots + 1, True)[1] - 1
            handed_on = self.fit(giver.machine, giver.start, math.ceil(self.seconds(giver) * (lot + 1) / lots), True)[1]
            # Without pauses, a lot in the middle can only seem to bind, by a second of rounding.
            if begun + (0 < lot < lots - 1 and not pauses) < handed_on + lag:
                return False
        return True

    def is_late_enough(self, run_of, run):
        """Whether the run comes after all that it waits for, and leaves no later step waiting too long."""
        for member in () if self.task(run) else run.members:
            lag, operations = to_seconds(self.steps[member].min_wait), self.problem.operations
            lots = self.steps[member - 1].transfer_lots
            is_first = member == 0 or operations[member - 1].job is not operations[member].job
            if not (is_first or self.has_its_pieces(run_of[member - 1], lots, lag, run)):
                return False
            if any(
                run.start < (end if other is None else run_of[other].end) + lag for other, end in self.awaited[member]
            ):
                return False
            if any(run.start < run_of[giver].end for giver, taker in self.links if taker == member):
                return False
            for later, waits in enumerate(self.waits):
                is_tied = waits.most is not None and waits.most_from == member and later in run_of
                if is_tied and run_of[later].start > run.end + waits.most:
                    return False
        return True

    def claims(self, run):
        """What it holds, as name, start, end and amount. A machine's name is its index, and stock is held for good."""
        yield from self.changeover_claims(run)
        if self.problem.upkeep:
            yield run.machine, run.start, run.end, 1
        if task := self.task(run):
            yield from ((name, run.start, run.end, amount) for name, amount in task.needs)
            return
        host, steps = self.problem.machines[run.machine], [self.steps[member] for member in run.members]
        attended = to_seconds(max(step.load_hours or 0 for step in steps) or host.load_hours or 0)
        loading = first_seconds(parts_within(self.open[run.machine], run.start, run.end), attended)
        is_running = run.members[0] in self.running
        for owner in (host, *steps):
            yield from self.holding(run.machine, owner.needs, run.start, run.end)
            if loading and not is_running:
                yield from self.holding(run.machine, owner.load_needs, run.start, loading[-1][1])
        for step in steps:
            yield from ((name, run.start, math.inf, amount) for name, amount in step.uses if not is_running)
            yield from ((name, run.end, math.inf, -amount) for name, amount in step.makes)

    def changeover_claims(self, run):
        if run.changeover:
            if self.problem.upkeep:
                yield run.machine, *run.changeover, 1
            for owner in (self.problem.machines[run.machine], *(self.steps[member] for member in run.members)):
                yield from self.holding(run.machine, owner.changeover_needs, *run.changeover)

    def holding(self, machine, needs, start, end):
        for name, amount in needs:
            for part in parts_within(self.open[machine], start, end) if name in self.crews else [(start, end)]:
                yield name, *part, amount

    def there(self, name, moment):
        if name in self.supply:
            return next(stretch.there for stretch in self.supply[name] if stretch.end > moment)
        stock = [row.quantity for row in self.problem.materials if row.material == name and row.at <= moment]
        return 1 if isinstance(name, int) else sum(stock)

    def is_met(self, wanted, others):
        for name, start, end, _ in (claim for claim in wanted if claim[3] > 0):
            same = [claim for claim in (*wanted, *others) if claim[0] == name]
            changes = [*(claim[1] for claim in same), *(stretch.start for stretch in self.supply.get(name, ()))]
            for moment in (moment for moment in changes if start <= moment < end):
                if sum(amount for _, a, b, amount in same if a <= moment < b) > self.there(name, moment) + 1e-6:
                    return False
        return True

    def moments_from(self, ready, others):
        """Then, and whenever more of anything becomes free."""
        changes = {stretch.start for own in self.supply.values() for stretch in own}
        changes |= {row.at for row in self.problem.materials} | {edge for claim in others for edge in claim[1:3]}
        return [ready, *sorted(moment for moment in changes if ready < moment < self.until // 2)]

    def earliest(self, runs, run, floor=0, shares=True):
        """The run at its first times from `floor` on while the others stay, or None. `shares` heeds the pools."""
        run_of, run = {member: each for each in runs for member in each.members}, run._replace(changeover=())
        others = [claim for each in runs if shares and each.members != run.members for claim in self.claims(each)]
        ready, changeover = max(floor, self.window(run)[0]), ()
        if not self.task(run):
            free = before.end if (before := self.before(runs, run)) else 0
            if seconds := self.changeover_before(runs, run):
                spans = (self.fit(run.machine, moment, seconds, True) for moment in self.moments_from(free, others))
                wanted = ((span, list(self.changeover_claims(run._replace(changeover=span)))) for span in spans if span)
                changeover = next((span for span, claims in wanted if not shares or self.is_met(claims, others)), None)
            if changeover is None:
                return None
            ready = max(ready, changeover[1] if changeover else free)

        def timed(moment):
            return Run(run.members, run.machine, *span) if (span := self.span(run, moment)) else None

        def is_late_enough(moment):
            return not (tried := timed(moment)) or self.is_late_enough(run_of, tried)

        if not is_late_enough(ready):
            ready = bisect_left(range(self.until // 2), True, min(ready, self.until // 2), key=is_late_enough)
        for tried in filter(None, map(timed, self.moments_from(ready, others))):
            if not shares or self.is_met(list(self.claims(tried)), others):
                return tried._replace(changeover=changeover)
        return None

    def pushed(self, runs, ends_by, shares=True):
        """With every run put off until it keeps the rules, or None if that takes a step beyond `ends_by`."""
        runs, before = list(runs), None
        while [run[:4] for run in runs] != before:
            before = [run[:4] for run in runs]
            for place, run in enumerate(runs):
                if run.members[0] not in self.running:
                    runs[place] = run = self.earliest(runs, run, run.start, shares)
                if not run or (run.end > ends_by and not self.task(run)):
                    return None
        return runs

    def shortest(self, runs, ends_by):
        """The least makespan up to `ends_by`, or None, of all the ways to append the rest as early as it can be."""
        placed, best = {member for run in runs for member in run.members}, None
        left = [number for number in range(len(self.steps) + len(self.problem.upkeep)) if number not in placed]
        if not left:
            return max(run.end for run in runs if not self.task(run))
        for longer in (longer for number in left for longer in self.appended(runs, number, placed)):
            last = self.earliest(longer, longer[-1], longer[-1].start)
            longer = last and self.pushed([*longer[:-1], last], ends_by)
            keeps_windows = longer and all(run.start <= self.window(run)[1] for run in longer)
            if keeps_windows and (found := self.shortest(longer, ends_by)):
                best, ends_by = found, found - 1
        return best

    def appended(self, runs, number, placed):
        operations = self.problem.operations
        if task := self.task(Run((number,), 0)):
            yield [*runs, Run((number,), self.problem.machine_index[task.machine])]
            return
        job = operations[number].job
        own = [number - 1] * (number > 0 and operations[number - 1].job is job)
        if not placed.issuperset([*own, *(other for other, _ in self.awaited[number] if other is not None)]):
            return
        for machine in self.durations[number]:
            host, last = self.problem.machines[machine], runs[-1] if runs else None
            if host.has_room_for(job.batch_places):
                yield [*runs, Run((number,), machine)]
            if last and last.machine == machine and host.batch_capacity and not self.task(last):
                members = (*last.members, number)
                has_room = host.has_room_for(sum(operations[member].job.batch_places for member in members))
                if has_room and operations[last.members[0]].recipe == operations[number].recipe:
                    yield [*runs[:-1], last._replace(members=members)]
