"""Shops within the ranges of Table 3 of Geng et al. (2020), under that paper's tariff."""

import numpy as np

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Job, Machine, Problem, Step, TariffRow

PAPER_TARIFF = tuple(
    TariffRow(start * HOUR, end * HOUR, price, name)
    for name, start, end, price in (
        ("Off-peak", 0, 7, 0.42),
        ("Mid-peak", 7, 15, 0.75),
        ("Peak", 15, 20, 1.15),
        ("Mid-peak", 20, 22, 0.75),
        ("Off-peak", 22, 24, 0.42),
    )
)
_SKIPPED_AFTER_FIRST_PASS = 0.25


def generate_shop(
    seed: int,
    jobs: int | None = None,
    stages: int | None = None,
    passes: int | None = None,
    machines_per_stage: tuple[int, int] = (1, 2),
    unequal_energy: bool = False,
) -> Problem:
    """In the paper a job takes the same energy on any machine; `unequal_energy` varies that by up to 30%."""
    generator = np.random.default_rng(seed)
    drawn = generator.integers((10, 5, 2), (20, 10, 3), endpoint=True).tolist()
    jobs, stages, passes = (given or default for given, default in zip((jobs, stages, passes), drawn, strict=True))
    counts = generator.integers(*machines_per_stage, stages, endpoint=True)
    counts[generator.integers(stages)] = machines_per_stage[1]
    machines = []
    for stage, count in enumerate(counts, 1):
        for number in range(count):
            speed = 1.0 + number % 2
            power = round(10 * speed * (generator.uniform(0.75, 1.3) if unequal_energy else 1))
            machines.append(Machine(f"M{stage}.{number + 1}", f"Stage {stage}", speed, float(power), 2.0))

    def route() -> tuple[Step, ...]:
        visits = [
            stage
            for turn in range(passes)
            for stage in range(1, stages + 1)
            if not turn or generator.random() >= _SKIPPED_AFTER_FIRST_PASS
        ]
        return tuple(
            Step(number, f"Stage {stage}", float(generator.integers(1, 11))) for number, stage in enumerate(visits, 1)
        )

    return Problem(
        tuple(Job(f"J{number + 1}", route()) for number in range(jobs)), tuple(machines), PAPER_TARIFF, currency="CNY"
    )
