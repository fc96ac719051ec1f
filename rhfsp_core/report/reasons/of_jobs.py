"""Waiting for a release, for the step before, for a part, for a transfer lot, and to keep a queue-time limit."""

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.report.reasons.subject import Explanation, Held
from rhfsp_core.report.sentences import duration


def release(held: Held) -> Explanation:
    return Explanation("Waits for the job's release", [f"The job is released at {held.until}."])


def step_before(held: Held) -> Explanation:
    number, there = held.problem.operations[held.other].step.number, held.machine_of(held.other)
    return Explanation(f"Waits for step {number}", [f"Step {number} is on {there} until {held.until}."])


def part(held: Held) -> Explanation:
    job, there = held.problem.operations[held.other].job, held.machine_of(held.other)
    name = held.name(held.other) + (f" ({job.item})" if job.item else "")
    return Explanation(f"Waits for its part {job.name}", [f"{name} is on {there} until {held.until}."])


def transfer_lots(held: Held) -> Explanation:
    step, there = held.problem.operations[held.other].step, held.machine_of(held.other)
    hands_on = f"Step {step.number} is on {there}, and hands its pieces on in {step.transfer_lots} lots."
    return Explanation(
        f"Waits for a transfer lot from step {step.number}",
        [f"{hands_on} Before {held.until}, this step would run out of pieces."],
    )


def min_wait(held: Held) -> Explanation:
    job, step, _, _ = held.problem.operations[held.start.operation]
    if held.hold.operation is not None:
        awaited = "the step before" if held.problem.operations[held.other].job is job else "its part"
    else:
        rule = held.start.network.timetable.primitives.openings[held.start.operation].cause
        awaited = "its part" if rule == "after" else "the step before"
    least = duration(to_seconds(step.min_wait))
    return Explanation(f"Must wait after {awaited}", [f"It must wait {least} after {awaited}, until {held.until}."])


def max_wait(held: Held) -> Explanation:
    network, follower = held.start.network, held.other
    most, run = network.waits[follower].most, network.run_of[follower]
    rule = f"must follow {f'within {duration(most)}' if most else 'at once'}"
    follows = held.when(held.start.earliest.moved.get(run, network.spans[run])[0])
    return Explanation(
        "Held back by a queue-time limit", [f"{held.name(follower)} {rule}, and cannot start before {follows}."]
    )
