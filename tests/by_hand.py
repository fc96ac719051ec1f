"""Plans written by hand, such as "Saw 0-1, Oven 2-3.5": the machine and hours of each operation in turn."""

import numpy as np

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import Plan, Timing
from rhfsp_core.verifier import Verifier


def _placed(problem, text):
    names, spans = zip(*(part.strip().rsplit(" ", 1) for part in text.split(",")), strict=True)
    hours = np.array([span.split("-") for span in spans], float)
    return [problem.machine_index[name] for name in names], Timing(*np.rint(hours.T * HOUR).astype(np.int32))


def measured(problem, text, within_limit=True):
    machines, timing = _placed(problem, text)
    return Verifier(problem, timing.makespan).measure(machines, timing, within_limit)


def written_plan(problem, text, before_shift=None):
    """With the figures that the verifier finds."""
    machines, timing = _placed(problem, text)
    true, early = measured(problem, text), measured(problem, before_shift or text, within_limit=False)
    figures = (true.cost, early.cost, true.energy_kwh, true.lateness)
    early_timing = _placed(problem, before_shift or text)[1]
    return Plan(np.array(machines, np.int32), timing, early_timing, *figures, changes=true.changes)
