"""The random shops of `shops.py`, with waits, batches, a site's bill and work under way added at random."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import count

from rhfsp_core import InputError, NoPlanError, evaluate
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import (
    Absence,
    CrewRow,
    Delivery,
    DemandRow,
    Downtime,
    ForecastRow,
    SiteRow,
    StepName,
    StepStatus,
    Tool,
    UpkeepTask,
)
from rhfsp_core.verifier import Verifier
from tests.shops import QUARTER, random_problem

RULE_GROUPS = ("waits", "batches", "weights", "switching_off", "bill", "limit", "status")
SHARED_GROUPS = ("people", "upkeep", "assemblies", "material", "lots")
ALL_GROUPS = (*RULE_GROUPS[:-1], *SHARED_GROUPS, "status")


def random_plant(seed, groups=None):
    """Each group of rules is used by a little under half the seeds. Nearly every plant has a plan."""
    rng, problem = random.Random(f"plant {seed}"), random_problem(seed)
    for group in groups or [group for group in RULE_GROUPS if rng.random() < 0.45]:
        problem = globals()[f"_with_{group}"](problem, rng)
    return problem


def random_works(seed):
    """A random plant that may also have people, tools, upkeep, assemblies, material and lots."""
    rng = random.Random(f"works {seed}")
    groups = [group for group in ALL_GROUPS if rng.random() < (0.55 if group in SHARED_GROUPS else 0.35)]
    return random_plant(seed, groups or ["people"])


def planted(seed, groups=None):
    """A tight random plant, and a plan of it, around which its pins and max_waits were drawn."""
    for attempt in count():
        rng = random.Random(f"planted {seed} {attempt}")
        number = rng.randrange(10**9)
        loose = random_plant(number, groups) if groups or seed % 2 else random_works(number)
        loose = _with_steps(loose, lambda step: replace(step, max_wait=None, wait_from=None))
        loose = replace(loose, status=tuple(row for row in loose.status if row.status in ("done", "running")))
        with suppress(NoPlanError, InputError):
            known = evaluate(loose, rng.sample([job.name for job in loose.jobs], len(loose.jobs))).fastest
            break
    problem = _tightened(loose, known, rng)
    Verifier(problem, known.makespan).measure(known.machine.tolist(), known.timing)
    return problem, known


def _tightened(problem, plan, rng):
    starts, ends, jobs, pins = plan.timing.start.tolist(), plan.timing.end.tolist(), list(problem.jobs), []
    for job, operations in problem.open_jobs.items():
        steps = {step.number: step for step in jobs[job].steps}
        for index in operations:
            step = problem.operations[index].step
            if problem.status_of(jobs[job], step):
                continue
            if rng.random() < 0.2:
                machine = problem.machines[plan.machine[index]].name
                pins.append(StepStatus(jobs[job].name, step.number, "pinned", machine, starts[index]))
            if index > operations[0] and rng.random() < 0.5:
                origin = max(operations[0], index - rng.choice([1, 1, 2]))
                most = max(0, starts[index] - ends[origin]) / HOUR + rng.choice([0, 0, 0.5, 2])
                wait_from = None if origin == index - 1 else problem.operations[origin].step.number
                steps[step.number] = replace(step, max_wait=most, wait_from=wait_from)
        jobs[job] = replace(jobs[job], steps=tuple(steps.values()))
    return replace(problem, jobs=tuple(jobs), status=(*problem.status, *pins))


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


def _with_people(problem, rng):
    """Whatever one run can need is there for most of each day."""
    crews = (
        CrewRow("Operator", 2, 5 * HOUR, 23 * HOUR),
        CrewRow("Operator", 1, 23 * HOUR, 5 * HOUR, cost_per_shift=rng.choice([0, 9])),
        CrewRow(
            "Operator", 1, 8 * HOUR, 16 * HOUR, cost_per_hour=rng.choice([0, 2]), cost_per_shift=rng.choice([0, 4])
        ),
        CrewRow("Setter", 1, rng.choice([0, 4]) * HOUR, DAY, cost_per_hour=rng.choice([0, 0, 3])),
    )

    def some(*needs):
        return tuple(need for need in needs if rng.random() < 0.35)

    def machine(old):
        needs, loading = some(("Operator", rng.choice([1, 0.5, 1 / 3]))), some(("Operator", 0.5))
        changing = some(("Setter", 1), ("Crane", 1))
        return replace(
            old, needs=needs, load_needs=loading, load_hours=0.5 if loading else None, changeover_needs=changing
        )

    def step(old):
        loading = some(("Crane", 1)) if rng.random() < 0.4 else ()
        needs = some(("Mould", 1), ("Operator", 0.5))
        return replace(old, needs=needs, load_needs=loading, load_hours=rng.choice([0.25, 9]) if loading else None)

    away = Absence(
        rng.choice(["Operator", "Setter", "Mould"]), begins := QUARTER * rng.randint(0, 60), begins + 6 * HOUR
    )
    return replace(
        _with_steps(problem, step),
        machines=tuple(map(machine, problem.machines)),
        crews=crews,
        tooling=(Tool("Mould", rng.randint(1, 2)), Tool("Crane", 1)),
        absences=(away,) * rng.randint(0, 1),
    )


def _with_upkeep(problem, rng):
    def task(number):
        hours, opens = rng.choice([0.5, 2, 3]), QUARTER * rng.randint(0, 50) + number * 20 * HOUR
        needs = (("Setter", 1),) * (bool(problem.crews) and rng.random() < 0.5)
        window = rng.choice([14, 40] if needs else [hours, 6, 40])
        return UpkeepTask(
            f"Service {number}", rng.choice(problem.machines).name, hours, opens, opens + int(window * HOUR), needs
        )

    return replace(problem, upkeep=tuple(map(task, range(rng.randint(1, 2)))))


def _with_assemblies(problem, rng):
    """Parts come before their assemblies in a hidden order, which is not that of the list."""
    hidden, jobs = rng.sample(problem.jobs, len(problem.jobs)), []
    for job in problem.jobs:
        parts, steps = hidden[: hidden.index(job)], []
        for step in job.steps:
            awaited = rng.sample(parts, min(len(parts), rng.choice([0, 0, 1, 2])))
            after = tuple(StepName(part.name, rng.choice([None, rng.choice(part.steps).number])) for part in awaited)
            steps.append(replace(step, after=after))
        jobs.append(replace(job, steps=tuple(steps)))
    return replace(problem, jobs=tuple(jobs))


def _with_material(problem, rng):
    """Steel is delivered, just enough of it. Blanks are made by one job that waits for nothing, and used by others."""
    maker = next((job for job in problem.jobs if not any(step.after for step in job.steps)), None)
    jobs, steel, blanks = [], 0, 0
    for job in problem.jobs:
        steps = []
        for step in job.steps:
            uses = {"Steel": rng.choice([0, 0, 10, 2.5]), "Blank": rng.choice([0, 0, 0, 1]) * (job is not maker)}
            steel, blanks = steel + uses["Steel"], blanks + uses["Blank"]
            steps.append(replace(step, uses=tuple(each for each in uses.items() if each[1])))
        jobs.append(replace(job, steps=tuple(steps)))
    if blanks:
        place = problem.jobs.index(maker)
        *first, last = jobs[place].steps
        jobs[place] = replace(jobs[place], steps=(*first, replace(last, makes=(("Blank", blanks),))))
    deliveries = (Delivery("Steel", steel / 2 + 1), Delivery("Steel", steel / 2 + 1, QUARTER * rng.randint(1, 80)))
    return replace(problem, jobs=tuple(jobs), materials=deliveries)


def _with_lots(problem, rng):
    return _with_steps(problem, lambda step: replace(step, transfer_lots=rng.choice([1, 2, 3, 7])))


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
