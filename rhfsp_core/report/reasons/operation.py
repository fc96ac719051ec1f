"""Why a step or a task of upkeep starts when it does, and how long it may slip."""

from collections.abc import Callable, Iterator

from rhfsp_core.analysis.explanations.holds import Cause
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.explanations.slip import Slips
from rhfsp_core.analysis.explanations.start import Start
from rhfsp_core.analysis.timetable import Slip
from rhfsp_core.report.reasons import of_closures, of_jobs, of_machines, of_pools
from rhfsp_core.report.reasons.subject import Explanation, Held, moment_text, step_name
from rhfsp_core.report.sentences import duration, some_of
from rhfsp_core.report.wording import amounts_text, money

_WORDS: dict[Cause, Callable[[Held], Explanation]] = {
    "release": of_jobs.release,
    "job": of_jobs.step_before,
    "part": of_jobs.part,
    "lots": of_jobs.transfer_lots,
    "min_wait": of_jobs.min_wait,
    "max_wait": of_jobs.max_wait,
    "batch": of_machines.batch,
    "machine": of_machines.queue,
    "changeover": of_machines.changeover,
    "limit": of_machines.site_limit,
    "closed": of_closures.closed,
    "window": of_pools.window,
    "pool": of_pools.pool,
}
_LEAST_MONEY = 0.005
_SAVED_BY = {
    "Working": "Waits for cheaper hours",
    "Idling": "Waits so that its machine idles less",
    "Warming up": "Waits to save on warming up",
    "Solar": "Waits for solar power",
    "Labour": "Waits to save wages",
}


