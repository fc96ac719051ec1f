"""Waiting for people, tools and material, and for a machine that steps and upkeep share."""

from rhfsp_core.analysis.explanations.relief import Relief, relief_of
from rhfsp_core.analysis.staffing import Claim
from rhfsp_core.report.reasons.subject import Explanation, Held
from rhfsp_core.report.wording import amount_text


def window(held: Held) -> Explanation:
    return Explanation("Waits for its window", [f"Its window opens at {held.until}."])


def pool(held: Held, subject: str = "It") -> Explanation:
    start = held.start
    relief = relief_of(start.network, start.run, held.hold, start.earliest.moved)
    words = {"crew": _crew, "tool": _tool, "material": _material, "machine": _machine}[relief.pool.kind]
    awaited, why = words(held, relief)
    waits = f"At its earliest, {subject.lower()} would wait" if start.unforced else f"{subject} waits"
    return Explanation(f"Waits for {awaited}", [f"{waits} for {awaited}{why}."])


def _crew(held: Held, relief: Relief) -> tuple[str, str]:
    name, when = relief.pool.name, held.when(relief.at)
    someone = f"{'an' if name[0].lower() in 'aeiou' else 'a'} {name}"
    if claim := relief.claim:
        machine, work = held.machine_of(claim.operation), held.name(claim.operation)
        doing = {
            "run": f"running {work} on {machine}",
            "load": f"loading {machine}",
            "changeover": f"changing {machine}",
            "upkeep": f"doing {work} on {machine}",
        }[claim.activity]
        return someone, f", who is {doing} until {when}"
    if relief.how == "absence ends":
        return someone, f", who is away until {when}"
    return someone, f": before {when}, too few are on shift to see it through"


def _tool(held: Held, relief: Relief) -> tuple[str, str]:
    claim, when = relief.claim, held.when(relief.at)
    where = f"on {held.machine_of(claim.operation)} for {_work(held, claim)}" if claim else "out of use"
    return relief.pool.name, f", which is {where} until {when}"


def _machine(held: Held, relief: Relief) -> tuple[str, str]:
    assert relief.claim
    name, work, when = relief.pool.name, _work(held, relief.claim), held.when(relief.at)
    if relief.claim.activity == "upkeep":
        return f"upkeep on {name}", f": {work} lasts from {held.when(relief.claim.start)} until {when}"
    return name, f", which has {work} until {when}"


def _material(held: Held, relief: Relief) -> tuple[str, str]:
    network, name, when = held.start.network, relief.pool.name, held.dated(relief.at)
    steps = (held.problem.operations[member].step for member in network.members(held.start.run))
    amount, stock = sum(dict(step.uses).get(name, 0) for step in steps), network.stocks[name]
    source = (
        f", which {held.name(relief.claim.operation)} has made by {when}" if relief.claim else f", delivered {when}"
    )
    since = held.waits[0][0]
    levels = [level for movement, level in zip(stock.movements, stock.levels, strict=True) if movement.at <= since]
    is_spoken_for = bool(levels) and levels[-1] >= amount
    return f"{amount_text(amount)} {name}", source + ". What is in stock before goes to other steps" * is_spoken_for


def _work(held: Held, claim: Claim) -> str:
    return "the changeover to " * (claim.activity == "changeover") + held.name(claim.operation)
