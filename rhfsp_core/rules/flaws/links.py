"""Steps that wait for what is not there, or for each other."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

from rhfsp_core.model.problem import Job, Problem, StepName
from rhfsp_core.model.status import operation_status
from rhfsp_core.rules.flaws.flaw import Flaw, name_of_step, step_text

_MOST_CIRCLES = 10
_MOST_IN_A_CIRCLE = 12


def unknown_steps(problem: Problem) -> Iterator[Flaw]:
    named = _jobs_by_name(problem)
    for job in problem.jobs:
        for step in job.steps:
            for other, number in step.after:
                subject, text = StepName(job.name, step.number), f"'{job.name}' step {step.number}"
                if other not in named:
                    what = f"{text} waits for '{other}', which is not a job with hours."
                    yield Flaw(subject, "after", what, "Give that job its steps, or take it out of 'after'.")
                elif number not in (None, *(numbers := [each.number for each in named[other][0].steps])):
                    what = f"{text} waits for step {number} of '{other}', which has no such step with hours."
                    yield Flaw(subject, "after", what, f"Its steps are numbered from {numbers[0]} to {numbers[-1]}.")


def predecessors(problem: Problem) -> list[list[int]]:
    """For each operation, the operations that it waits for. One that is running waits for none."""
    named, operations = _jobs_by_name(problem), problem.operations
    index_of = {name_of_step(operation): index for index, operation in enumerate(operations)}
    found = []
    for index, (operation, row) in enumerate(zip(operations, operation_status(problem), strict=True)):
        names = (
            StepName(job.name, job.steps[-1].number if number is None else number)
            for name, number in operation.step.after
            for job in named[name]
        )
        own = [index - 1] if index and operations[index - 1].job is operation.job else []
        found.append([] if row and row.status == "running" else own + [index_of[n] for n in names if n in index_of])
    return found


def circles(problem: Problem) -> Iterator[Flaw]:
    operations = problem.operations
    graph = dict(enumerate(predecessors(problem))) if any(each.step.after for each in operations) else {}
    for _ in range(_MOST_CIRCLES):
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
        # Here each waits for the next. The steps of one job's own route are not the fault, and are left out.
        arcs = [(one, other) for one, other in pairwise(circle) if not _follows(problem, one, other)]
        first = arcs.index(min(arcs))
        arcs = arcs[first:] + arcs[:first]
        path = [step_text(operations[index]) for index, _ in groupby(index for arc in arcs for index in arc)]
        if len(path) == 1:
            what = f"{path[0]} waits for itself, so it can never start."
        else:
            path += path[:1] if path[-1] != path[0] else []
            if len(path) > _MOST_IN_A_CIRCLE:
                path[_MOST_IN_A_CIRCLE - 2 : -1] = [f"{len(path) - _MOST_IN_A_CIRCLE + 1:,} more steps in turn"]
            chain = ", which waits for ".join(path[1:])
            what = f"These wait for each other in a circle, so none can start: {path[0]} waits for {chain}."
        yield Flaw(name_of_step(operations[arcs[0][0]]), "after", what, "Take one of them out of 'after'.")
        for one, other in arcs:
            graph[one] = [index for index in graph[one] if index != other]


def _follows(problem: Problem, one: int, other: int) -> bool:
    return other == one - 1 and problem.operations[one].job is problem.operations[other].job


def _jobs_by_name(problem: Problem) -> dict[str, list[Job]]:
    """The name of an order that was divided stands for all its lots."""
    named = defaultdict(list)
    for job in problem.jobs:
        for name in dict.fromkeys((job.name, job.order)):
            named[name].append(job)
    return named