class OperationInWords:
    def __init__(self, network: Network, operation: int) -> None:
        self._network, self._problem, self._operation = network, network.problem, operation
        self._run = network.run_of[operation]
        self._start, self._end = network.spans[self._run]

    def why(self) -> Explanation:
        """The details follow the clock, and the headline is that of the last of them."""
        if self._network.is_running(self._operation):
            machine = self._problem.machines[self._network.machine[self._run]].name
            return Explanation("Running now", [f"It holds {machine} until {self._when(self._end)}."])
        start = Start(self._network, self._operation)
        reasons = [_WORDS[held.hold.cause](held) for held in _each_once(start)]
        if start.unforced:
            reasons.append(self._unforced(start))
        headline = reasons[-1].headline if reasons else "Starts as the plan begins"
        if (pinned := self._network.pinned_member(self._run)) is not None:
            headline = (
                "Pinned here" if pinned == self._operation else f"In a batch with the pinned {self._name(pinned)}"
            )
        return Explanation(headline, [line for reason in reasons for line in reason.details])

    def slip(self, slips: Slips) -> list[str]:
        """Of a step. The tightest comes first."""
        if self._network.is_running(self._operation):
            return []
        found = [(slips.before_later_end[self._operation], "the plan ends later")]
        if late := slips.before_late.get(self._operation):
            job = self._problem.operations[late.operation].job
            lots = (
                own[-1] for each, own in self._problem.open_jobs.items() if self._problem.jobs[each].order == job.order
            )
            is_late = any(self._network.span_of(last)[1] > (job.due or 0) for last in lots)
            found.append((late, f"{job.order} is {'later still' if is_late else 'late'}"))
        rule = slips.before_broken_rule.get(self._operation)
        if rule and rule.latest_start < max(slip.latest_start for slip, _ in found) and (broken := self._broken(rule)):
            found.append((rule, broken))
        lines = [
            f"{duration(slip.latest_start - self._start)} before {what}."
            if slip.latest_start > self._start
            else f"Any delay, and {what}."
            for slip, what in sorted(found, key=lambda each: each[0].latest_start)
        ]
        return [*lines, *self._own_max_wait(), *self._left_aside(slips)]

    def leeway(self) -> list[str]:
        """Of a task of upkeep: where else it may lie."""
        placed, label = self._network.task(self._operation), self._problem.clock.label
        assert placed
        task, last = placed.task, Start(self._network, self._operation).last_free
        return [
            f"Anywhere from {label(max(0, task.start))} to {label(task.end)}, in open or closed time.",
            f"It needs {task.machine} to itself." + f" It also holds: {amounts_text(task.needs)}." * bool(task.needs),
            f"The last free place for it starts {label(last)}."
            if last > self._start
            else "No later place is free, so other work would give way.",
        ]

    def _left_aside(self, slips: Slips) -> Iterator[str]:
        problem = self._problem
        has = {
            "people": problem.crews,
            "some tools": not slips.counts_all_tools,
            "upkeep": problem.upkeep,
            "the site's limit": problem.has_site_limit,
        }
        if names := [name for name, is_there in has.items() if is_there]:
            yield f"Not counted: {', '.join(names)}."

    def _broken(self, slip: Slip) -> str | None:
        network, run = self._network, self._network.run_of[slip.operation]
        if network.pinned_member(run) == slip.operation:
            return None if run == self._run else f"it pushes the pinned {self._name(slip.operation)}"
        return None if slip.operation == self._operation else f"{self._name(slip.operation)} waits too long"

    def _own_max_wait(self) -> Iterator[str]:
        waits, (job, step, _, _) = self._network.waits[self._operation], self._problem.operations[self._operation]
        if waits.most is not None:
            began = waits.began if waits.most_from is None else self._network.span_of(waits.most_from)[1]
            origin = step.wait_from or job.steps[job.steps.index(step) - 1].number
            spare, limit = began + waits.most - self._start, f"its queue-time limit after step {origin}"
            if spare < 0:
                yield f"It already passes {limit} by {duration(spare)}."
            else:
                yield f"{duration(spare)} of {limit} is left." if spare else f"It uses all of {limit}."

    def _unforced(self, start: Start) -> Explanation:
        saved, currency = sum(start.savings.values()), self._problem.currency
        along = [self._name(self._network.members(run)[0]) for run in sorted(start.earliest.moved) if run != self._run]
        could = f"It could start {duration(start.unforced)} sooner" + (f", with {some_of(along, 2)}" if along else "")
        if saved >= _LEAST_MONEY:
            part = max(start.savings, key=start.savings.__getitem__)
            headline, wages = _SAVED_BY.get(part, "Waits to keep the peak down"), start.savings.get("Labour", 0.0)
            detail = f"{could}. Waiting saves {money(saved, currency)}"
            if part not in _SAVED_BY:
                detail += f", most of it on the {part[0].lower()}{part[1:]}"
            elif abs(wages) >= _LEAST_MONEY:
                detail += self._split(wages, saved - wages)
            detail += "."
        elif saved <= -_LEAST_MONEY:
            headline, detail = "Nothing holds it back", f"{could}, for {money(-saved, currency)} less."
        else:
            headline, detail = "Nothing holds it back", f"{could}, at the same cost."
        return Explanation("Keeps its published time" if start.keeps_published_time else headline, [detail])

    def _split(self, wages: float, electricity: float) -> str:
        if abs(electricity) < _LEAST_MONEY:
            return " in wages"
        first, second = (
            f"{money(abs(saved), self._problem.currency)} {'less' if saved > 0 else 'more'} {name}"
            for saved, name in sorted([(wages, "in wages"), (electricity, "for electricity")], reverse=True)
        )
        return f": {first}, and {second}"

    def _name(self, operation: int) -> str:
        return step_name(self._problem, operation)

    def _when(self, moment: int) -> str:
        return moment_text(self._problem, moment, self._start)


def _each_once(start: Start) -> list[Held]:
    """Closed time and each pool can hold an operation again and again. They are told where they do so last."""
    found: dict[tuple[Cause, object], Held] = {}
    since = 0
    for hold in start.earliest.holds:
        key = hold.cause, hold.pool[:2] if hold.pool else None
        earlier = found.pop(key, None)
        found[key] = Held(start, hold, [*(earlier.waits if earlier else []), (since, hold.until)])
        since = hold.until
    return list(found.values())
