"""A step that is moved forward draws along the steps that make its parts and its material."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rhfsp_core.analysis.assembly import assembly_links
from rhfsp_core.analysis.stock import stocks
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem


def wished_starts(problem: Problem, plan: Plan, moved: Sequence[int], start: int) -> Iterator[dict[int, int]]:
    """The starts for a repair to aim at in place of the plan's, for one try after the other.

    At first there are none. Then the suppliers end just in time, and at last they begin as early as they can.
    """
    yield {}
    starts, ends, operations = plan.timing.start.tolist(), plan.timing.end.tolist(), problem.operations
    givers = defaultdict[int, list[int]](list)
    for giver, taker in assembly_links(problem, stocks(problem, plan.timing)):
        givers[taker].append(giver)
    if not givers:
        return
    wished = {number: start for number in moved if number < len(operations)}
    for taker in sorted(range(len(operations)), key=lambda index: -starts[index]):
        if taker in wished:
            own = [taker - 1] if taker and operations[taker - 1].job is operations[taker].job else []
            for giver in [*own, *givers[taker]]:
                latest = wished[taker] - to_seconds(operations[taker].step.min_wait) - ends[giver] + starts[giver]
                wished[giver] = max(0, min(latest, wished.get(giver, starts[giver])))
    if drawn := {index: moment for index, moment in wished.items() if moment < starts[index] and index not in moved}:
        yield drawn
        yield dict.fromkeys(drawn, 0)
