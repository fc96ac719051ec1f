"""Stock: a pool that is never given back."""

from collections import defaultdict
from itertools import accumulate, pairwise

from rhfsp_core.model.pools import Supply
from rhfsp_core.model.problem import Problem
from rhfsp_core.rules.lowering.primitives import Pool, Primitives


def lower(problem: Problem, primitives: Primitives) -> None:
    to_place = [(index, each.step) for index, each in enumerate(problem.operations) if index not in primitives.running]
    arrivals = {name: defaultdict[int, float](float) for _, step in to_place for name, _ in step.uses}
    sure = [(row.material, row.quantity, row.at) for row in problem.materials]
    sure += [
        (name, amount, end)
        for operation, end in primitives.running_ends.items()
        for name, amount in problem.operations[operation].step.makes
    ]
    for name, amount, moment in sure:
        if name in arrivals and moment < primitives.until:
            arrivals[name][max(0, moment)] += amount
    pools = {
        name: primitives.add_pool(Pool(name, "material", _running_total(by_moment, primitives.until)))
        for name, by_moment in arrivals.items()
    }
    for operation, step in to_place if pools else ():
        for name, amount in step.uses:
            need = primitives.operation_needs[operation][pools[name]]
            need.run, need.after = need.run + amount, need.after + amount
        for name, amount in step.makes:
            if name in pools:
                primitives.operation_needs[operation][pools[name]].after -= amount


def _running_total(arrivals: defaultdict[int, float], until: int) -> list[Supply]:
    moments = sorted({0, *arrivals})
    totals = accumulate(arrivals[moment] for moment in moments)
    return [Supply(*span, total, total) for span, total in zip(pairwise([*moments, until]), totals, strict=True)]
