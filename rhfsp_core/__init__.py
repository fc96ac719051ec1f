"""Production scheduling for re-entrant shops under time-of-use electricity prices.

Only the names in `__all__` are public. Everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rhfsp_core.model.errors import InputError, NoPlanError

if TYPE_CHECKING:
    from rhfsp_core.bounding.tightening import tighten_bounds
    from rhfsp_core.building.model import Model
    from rhfsp_core.reading.reader import read_problem
    from rhfsp_core.replanning.advance.advancing import advance
    from rhfsp_core.report.export.workbook import export_plan
    from rhfsp_core.search.solving import evaluate, solve
    from rhfsp_core.simulation.playing import simulate

__version__ = "1.2.0"
__all__ = [
    "InputError",
    "Model",
    "NoPlanError",
    "advance",
    "evaluate",
    "export_plan",
    "read_problem",
    "simulate",
    "solve",
    "tighten_bounds",
]

# Imported on first use, so that a command that only reads a file does not wait for numba.
_HOMES = {
    "Model": "building.model",
    "advance": "replanning.advance.advancing",
    "evaluate": "search.solving",
    "export_plan": "report.export.workbook",
    "read_problem": "reading.reader",
    "simulate": "simulation.playing",
    "solve": "search.solving",
    "tighten_bounds": "bounding.tightening",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
