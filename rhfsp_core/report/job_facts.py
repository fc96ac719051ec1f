"""What an order is for, and what its steps need, as the floor and the ERP know it."""

from rhfsp_core.model.problem import Amounts, Job, Machine, Problem, Step
from rhfsp_core.report.wording import amount_text


def what_is_made(job: Job) -> str | None:
    """Such as "12,000 × Lid 82", with whichever of the two is known."""
    if job.quantity is None:
        return job.item
    return f"{amount_text(job.quantity)} × {job.item}" if job.item else f"Quantity {amount_text(job.quantity)}"


def detail_headers(problem: Problem) -> list[str]:
    """The order list's own columns, in its order."""
    return list(dict.fromkeys(header for job in problem.jobs for header, _ in job.details))


def needs_of(step: Step, machine: Machine) -> Amounts:
    """All that a step needs on a machine while it runs or is loaded."""
    totals: dict[str, float] = {}
    for name, amount in (*step.needs, *machine.needs, *step.load_needs, *machine.load_needs):
        totals[name] = totals.get(name, 0.0) + amount
    return tuple(totals.items())
