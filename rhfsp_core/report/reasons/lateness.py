"""Why an order is late."""

from collections.abc import Collection

from rhfsp_core.analysis.explanations.alone import unavoidable_lateness
from rhfsp_core.analysis.explanations.chain import Bottleneck, Chain, Use
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.report.reasons.subject import Explanation, step_name
from rhfsp_core.report.sentences import duration

_USES: dict[Use, str] = {
    "own work": "its own steps",
    "parts": "its parts",
    "other work": "other jobs",
    "changeover": "changeovers",
    "upkeep": "upkeep",
    "closed": "closed time",
    "downtime": "downtime",
    "not there": "people or tools that are not there",
    "min_wait": "waits between steps",
    "max_wait": "keeping queue-time limits",
    "limit": "the site's limit",
    "unforced": "waiting that no rule demands",
}


def lateness_alone(problem: Problem, plan: Plan, late_jobs: Collection[str]) -> str | None:
    """A sentence on the late jobs that no plan could have on time, if there are any."""
    known = unavoidable_lateness(problem, plan) if late_jobs else {}
    if not (doomed := [known[name] for name in late_jobs if name in known]):
        return None
    subject = f"{len(doomed):,} of them" if len(doomed) < len(late_jobs) else "It" if len(doomed) == 1 else "They"
    cause = "" if any(each.without_downtime for each in doomed) else ", because of downtime"
    return f"{subject} would be late even in an empty plant{cause}."


def why_late(problem: Problem, chain: Chain) -> Explanation:
    job, when = problem.jobs[chain.job], problem.clock.label(chain.begins)
    match chain.origin:
        case "start":
            origin = "the plan's start"
        case "release":
            origin = f"the release of {problem.operations[chain.first].job.name} ({when})"
        case "delivery":
            origin = f"the delivery of {chain.material} ({when})"
        case "pin" | "window":
            origin = f"the {chain.origin} of {step_name(problem, chain.first)} ({when})"
    uses = ", ".join(f"{_USES[use]} {duration(seconds)}" for use, seconds in chain.seconds_by_use.most_common())
    details = [
        _alone(chain) + _bottleneck(problem, chain),
        f"The chain takes {duration(chain.ends - chain.begins)} from {origin}: {uses}.",
    ]
    return Explanation(f"{job.order} is {duration(chain.ends - (job.due or 0))} late", details)


def _alone(chain: Chain) -> str:
    if chain.bottleneck is None or not (late := chain.lateness_alone):
        return ""
    cause = "" if late.without_downtime else ", because of downtime"
    return f"Even in an empty plant it would be {duration(late.seconds)} late{cause}. "


def _bottleneck(problem: Problem, chain: Chain) -> str:
    found, delivery = chain.bottleneck, ""
    if chain.origin == "delivery":
        delivery = f"It depends on {chain.material}, delivered {problem.clock.label(chain.begins)}. "
    if found is None:
        own = (each for each in chain.stretches if each.use == "own work")
        longest = max(own, key=lambda each: each.seconds, default=None)
        where = f" Its longest step is on {problem.machines[longest.machine].name}." if longest else ""
        return f"{delivery}No queue holds it up.{where}"
    down = ""
    if found.downtime:
        down = " to downtime" if found.downtime == found.seconds else f", {duration(found.downtime)} of it to downtime"
    return f"{delivery}The bottleneck is {_name(problem, found)}, where it loses {duration(found.seconds)}{down}."


def _name(problem: Problem, found: Bottleneck) -> str:
    if found.pool:
        return f"the {'tool' if any(tool.name == found.pool for tool in problem.tooling) else 'crew'} {found.pool}"
    machines = [problem.machines[index] for index in found.machines]
    return "the site's limit" if not machines else machines[0].name if len(machines) == 1 else machines[0].stage
