"""Cells that list names: crews, tools or materials with their amounts, and steps of other jobs."""

import re
from collections.abc import Callable, Iterable, Iterator

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.lots import LOT_NAME, lot_name
from rhfsp_core.model.problem import Amounts, StepName
from rhfsp_core.model.routes import summed
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import KnownNames, name_of, shown

_WITH_STEP = re.compile(r"(.+?),?\s+step\s*(\d{1,9})", re.IGNORECASE)
_COMMA_BETWEEN_NAMES = re.compile(r",(?!\d)")
_MOST_SEMICOLONS_IN_A_NAME = 12


def listable_name(cell: Cell) -> str:
    """The name of a crew, a tool or a material, which other cells must be able to list."""
    name = name_of(cell)
    if ";" in name or "=" in name:
        raise UnreadableError(f"{shown(cell)} cannot be told apart in a list.", "Use a name without ; and =.")
    return name


def amounts_in(cell: Cell, find: Callable[[Cell], str], amount: Callable[[str], float]) -> Amounts:
    """From a text such as "Setter; Operator=0.5". A name that is listed twice adds up."""
    entries = []
    for part in filter(str.strip, re.split(r"[;\n]", _text(cell))):
        for entry in _COMMA_BETWEEN_NAMES.split(part) if part.count("=") > 1 else [part]:
            name, equals, typed = entry.partition("=")
            if not name.strip() or (equals and not typed.strip()) or "=" in typed:
                what = f"{shown(entry)} is not a name with an amount."
                raise UnreadableError(what, "Write a list such as Setter; Operator=0.5.")
            entries.append((find(name.strip()), amount(typed.strip()) if equals else 1))
    return summed(entries)


def amounts_text(amounts: Amounts) -> str | None:
    return "; ".join(name if amount == 1 else f"{name}={amount:.14g}" for name, amount in amounts) or None


def step_names_in(cell: Cell, jobs: KnownNames) -> tuple[StepName, ...]:
    """From a text such as "Frame 12; Motor 7 step 2"."""
    return tuple(dict.fromkeys(_step_names(_text(cell).replace("\n", ";").split(";"), jobs)))


def step_names_text(names: Iterable[StepName]) -> str | None:
    return "; ".join(job if step is None else f"{job} step {step}" for job, step in names) or None


def _step_names(parts: list[str], jobs: KnownNames) -> Iterator[StepName]:
    first = 0
    while first < len(parts):
        # A job's own name may have semicolons or commas in it.
        ends = range(first + 1, min(len(parts), first + 1 + _MOST_SEMICOLONS_IN_A_NAME) + 1)
        end = next((end for end in ends if _known_step(";".join(parts[first:end]), jobs)), first + 1)
        text, first = ";".join(parts[first:end]), end
        if whole := _known_step(text, jobs):
            yield whole
            continue
        for part in filter(None, map(str.strip, text.split(","))):
            numbered = _WITH_STEP.fullmatch(part)
            yield _known_step(part, jobs) or StepName(jobs.find(numbered[1] if numbered else part))


def _known_step(text: str, jobs: KnownNames) -> StepName | None:
    if job := _known_job(text, jobs):
        return StepName(job)
    numbered = _WITH_STEP.fullmatch(text.strip())
    job = _known_job(numbered[1], jobs) if numbered else None
    return StepName(job, int(numbered[2])) if numbered and job else None


def _known_job(text: str, jobs: KnownNames) -> str | None:
    """An order is divided only once it has been read, so here any of its lots counts as known."""
    lot = LOT_NAME.fullmatch(text.strip())
    order = jobs.get(lot[1]) if lot else None
    return jobs.get(text) or (lot_name(order, int(lot[2])) if lot and order else None)


def _text(cell: Cell) -> str:
    # A list may be longer than a name, and an error value is refused as a name is.
    return cell if isinstance(cell, str) and not cell.startswith("#") else name_of(cell)
