"""The rules along a job: its release, the order of its steps, what they wait for, its due date, and the deadline."""

from collections import defaultdict
from collections.abc import Collection

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.problem import Job, Problem
from rhfsp_core.verifier.placed import Placed, length_text


class RouteRules:
    def __init__(self, problem: Problem, running: Collection[int]) -> None:
        self._problem = problem
        self._not_before: list[tuple[int, int, str]] = []
        """An operation, its earliest start and the reason."""
        self._least: list[tuple[int, int]] = []
        """An operation, and the seconds that it waits at least after the one before."""
        self._most: list[tuple[int, int, int]] = []
        """An operation, an earlier one, and the seconds between them at most. A wait from a done step is soft."""
        for job_index, indices in problem.open_jobs.items():
            self._add_job(job_index, indices)
        self._after: list[tuple[int, int, int]] = []
        """An operation, one of another job, and the seconds between them at least."""
        if waiting := [i for i, each in enumerate(problem.operations) if each.step.after and i not in running]:
            self._add_after(waiting)
        self._in_lots = {
            index
            for index, _ in self._least
            if problem.operations[index - 1].step.transfer_lots > 1 and index - 1 not in running
        }

    def _add_after(self, waiting: list[int]) -> None:
        """An order's name stands for all of its lots."""
        problem, jobs_named = self._problem, defaultdict[str, list[Job]](list)
        index_of = {(each.job.name, each.step.number): index for index, each in enumerate(problem.operations)}
        for job in problem.jobs:
            for name in {job.name, job.order}:
                jobs_named[name].append(job)
        for index in waiting:
            own, step, _, _ = problem.operations[index]
            least = to_seconds(step.min_wait)
            for name, number in step.after:
                others = [
                    (job, each)
                    for job in jobs_named[name]
                    for each in (job.steps[-1:] if number is None else job.steps)
                    if number in (None, each.number)
                ]
                if not others:
                    raise BrokenPlanError(f"{own.name} step {step.number} waits for a step of {name} that is unknown.")
                for job, other in others:
                    if (job.name, other.number) in index_of:
                        self._after.append((index, index_of[job.name, other.number], least))
                    else:
                        ended = (row.end or 0) if (row := problem.status_of(job, other)) else 0
                        reason = f"its wait after {job.name} step {other.number} is over"
                        self._not_before.append((index, ended + least, reason))

    def overlapping(self, placed: Placed) -> set[int]:
        """The operations that take their pieces in lots from the one before. A batch machine has no part in that."""
        machines = self._problem.machines
        return {
            index
            for index in self._in_lots
            if all(machines[placed.machines[each]].batch_capacity is None for each in (index - 1, index))
        }

    def _add_job(self, job_index: int, indices: range) -> None:
        problem, job = self._problem, self._problem.jobs[job_index]
        done, steps = job.steps[: -len(indices)], job.steps[-len(indices) :]
        index_of = {step.number: index for step, index in zip(steps, indices, strict=True)}
        row = problem.status_of(job, steps[0])
        is_running = row is not None and row.status == "running"
        if job.release > 0 and (unstarted := indices[is_running:]):
            self._not_before.append((unstarted[0], job.release, "the job is released"))
        if not is_running:
            self._not_before.append((indices[0], 0, "the plan begins"))
            if done:
                ended = (row.end or 0) if (row := problem.status_of(job, done[-1])) else 0
                reason = f"its wait after step {done[-1].number} is over"
                self._not_before.append((indices[0], ended + to_seconds(steps[0].min_wait), reason))
        for step, index in zip(steps[1:], indices[1:], strict=True):
            self._least.append((index, to_seconds(step.min_wait)))
            origin = index - 1 if step.wait_from is None else index_of.get(step.wait_from)
            if step.max_wait is not None and origin is not None:
                self._most.append((index, origin, to_seconds(step.max_wait)))

    def check(self, placed: Placed) -> None:
        starts, ends, operations, deadline = (
            placed.starts,
            placed.ends,
            self._problem.operations,
            self._problem.deadline,
        )
        for index, moment, reason in self._not_before:
            if starts[index] < moment:
                raise placed.broken(index, f"cannot start before {reason} ({placed.when(moment)})")
        overlapping = self.overlapping(placed)
        for index, least in self._least:
            if starts[index] - ends[index - 1] < least and index not in overlapping:
                raise _too_early(placed, index, index - 1, f"step {operations[index - 1].step.number}", least)
        for index, other, least in self._after:
            if starts[index] - ends[other] < least:
                raise _too_early(placed, index, other, placed.name(other), least)
        for index, origin, most in self._most:
            if (wait := starts[index] - ends[origin]) > most:
                since = f"step {operations[origin].step.number} ends ({placed.when(ends[origin])})"
                rule = f"may wait at most {length_text(most)} after {since}, but waits {length_text(wait)}"
                raise placed.broken(index, rule)
        if deadline is not None and max(ends) > deadline:
            raise placed.broken(ends.index(max(ends)), f"ends after the deadline ({placed.when(deadline)})")

    def late_jobs(self, placed: Placed) -> dict[int, int]:
        """An order that is divided into lots is as late as its last lot, and stands under the index of its first."""
        first_lots, late = dict[str, int](), dict[int, int]()
        for number, indices in self._problem.open_jobs.items():
            job = self._problem.jobs[number]
            key = first_lots.setdefault(job.lot_of, number) if job.lot_of else number
            if job.due is not None and placed.ends[indices[-1]] - job.due > late.get(key, 0):
                late[key] = placed.ends[indices[-1]] - job.due
        return late


def _too_early(placed: Placed, index: int, other: int, other_name: str, least: int) -> BrokenPlanError:
    before = f"{other_name} ends ({placed.when(placed.ends[other])})"
    if placed.starts[index] < placed.ends[other]:
        return placed.broken(index, f"cannot start before {before}")
    return placed.broken(index, f"must wait at least {length_text(least)} after {before}")
