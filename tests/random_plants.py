"""The random shops of `shops.py`, with waits, batches, a site's bill and work under way added at random."""

import random
from dataclasses import replace

from rhfsp_core import NoPlanError, evaluate
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import DemandRow, Downtime, ForecastRow, SiteRow, StepStatus
from tests.shops import QUARTER, random_problem

RULE_GROUPS = ("waits", "batches", "weights", "switching_off", "bill", "limit", "status")


def random_plant(seed, groups=None):
    """Each group of rules is used by a little under half the seeds. Nearly every plant has a plan."""
    rng, problem = random.Random(f"plant {seed}"), random_problem(seed)
    for group in groups or [group for group in RULE_GROUPS if rng.random() < 0.45]:
        problem = globals()[f"_with_{group}"](problem, rng)
    return problem


def _with_steps(problem, change):
    return replace(problem, jobs=tuple(replace(job, steps=tuple(map(change, job.steps))) for job in problem.jobs))


def _with_waits(problem, rng):
    def change(step):
        if step.number == 1 or rng.random() < 0.3:
            return step
        least = rng.choice([0, 0, 0.25, 2])
        if step.number > 2 and rng.random() < 0.3:
            return replace(step, min_wait=least, max_wait=least + rng.choice([6, 9, 20]), wait_from=step.number - 2)
        return replace(step, min_wait=least, max_wait=rng.choice([None, least, least + 0.5, least + 4]))

    return _with_steps(problem, change)


def _with_batches(problem, rng):
    stages = [stage for stage in problem.stages if rng.random() < 0.7]
    machines = tuple(
        replace(machine, batch_capacity=rng.choice([None, 2, 3, 5])) if machine.stage in stages else machine
        for machine in problem.machines
    )
    jobs = tuple(replace(job, batch_places=rng.choice([1, 1, 0.5, 2])) for job in problem.jobs)
    return _with_steps(
        replace(problem, machines=machines, jobs=jobs),
        lambda step: replace(step, recipe=rng.choice([None, "A", "A", "D"]), power_kw=rng.choice([None, None, 0, 25])),
    )


def _with_weights(problem, rng):
    jobs = tuple(
        replace(job, due=QUARTER * rng.randint(4, 60), lateness_weight=rng.choice([0, 0.5, 1, 3]))
        for job in problem.jobs
    )
    return replace(problem, jobs=jobs, lateness_allowance=rng.choice([0, 0, 1.5, 20]))


def _with_switching_off(problem, rng):
    def change(machine):
        off_after = rng.choice([0, 0.5, 3])
        warm_up = rng.choice([0, off_after / 2, off_after])
        return replace(machine, off_after=off_after, warm_up=warm_up, warm_up_kw=rng.choice([None, 12]))

    return replace(problem, machines=tuple(change(each) if rng.random() < 0.7 else each for each in problem.machines))


def _with_bill(problem, rng):
    site = (SiteRow(other_kw=rng.randint(0, 20)), SiteRow(9 * HOUR, 16 * HOUR + QUARTER, solar_kw=rng.randint(0, 60)))
    demand = (
        DemandRow("all hours", rng.choice([0.5, 12]), above_kw=rng.choice([0, 30]), share=rng.choice([1, 0.25])),
        DemandRow("night", 2, 22 * HOUR, 5 * HOUR, per=rng.choice(["day", "year"])),
    )
    return replace(
        problem,
        site=site[rng.randint(0, 2) :],
        forecast=(ForecastRow(HOUR, 5 * HOUR + QUARTER, solar_kw=35),) * rng.randint(0, 1),
        demand=demand[: rng.randint(0, 2)],
        meter_minutes=rng.choice([15, 30, 60]),
        feed_in_price=rng.choice([0, 0.08, -0.02]),
    )


def _with_limit(problem, rng):
    """The highest machine fits beside everything else idling, but for a call to cut load."""
    idling = 20 + sum(machine.idle_kw for machine in problem.machines)
    limit = idling + max(25, *(machine.power_kw for machine in problem.machines)) + rng.randint(0, 15)
    call = (ForecastRow(6 * HOUR, 9 * HOUR, limit_kw=idling + 5),) * rng.randint(0, 1)
    return replace(problem, site=(*problem.site, SiteRow(limit_kw=limit)), forecast=problem.forecast + call)


def _with_status(problem, rng):
    """Where a plan stands after a while, with the clock left as it is and sometimes a breakdown."""
    try:
        plan = evaluate(problem).fastest
    except NoPlanError:
        return problem
    now, rows = QUARTER * rng.randrange(min(plan.makespan, DAY // 2) // QUARTER or 1) * rng.randint(0, 1), []
    for (job, step, _, _), index, start, end in zip(
        problem.operations, plan.machine, plan.timing.start.tolist(), plan.timing.end.tolist(), strict=True
    ):
        machine, start, end = problem.machines[index].name, start - now, end - now
        if start < 0:
            rows.append(StepStatus(job.name, step.number, "done" if end <= 0 else "running", machine, start, end))
        elif rng.random() < 0.15:
            rows.append(StepStatus(job.name, step.number, "pinned", machine, None if now else start))
        elif rng.random() < 0.9:
            rows.append(StepStatus(job.name, step.number, "planned", machine, start))
    is_rigid = any(row.status == "pinned" and row.start is not None for row in rows)
    idle = [
        machine.name
        for machine in problem.machines
        if all(row.machine != machine.name or row.start is None or row.start >= 0 for row in rows)
    ]
    down = [Downtime(name, HOUR, 4 * HOUR) for name in idle[: rng.randint(0, not is_rigid)]]
    return replace(
        problem,
        status=tuple(rows),
        downtime=(*problem.downtime, *down),
        change_hours=rng.choice([0, 1, 1]),
        change_cost=rng.choice([None, 0, 5]),
    )
