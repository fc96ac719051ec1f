"""What is in stock now: what was there, with what has been delivered, used and made since."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.model.problem import Delivery, Problem
from rhfsp_core.model.rounding import tidy
from rhfsp_core.reading.faults_and_notes import Report

StepKey = tuple[str, int]


class Progress(NamedTuple):
    """The steps that have taken their material, and those that have put theirs into stock."""

    taken: frozenset[StepKey]
    made: frozenset[StepKey]


def progress_of(problem: Problem) -> Progress:
    """Only steps with material count."""
    steps = {(job.name, step.number) for job in problem.jobs for step in job.steps if step.uses or step.makes}
    if not steps:
        return Progress(frozenset(), frozenset())
    running = {(row.job, row.step) for row in problem.status if row.status == "running"}
    done = steps - running - {(job.name, step.number) for job, step, *_ in problem.operations}
    return Progress(frozenset(done | (running & steps)), frozenset(done))


def balances(problem: Problem, before: Progress, now: Progress) -> dict[str, float]:
    """By material. The problem's Materials still say what there was at `before`, and a balance may be below zero."""
    stock = defaultdict[str, float](float)
    for row in problem.materials:
        if row.at <= 0:
            stock[row.material] += row.quantity
    for job in problem.jobs:
        for step in job.steps:
            key = job.name, step.number
            for amounts, times in (
                (step.uses, (key in before.taken) - (key in now.taken)),
                (step.makes, (key in now.made) - (key in before.made)),
            ):
                for material, quantity in amounts if times else ():
                    stock[material] += times * quantity
    return {material: round(quantity, 7) for material, quantity in stock.items()}


def with_stock(problem: Problem, stock: Mapping[str, float], report: Report) -> Problem:
    """Writes the stock into Materials, before the deliveries that are still to come."""
    for material, quantity in stock.items():
        if quantity < 0:
            what = f"The steps that have begun use {-quantity:,.10g} more of '{material}' than there was. None is left."
            report.note("Materials", what, "Enter its stock if you know better.")
    rows = [Delivery(material, tidy(max(0.0, quantity))) for material, quantity in stock.items()]
    return replace(problem, materials=(*rows, *(row for row in problem.materials if row.at > 0)))
