"""When a search ends."""

import time
from dataclasses import dataclass, field


@dataclass
class Budget:
    """Spent when any of its limits is reached."""

    seconds: float | None = None
    iterations: int | None = None
    evaluations: int | None = None
    iterations_done: int = 0
    evaluations_done: int = 0
    began: float = field(default_factory=time.perf_counter)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def out_of_time(self) -> bool:
        return self.seconds is not None and self.elapsed >= self.seconds

    @property
    def fraction_spent(self) -> float:
        spent_and_limit = (
            (self.elapsed, self.seconds),
            (self.iterations_done, self.iterations),
            (self.evaluations_done, self.evaluations),
        )
        return min(1.0, max(spent / limit for spent, limit in spent_and_limit if limit is not None))
