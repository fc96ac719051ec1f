"""Plans written by hand, such as "Saw 0-1, Oven 2-3.5": the machine and hours of each operation in turn.

"Saw 4-5@2" starts its changeover at hour 2. After a bar come the starts of the upkeep: "Saw 0-1 | 6, 8".
"""

import numpy as np

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan, Timing
from rhfsp_core.verifier import Verifier


def _seconds(hours):
    return np.rint(np.array(hours, float) * HOUR).astype(np.int32)


def _placed(problem, text):
    steps, _, upkeep = text.partition("|")
    names, times = zip(*(part.strip().rsplit(" ", 1) for part in steps.split(",")), strict=True)
    spans, _, changeovers = zip(*(each.partition("@") for each in times), strict=True)
    timing = Timing(
        *_seconds([span.split("-") for span in spans]).T,
        np.array([_seconds(at) if at else NO_CHANGEOVER for at in changeovers], np.int32) if "@" in text else None,
        tuple(_seconds(upkeep.split(",")).tolist()) if upkeep else (),
    )
    return [problem.machine_index[name] for name in names], timing


def measured(problem, text, within_limit=True):
    machines, timing = _placed(problem, text)
    return Verifier(problem, timing.makespan).measure(machines, timing, within_limit)


def written_plan(problem, text, before_shift=None):
    """With the figures that the verifier finds."""
    machines, timing = _placed(problem, text)
    true, early = measured(problem, text), measured(problem, before_shift or text, within_limit=False)
    return Plan(
        np.array(machines, np.int32),
        timing,
        _placed(problem, before_shift or text)[1],
        *(true.cost, early.cost, true.energy_kwh, true.lateness),
        changes=true.changes,
        labour_cost=true.labour_cost,
        labour_cost_before_shift=early.labour_cost,
        carbon_kg=true.carbon_kg,
        problem=problem,
    )
