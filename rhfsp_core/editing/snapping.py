"""The start that a planner means by dropping a bar near something."""

from rhfsp_core.analysis.explanations.holds import job_holds
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.model.changeovers import changeover_rules


def snapped(network: Network, operation: int, machine: int, start: int, reach: int) -> int:
    """The nearest of these within `reach`, or else `start`: the operation's present start, its job being ready, the
    machine opening, the start of a batch, and the places right behind and right before the machine's other runs.
    """
    problem, open_time, own = network.problem, network.open_time, network.run_of[operation]
    recipe, rules = problem.operations[operation].recipe, changeover_rules(problem)[machine]
    if (seconds := problem.durations(problem.operations[operation].step).get(machine)) is None:
        return start
    opening = open_time.first_fit(machine, max(0, start), seconds)
    marks = [network.spans[own][0], *(hold.until for hold in job_holds(network, operation, {})[-1:])]
    if opening and opening[0] != start:
        marks.append(opening[0])
    for run in network.accounts.runs.on(machine):
        (begins, ends), theirs = network.spans[run], network.recipes(run)[1]
        if run != own:
            marks.append(open_time.after(machine, ends, rules.seconds(theirs, recipe)) or ends)
            free_until = open_time.before(machine, begins, rules.seconds(recipe, theirs)) or 0
            marks += (open_time.last_fit(machine, free_until, seconds) or ())[:1]
            if problem.machines[machine].batch_capacity and theirs == recipe:
                marks.append(begins)
    near = [mark for mark in marks if abs(mark - start) <= reach]
    if network.spans[own][0] in near and machine != network.machine[own]:
        return network.spans[own][0]
    return min(near, key=lambda mark: abs(mark - start), default=start)
