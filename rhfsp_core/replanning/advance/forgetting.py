"""Dropping what no longer matters, so that a plan that is advanced day after day does not grow."""

from dataclasses import replace

from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import Problem
from rhfsp_core.replanning.advance.own_steps import without_links_to_gone_steps

_REMEMBERED = 2 * DAY


def without_the_past(problem: Problem, now: int) -> Problem:
    """`now` is the time since the published plan began.

    An order that only that plan finished stays for two days, since it may not have gone to plan after all.
    """
    running = [row.start or 0 for row in problem.status if row.status == "running"]
    problem = replace(
        problem,
        # Downtime since a running step began tells how much of its work is done.
        downtime=tuple(row for row in problem.downtime if row.end > min([0, *running])),
        absences=tuple(row for row in problem.absences if row.end > 0),
        forecast=tuple(row for row in problem.forecast if row.end > 0),
        carbon=tuple(row for row in problem.carbon if row.end > 0) or problem.carbon[-1:],
        prices=tuple(row for row in problem.prices if row.end > 0) or problem.prices[-1:],
    )
    if not problem.operations:
        return problem
    orders = _orders_that_matter(problem, -min(now, _REMEMBERED))
    jobs = {job.name: job for job in problem.jobs if job.order in orders}
    copies = {
        job.route for job in problem.jobs if job.name not in jobs and (job.route or "").endswith(f" ({job.name})")
    }
    copies -= {job.route for job in jobs.values()}
    return without_links_to_gone_steps(
        replace(
            problem,
            jobs=tuple(jobs.values()),
            routes=tuple(route for route in problem.routes if route.name not in copies),
            status=tuple(row for row in problem.status if row.job in jobs),
        ),
        problem,
    )


def _orders_that_matter(problem: Problem, since: int) -> set[str]:
    """Those that are open or recent, that an open step waits for, or that a machine's next changeover starts from."""
    done = sorted((row for row in problem.status if row.status == "done"), key=lambda row: row.end or 0)
    names = {operation.job.name for operation in problem.operations}
    names |= {other.job for operation in problem.operations for other in operation.step.after}
    names |= {row.job for row in done if (row.end or 0) > since}
    if problem.changeovers:
        names |= {*{row.machine: row.job for row in done if row.machine}.values()}
    return names | {job.order for job in problem.jobs if job.name in names}
