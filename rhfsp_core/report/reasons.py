"""The explanations as a planner reads them."""

from collections.abc import Iterator
from typing import NamedTuple

from rhfsp_core.analysis.explanations.chain import Chain, Use
from rhfsp_core.analysis.explanations.holds import Hold
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.explanations.slip import Slip, Slips
from rhfsp_core.analysis.explanations.start import Start
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Problem
from rhfsp_core.report.sentences import duration, some_of
from rhfsp_core.report.wording import money

_LEAST_MONEY = 0.005
_SAVED_BY = {
    "Working": "Waits for cheaper hours",
    "Idling": "Waits so that its machine idles less",
    "Warming up": "Waits to save on warming up",
    "Solar": "Waits for solar power",
}
_USES: dict[Use, str] = {
    "own work": "its own steps",
    "other work": "other jobs",
    "changeover": "changeovers",
    "closed": "closed time",
    "min_wait": "waits between steps",
    "max_wait": "keeping queue-time limits",
    "limit": "the site's limit",
    "unforced": "waiting that no rule demands",
}


class Explanation(NamedTuple):
    headline: str
    details: list[str]


def step_name(problem: Problem, operation: int) -> str:
    job, step, _, _ = problem.operations[operation]
    return f"{job.name} step {step.number}"


class OperationInWords:
    def __init__(self, network: Network, operation: int) -> None:
        self._network, self._problem, self._operation = network, network.problem, operation
        self._run = network.run_of[operation]
        self._machine = self._problem.machines[network.machine[self._run]]
        self._start, self._end = network.spans[self._run]

    def why(self) -> Explanation:
        """The details follow the clock, and the headline is the last of them."""
        if self._network.is_running(self._operation):
            return Explanation("Running now", [f"It holds {self._machine.name} until {self._when(self._end)}."])
        start = Start(self._network, self._operation)
        holds = start.earliest.holds
        begins = [0, *(hold.until for hold in holds)]
        reasons = [self._held(start, hold, since) for hold, since in zip(holds, begins, strict=False)]
        if start.unforced:
            reasons.append(self._unforced(start))
        headline = reasons[-1][0] if reasons else "Starts as the plan begins"
        if (pinned := self._network.pinned_member(self._run)) is not None:
            headline = (
                "Pinned here" if pinned == self._operation else f"In a batch with the pinned {self._name(pinned)}"
            )
        return Explanation(headline, [detail for _, detail in reasons])

    def slip(self, slips: Slips) -> list[str]:
        """The tightest first."""
        if self._network.is_running(self._operation):
            return []
        end = slips.before_later_end[self._run]
        found = [(end, "the plan ends later")]
        if late := slips.before_late.get(self._run):
            job = self._problem.operations[late.operation].job
            is_late = self._network.span_of(late.operation)[1] > (job.due or 0)
            found.append((late, f"{job.name} is {'later still' if is_late else 'late'}"))
        rule = slips.before_broken_rule.get(self._run)
        if rule and rule.latest_start < max(slip.latest_start for slip, _ in found) and (broken := self._broken(rule)):
            found.append((rule, broken))
        lines = [
            f"{duration(slip.latest_start - self._start)} before {what}."
            if slip.latest_start > self._start
            else f"Any delay, and {what}."
            for slip, what in sorted(found, key=lambda each: each[0].latest_start)
        ]
        return [*lines, *self._own_max_wait()]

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

    def _held(self, start: Start, hold: Hold, since: int) -> tuple[str, str]:
        network, machine, until = self._network, self._machine.name, self._when(hold.until)
        other = self._operation if hold.operation is None else hold.operation
        number, its_run = self._problem.operations[other].step.number, network.run_of[other]
        match hold.cause:
            case "release":
                return "Waits for the job's release", f"The job is released at {until}."
            case "job":
                there = self._problem.machines[network.machine[its_run]].name
                return f"Waits for step {number}", f"Step {number} is on {there} until {until}."
            case "min_wait":
                least = to_seconds(self._problem.operations[self._operation].step.min_wait)
                return (
                    "Must wait after the step before",
                    f"It must wait {duration(least)} after the step before, until {until}.",
                )
            case "batch":
                return "Waits for its batch", f"{self._name(other)}, in the same batch, is ready at {until}."
            case "machine":
                work = some_of([self._name(member) for member in network.members(its_run)], 2)
                return f"Waits for {machine}", f"{machine} has {work} first, until {until}."
            case "changeover":
                (old, new), seconds = network.recipes(self._run), network.changeover(self._run)
                return (
                    "Waits for a changeover",
                    f"Changing from {old} to {new} takes {duration(seconds)}, until {until}.",
                )
            case "closed":
                return self._closed(since, hold.until)
            case "max_wait":
                most, follows = network.waits[other].most, start.earliest.moved.get(its_run, network.spans[its_run])[0]
                rule = f"must follow {f'within {duration(most)}' if most else 'at once'}"
                return (
                    "Held back by a queue-time limit",
                    f"{self._name(other)} {rule}, and cannot start before {self._when(follows)}.",
                )
            case "limit":
                assert start.breach
                moment, kw, limit = start.breach
                return (
                    "Waits for room under the site's limit",
                    f"It would take the site to {kw:,.0f} kW at {self._when(moment)}; the limit is {limit:,.0f} kW.",
                )

    def _closed(self, since: int, until: int) -> tuple[str, str]:
        network, machine = self._network, self._machine
        periods = network.accounts.timeline.periods
        if any(machine.is_named_by(row.target) and row.start < until <= row.end for row in self._problem.downtime):
            headline, state = f"Waits for {machine.name}'s downtime to end", f"{machine.name} is down"
        elif not any(period.start < until <= period.end for period in periods):
            headline, state = "Waits for hours with a price", "There is no price"
        else:
            headline, state = "Waits for the next shift", f"{machine.name} is off shift"
        too_short = network.open_time.seconds(network.machine[self._run], since, until)
        cannot_pause = " It cannot pause, and would not be done before." if too_short else ""
        return headline, f"{state} until {self._when(until)}.{cannot_pause}"

    def _unforced(self, start: Start) -> tuple[str, str]:
        saved, currency = sum(start.savings.values()), self._problem.currency
        along = [self._name(self._network.members(run)[0]) for run in sorted(start.earliest.moved) if run != self._run]
        could = f"It could start {duration(start.unforced)} sooner" + (f", with {some_of(along, 2)}" if along else "")
        if saved >= _LEAST_MONEY:
            part = max(start.savings, key=start.savings.__getitem__)
            headline = _SAVED_BY.get(part, "Waits to keep the peak down")
            detail = f"{could}. Waiting saves {money(saved, currency)}"
            detail += "." if part in _SAVED_BY else f", most of it on the {part[0].lower()}{part[1:]}."
        elif saved <= -_LEAST_MONEY:
            headline, detail = "Nothing holds it back", f"{could}, for {money(-saved, currency)} less."
        else:
            headline, detail = "Nothing holds it back", f"{could}, at the same cost."
        return "Keeps its published time" if start.keeps_published_time else headline, detail

    def _name(self, operation: int) -> str:
        return step_name(self._problem, operation)

    def _when(self, moment: int) -> str:
        """Without the day where that is the operation's own."""
        clock = self._problem.clock
        is_same_day = clock.day_label(moment) == clock.day_label(self._start)
        return f"{clock.wall(moment):%H:%M}" if is_same_day else clock.label(moment)


