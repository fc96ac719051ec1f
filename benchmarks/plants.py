"""Generated shops with a plant's rules. All figures are made up."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from rhfsp_core import evaluate
from rhfsp_core.model.clock import HOUR, Clock
from rhfsp_core.model.problem import Changeover, CrewRow, DemandRow, Job, Machine, Problem, Shift, SiteRow, Step
from rhfsp_core.studies.generator import PAPER_TARIFF, generate_shop

MONDAY = Clock(datetime(2027, 1, 4, 6))


def furnace_shop(seed: int, lots: int) -> Problem:
    """Two layers of wet bench, furnace, exposure and etch, with batches, cooling times and queue-time limits."""
    draw = np.random.default_rng(seed).integers
    machines = (
        *(Machine(f"Wet {number}", "Wet", 1, 30, 8) for number in (1, 2)),
        *(Machine(f"Furnace {number}", "Furnace", 1, 110 + 20 * number, 25, batch_capacity=4) for number in (1, 2)),
        Machine("Stepper", "Expose", 1, 55, 20),
        Machine("Scanner", "Expose", 2, 125, 45),
        *(Machine(f"Etcher {number}", "Etch", 1, 40 + 5 * number, 12) for number in (1, 2)),
    )

    def route(product: int) -> tuple[Step, ...]:
        return tuple(
            step
            for first in (1, 5)
            for step in (
                Step(first, "Wet", float(draw(1, 3))),
                Step(first + 1, "Furnace", 5.0 + product, max_wait=3, recipe=f"Oxide {product}.{first}"),
                Step(first + 2, "Expose", float(draw(2, 5)), min_wait=1),
                Step(first + 3, "Etch", float(draw(1, 4)), max_wait=12, wait_from=first + 1),
            )
        )

    return Problem(tuple(Job(f"Lot {lot + 1}", route(lot % 2)) for lot in range(lots)), machines, PAPER_TARIFF)


def billed_shop(seed: int, jobs: int, has_solar: bool) -> Problem:
    """A week's share of a monthly demand charge; with solar, also other load and a charge on the evening peak."""
    shop = replace(generate_shop(seed, jobs, 6, 2, (2, 3), unequal_energy=True), clock=MONDAY)
    demand = (DemandRow("Any time", 120, share=0.25),)
    if not has_solar:
        return replace(shop, demand=demand)
    roof = [SiteRow(hour * HOUR, (hour + 1) * HOUR, solar_kw=120 - 20 * abs(hour - 12)) for hour in range(7, 18)]
    evening = DemandRow("Evening", 100, 16 * HOUR, 21 * HOUR, share=0.25)
    return replace(shop, site=(SiteRow(other_kw=30), *roof), demand=(*demand, evening))


def dated_shop(seed: int, jobs: int) -> Problem:
    """Two passes through four stages, with shifts, changeovers, and due dates that the order listed just keeps."""
    generator = np.random.default_rng(seed)
    stages = ("Cut", "Coat", "Cure", "Test")
    machines = tuple(
        Machine(
            f"{stage} {speed}", stage, speed, float(generator.integers(15, 30) * speed), 4, can_pause=stage == "Cut"
        )
        for stage in stages
        for speed in (1, 2)
    )
    orders = tuple(
        Job(
            f"Order {number + 1}",
            tuple(Step(place + 1, stage, generator.integers(2, 9) / 2) for place, stage in enumerate(stages * 2)),
            release=number // 4 * 8 * HOUR,
            family="ABC"[generator.integers(3)],
        )
        for number in range(jobs)
    )
    shifts = (
        Shift("Cut", 6 * HOUR, 22 * HOUR),
        Shift("Coat", 6 * HOUR, 22 * HOUR),
        Shift("Cure 2", 18 * HOUR, 6 * HOUR),
    )
    changeovers = (Changeover("Coat", None, None, 0.5),)
    shop = Problem(orders, machines, PAPER_TARIFF, shifts=shifts, changeovers=changeovers, clock=MONDAY)
    ends = evaluate(shop, right_shift=False).fastest.timing.end
    dues = [int(ends[steps[-1]]) + int(generator.integers(0, 12)) * HOUR for steps in shop.open_jobs.values()]
    return replace(shop, jobs=tuple(replace(job, due=due) for job, due in zip(orders, dues, strict=True)))


def staffed(shop: Problem) -> Problem:
    """Every machine needs an operator, and there are two fewer than machines."""
    machines = tuple(replace(machine, needs=(("Operator", 1.0),)) for machine in shop.machines)
    return replace(shop, machines=machines, crews=(CrewRow("Operator", len(machines) - 2),))
