"""The rules along a job: its release, the order of its steps, their waits, its due date, and the deadline."""

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Problem
from rhfsp_core.verifier.placed import Placed, length_text


class RouteRules:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._not_before: list[tuple[int, int, str]] = []
        """An operation, its earliest start and the reason."""
        self._least: list[tuple[int, int]] = []
        """An operation, and the seconds that it waits at least after the one before."""
        self._most: list[tuple[int, int, int]] = []
        """An operation, an earlier one, and the seconds between them at most. A wait from a done step is soft."""
        for job_index, indices in problem.open_jobs.items():
            self._add_job(job_index, indices)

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
        for index, least in self._least:
            if (wait := starts[index] - ends[index - 1]) < least:
                before = f"step {operations[index - 1].step.number} ends ({placed.when(ends[index - 1])})"
                if wait < 0:
                    raise placed.broken(index, f"cannot start before {before}")
                raise placed.broken(index, f"must wait at least {length_text(least)} after {before}")
        for index, origin, most in self._most:
            if (wait := starts[index] - ends[origin]) > most:
                since = f"step {operations[origin].step.number} ends ({placed.when(ends[origin])})"
                rule = f"may wait at most {length_text(most)} after {since}, but waits {length_text(wait)}"
                raise placed.broken(index, rule)
        if deadline is not None and max(ends) > deadline:
            raise placed.broken(ends.index(max(ends)), f"ends after the deadline ({placed.when(deadline)})")

    def late_jobs(self, placed: Placed) -> dict[int, int]:
        jobs = self._problem.jobs
        return {
            job: placed.ends[indices[-1]] - due
            for job, indices in self._problem.open_jobs.items()
            if (due := jobs[job].due) is not None and placed.ends[indices[-1]] > due
        }
