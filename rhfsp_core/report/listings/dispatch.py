"""The list that is handed to a machine's operator."""

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.model.clock import HOUR
from rhfsp_core.report.listings.listing import Listing, listing_of, moment


def dispatch(accounts: Accounts, machine: int) -> Listing:
    """The members of a batch share its number. The last two columns are for the operator to fill in."""
    problem, runs, timing = accounts.problem, accounts.runs, accounts.timing
    entries = [(number, index) for number, run in enumerate(runs.on(machine), 1) for index in runs.members(run)]
    queue = [index for _, index in entries]
    queued = [problem.operations[index] for index in queue]
    return listing_of(
        ("No.", "count", (number for number, _ in entries)),
        ("Start", "soon", (moment(problem.clock, start) for start in timing.start[queue].tolist())),
        ("End", "soon", (moment(problem.clock, end) for end in timing.end[queue].tolist())),
        ("Job", "text", (operation.job.name for operation in queued)),
        ("Step", "count", (operation.step.number for operation in queued)),
        ("Pass", "count", (operation.visit for operation in queued)),
        ("Work (h)", "hours", (sum(b - a for a, b in accounts.working_parts(index)) / HOUR for index in queue)),
        ("Notes", "prose", (" ".join(_notes(accounts, index)) or None for index in queue)),
        ("Machine", "text", [problem.machines[machine].name] * len(queue)),
        ("Actual start", "entry", [None] * len(queue)),
        ("Actual end", "entry", [None] * len(queue)),
    )


def _notes(accounts: Accounts, operation: int) -> list[str]:
    """What concerns the whole run stands with its first member, and switching off with its last."""
    problem, runs, states = accounts.problem, accounts.runs, accounts.states
    run, clock, status = int(runs.of_operation[operation]), problem.clock, accounts.status[operation]
    notes = {"running": ["Running now."], "pinned": ["Pinned."]}.get(status or "", [])
    is_last = states.switches_off[run] and runs.members(run)[-1] == operation
    switch_off = [f"Switch off {clock.label(runs.end[run])}."] if is_last else []
    if runs.leader[run] != operation:
        return [*notes, f"In the batch with {problem.operations[runs.leader[run]].job.name}.", *switch_off]
    if runs.size[run] > 1:
        capacity = problem.machines[runs.machine[run]].batch_capacity
        notes.append(f"One batch of {runs.size[run]} jobs: {runs.places[run]:g} of {capacity:g} places.")
    if states.starts_cold[run] and status != "running":
        warms = " to warm up" if states.on_at[run] < runs.start[run] else ""
        notes.append(f"Switch on {clock.label(states.on_at[run])}{warms}.")
    if changeover := accounts.changeovers.get(run):
        notes.append(f"Change over to {problem.operations[operation].recipe} from {clock.label(changeover[0][0])}.")
    if len(parts := accounts.working_parts(operation)) > 1:
        notes.append(f"Pauses from {clock.label(parts[0][1])} while closed.")
    return notes + switch_off
