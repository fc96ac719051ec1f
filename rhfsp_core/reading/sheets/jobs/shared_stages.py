"""A step is done at one stage, so stages whose machines can stand in for each other are made one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from rhfsp_core.model.problem import Changeover, Downtime, Problem, Shift, Step
from rhfsp_core.reading.faults_and_notes import Report

Rule = TypeVar("Rule", Shift, Downtime, Changeover)


def with_shared_stages(problem: Problem, where: str, report: Report) -> Problem:
    """Every step and rule keeps its machines."""
    names = _joint_names(problem)
    if not names:
        return problem
    members = {stage: [problem.machines[index].name for index in problem.stages[stage]] for stage in names}
    for name in dict.fromkeys(names.values()):
        report.note(where, f"Some steps may be done at any of {name}, so these are shown as one stage.")

    def moved(step: Step) -> Step:
        if step.stage not in names:
            return step
        machines = step.machines or tuple((name, None) for name in members[step.stage])
        return replace(step, stage=names[step.stage], machines=machines)

    def by_machine(rules: Iterable[Rule]) -> Iterator[Rule]:
        for rule in rules:
            yield from (replace(rule, target=name) for name in members.get(rule.target or "", [rule.target]))

    # A machine's own row beats its stage's, so it comes last.
    changeovers = by_machine(sorted(problem.changeovers, key=lambda rule: rule.target not in members))
    return replace(
        problem,
        jobs=tuple(replace(job, steps=tuple(map(moved, job.steps))) for job in problem.jobs),
        routes=tuple(replace(route, steps=tuple(map(moved, route.steps))) for route in problem.routes),
        machines=tuple(replace(each, stage=names.get(each.stage, each.stage)) for each in problem.machines),
        shifts=tuple(by_machine(problem.shifts)),
        downtime=tuple(by_machine(problem.downtime)),
        changeovers=tuple({(rule.target, rule.from_family, rule.to_family): rule for rule in changeovers}.values()),
    )


def _joint_names(problem: Problem) -> dict[str, str]:
    stage_of = {machine.name: machine.stage for machine in problem.machines}
    steps = (step for steps in (problem.jobs, problem.routes) for each in steps for step in each.steps)
    joint: dict[str, set[str]] = {}
    for stages in {frozenset(stage_of[name] for name, _ in step.machines if name in stage_of) for step in steps}:
        if len(stages) > 1:
            whole = set().union(*(joint.get(stage, {stage}) for stage in stages))
            joint |= dict.fromkeys(whole, whole)
    names: dict[str, str] = {}
    for stage in (stage for stage in problem.stages if stage in joint and stage not in names):
        parts = [each for each in problem.stages if each in joint[stage]]
        name = " / ".join(parts)
        names |= dict.fromkeys(parts, name if len(name) <= 40 else f"{stage[:150]} and {len(parts) - 1} more")
    return names
