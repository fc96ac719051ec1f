"""How to search, and for how long."""

from dataclasses import dataclass, replace

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Fault, InputError

ALGORITHM_NAMES = {"refined": "Refined", "imoalo": "IMOALO", "moalo": "MOALO", "nsga2": "NSGA-II", "mopso": "MOPSO"}
LARGEST_SEED = 2**32 - 1

_RANGES: dict[str, tuple[float, float]] = {
    "seconds": (0.01, limits.SECONDS),
    "iterations": (1, limits.ITERATIONS),
    "evaluations": (1, 10**12),
    "population": (2, limits.POPULATION),
    "archive_size": (2, limits.ARCHIVE),
    "seed": (0, LARGEST_SEED),
    "workers": (1, limits.WORKERS),
}


@dataclass(frozen=True)
class Parameters:
    """The search ends at the first of `seconds`, `iterations` and `evaluations` that it reaches."""

    algorithm: str = "refined"
    seconds: float | None = None
    iterations: int | None = None
    evaluations: int | None = None
    population: int = 50
    archive_size: int = 100
    seed: int = 1
    workers: int | None = None
    right_shift: bool = True
    latin_hypercube: bool = True
    adaptive_elite: bool = True
    neighbourhoods: bool = True

    def __post_init__(self) -> None:
        faults = []
        if self.algorithm not in ALGORITHM_NAMES:
            faults.append(Fault("algorithm", f"'{self.algorithm}' is unknown.", f"Use {', '.join(ALGORITHM_NAMES)}."))
        for name, (least, most) in _RANGES.items():
            value, kind = getattr(self, name), "number" if name == "seconds" else "whole number"
            if value is not None and not (
                least <= value <= most and (name == "seconds" or hasattr(value, "__index__"))
            ):
                faults.append(Fault(name, f"{value} is out of range.", f"Use a {kind} from {least:,} to {most:,}."))
        if faults:
            raise InputError(faults)

    def continued(self, seconds: float) -> "Parameters":
        """For more of the refined search, with fresh random choices."""
        return replace(
            self, algorithm="refined", seconds=seconds, iterations=None, evaluations=None, seed=self.later_seed(1)
        )

    def later_seed(self, steps: int) -> int:
        return (self.seed + steps) % (LARGEST_SEED + 1)