def why_late(problem: Problem, chain: Chain) -> Explanation:
    job, first, clock = problem.jobs[chain.job], chain.operations[0], problem.clock
    origin = {
        "start": "the plan's start",
        "release": f"the release of {problem.operations[first].job.name} ({clock.label(chain.begins)})",
        "pin": f"the pin of {step_name(problem, first)} ({clock.label(chain.begins)})",
    }[chain.origin]
    uses = ", ".join(f"{_USES[use]} {duration(seconds)}" for use, seconds in chain.seconds_by_use.most_common())
    details = [
        _bottleneck(problem, chain),
        f"The chain takes {duration(chain.ends - chain.begins)} from {origin}: {uses}.",
    ]
    return Explanation(f"{job.name} is {duration(chain.ends - (job.due or 0))} late", details)


def _bottleneck(problem: Problem, chain: Chain) -> str:
    if (found := chain.bottleneck) is None:
        longest = max(
            (each for each in chain.stretches if each.use == "own work"), key=lambda each: each.seconds, default=None
        )
        where = f" Its longest step is on {problem.machines[longest.machine].name}." if longest else ""
        return f"No queue holds it up.{where}"
    machines = [problem.machines[index] for index in found.machines]
    name = "the site's limit" if not machines else machines[0].name if len(machines) == 1 else machines[0].stage
    alone = f"Even in an empty plant it would be {duration(late)} late. " if (late := chain.lateness_alone) else ""
    return f"{alone}The bottleneck is {name}, where it loses {duration(found.seconds)}."
