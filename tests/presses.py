"""A small shop with people, tools and material, to write plans for by hand. Hour 0 is a Monday's midnight."""

from dataclasses import replace

from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import CrewRow, Job, Machine, Problem, Step, TariffRow

PRESS = Machine("P1", "Mould", 1, 10, can_pause=True)
OVEN = Machine("Oven", "Bake", 1, 10, batch_capacity=3)


def step(hours, stage="Mould", **rules):
    return Step(1, stage, hours, **rules)


def job(name, *steps, **facts):
    return Job(name, tuple(replace(each, number=number) for number, each in enumerate(steps, 1)), **facts)


def crew(name, count, start=0, end=24, **terms):
    return CrewRow(name, count, round(start * HOUR), round(end * HOUR), **terms)


def one(name, amount=1):
    return ((name, amount),)


def presses(*jobs, press=None, oven=None, **sheets):
    """Two presses, P1 and P2, and a batch oven. `press` and `oven` hold further columns of those machines."""
    first = replace(PRESS, **press or {})
    machines = first, replace(first, name="P2"), replace(OVEN, **oven or {})
    rows = {name: tuple(each) if isinstance(each, list) else each for name, each in sheets.items()}
    return Problem(jobs, machines, **{"tariff": (TariffRow(0, DAY, 0.1),)} | rows)
