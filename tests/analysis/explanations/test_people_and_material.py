"""Waiting for people, tools, upkeep, parts, lots and material, in shops small enough to check on paper."""

import pytest

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.explanations.chain import Chain
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.explanations.slip import Slips
from rhfsp_core.editing.snapping import snapped
from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.problem import Absence, Changeover, Delivery, StepName, StepStatus, Tool, UpkeepTask
from rhfsp_core.report.reasons import OperationInWords, why_late
from tests.by_hand import written_plan
from tests.presses import crew, job, one, presses, step

MOULD, OPERATOR, SETTER, STEEL = one("Lid mould"), one("Operator"), one("Setter"), one("Steel", 40)


def network_of(problem, plan):
    return Network(Accounts(problem, written_plan(problem, plan)))


def two(first, second, **sheets):
    """The second is due at hour 1."""
    return presses(job("A", first), job("B", second, due=HOUR), **sheets)


ONE_SETTER = (
    presses(
        *(job(name, step(1), family=family, due=HOUR) for name, family in zip("ABCD", "xyxy", strict=True)),
        press={"changeover_needs": SETTER},
        changeovers=[Changeover(None, "x", "y", 1.5)],
        crews=[crew("Setter", 1)],
    ),
    "P1 0-1, P1 2.5-3.5@1, P2 0-1, P2 4-5@2.5",
)
ONE_MOULD = two(step(3, needs=MOULD), step(1, needs=MOULD), tooling=[Tool("Lid mould", 1)]), "P1 0-3, P2 3-4"
DELIVERED = two(step(1), step(2, uses=STEEL), materials=[Delivery("Steel", 40, 10 * HOUR)]), "P1 0-1, P2 10-12"
KIT = two(step(3), step(1, after=(StepName("A"),))), "P1 0-3, P2 3-4"
GREASED = two(step(1), step(2), upkeep=[UpkeepTask("Grease", "P1", 2, 2 * HOUR, 9 * HOUR)]), "P2 0-1, P1 4-6 | 2"
GREASED_FIRST = two(step(1), step(3), upkeep=GREASED[0].upkeep), "P2 0-1, P1 4-7 | 2"
BY_DAY = two(step(1), step(2, needs=OPERATOR), crews=[crew("Operator", 1, 6, 14)]), "P1 0-1, P2 6-8"

WHY = {
    "a setter": (
        *ONE_SETTER,
        3,
        "Waits for a Setter",
        "P2 has C step 1 first, until 01:00.",
        "Its changeover waits for a Setter, who is changing P1 until 02:30.",
        "Changing from x to y takes 1.5 h, until 04:00.",
    ),
    "an operator": (
        two(step(3), step(1), press={"needs": OPERATOR}, crews=[crew("Operator", 1)]),
        *("P1 0-3, P2 3-4", 1, "Waits for an Operator"),
        "It waits for an Operator, who is running A step 1 on P1 until 03:00.",
    ),
    "loading": (
        two(step(3), step(1), press={"load_needs": OPERATOR, "load_hours": 0.5}, crews=[crew("Operator", 1)]),
        *("P1 0-3, P2 0.5-1.5", 1, "Waits for an Operator"),
        "It waits for an Operator, who is loading P1 until 00:30.",
    ),
    "a shift of its own crew": (
        *(*BY_DAY, 1, "Waits for an Operator"),
        "It waits for an Operator: before 06:00, too few are on shift to see it through.",
    ),
    "an absence": (
        two(
            step(1),
            step(2, needs=OPERATOR),
            crews=[crew("Operator", 1)],
            absences=[Absence("Operator", HOUR, 9 * HOUR)],
        ),
        *("P1 0-1, P2 9-11", 1, "Waits for an Operator"),
        "It waits for an Operator, who is away until 09:00.",
    ),
    "a tool": (
        *ONE_MOULD,
        1,
        "Waits for Lid mould",
        "It waits for Lid mould, which is on P1 for A step 1 until 03:00.",
    ),
    "a tool that a running step holds": (
        two(
            *(step(3, needs=MOULD), step(1, needs=MOULD)),
            tooling=[Tool("Lid mould", 1)],
            status=[StepStatus("A", 1, "running", "P1", -HOUR)],
        ),
        *("P1 0-2, P2 2-3", 1, "Waits for Lid mould"),
        "It waits for Lid mould, which is on P1 for A step 1 until 02:00.",
    ),
    "upkeep": (
        *(*GREASED_FIRST, 1, "Waits for upkeep on P1"),
        "It waits for upkeep on P1: Grease lasts from 02:00 until 04:00.",
    ),
    "a task, for its window and its machine": (
        *(GREASED[0], "P2 0-1, P1 1-3 | 3", 2, "Waits for P1"),
        "Its window opens at 02:00.",
        "It waits for P1, which has B step 1 until 03:00.",
    ),
    "a part": (*KIT, 1, "Waits for its part A", "A step 1 is on P1 until 03:00."),
    "a transfer lot": (
        presses(job("A", step(4, transfer_lots=4), step(2))),
        *("P1 0-4, P2 2.5-4.5", 1, "Waits for a transfer lot from step 1"),
        "Step 1 is on P1, and hands its pieces on in 4 lots. Before 02:30, this step would run out of pieces.",
    ),
    "a delivery": (*DELIVERED, 1, "Waits for 40 Steel", "It waits for 40 Steel, delivered 10:00."),
    "stock that is spoken for": (
        two(
            step(1, uses=STEEL), step(2, uses=STEEL), materials=[Delivery("Steel", 40), Delivery("Steel", 40, 9 * HOUR)]
        ),
        *("P1 5-6, P2 9-11", 1, "Waits for 40 Steel"),
        "It waits for 40 Steel, delivered 09:00. What is in stock before goes to other steps.",
    ),
    "material that is made": (
        two(step(3, makes=STEEL), step(1, uses=STEEL)),
        *("P1 0-3, P2 3-4", 1, "Waits for 40 Steel"),
        "It waits for 40 Steel, which A step 1 has made by 03:00.",
    ),
    "wages": (
        two(
            *(step(1), step(2, needs=OPERATOR)),
            crews=[crew("Operator", 1, 6, 14), crew("Operator", 1, 0, 6, cost_per_hour=10, cost_per_shift=50)],
        ),
        *("P1 0-1, P2 6-8", 1, "Waits to save wages"),
        "It could start 6.0 h sooner. Waiting saves 70.00 in wages.",
    ),
}


@pytest.mark.parametrize("case", WHY.values(), ids=WHY)
def test_why_it_starts_then(case):
    problem, plan, operation, *expected = case
    headline, details = OperationInWords(network_of(problem, plan), operation).why()
    assert [headline, *details] == expected


LATE = {
    "a crew": (
        *(*ONE_SETTER, [0, 1, 3], "The bottleneck is the crew Setter, where it loses 3.0 h."),
        "5.0 h from the plan's start: changeovers 3.0 h, its own steps 1.0 h, other jobs 1.0 h",
    ),
    "a tool": (
        *(*ONE_MOULD, [0, 1], "The bottleneck is the tool Lid mould, where it loses 3.0 h."),
        "4.0 h from the plan's start: other jobs 3.0 h, its own steps 1.0 h",
    ),
    "nobody on shift": (
        *(*BY_DAY, [1], "The bottleneck is the crew Operator, where it loses 6.0 h."),
        "8.0 h from the plan's start: people or tools that are not there 6.0 h, its own steps 2.0 h",
    ),
    "a part": (
        *(*KIT, [0, 1], "No queue holds it up. Its longest step is on P2."),
        "4.0 h from the plan's start: its parts 3.0 h, its own steps 1.0 h",
    ),
    "a delivery": (
        *(
            *DELIVERED,
            [1],
            "It depends on Steel, delivered day 1, 10:00. No queue holds it up. Its longest step is on P2.",
        ),
        "2.0 h from the delivery of Steel (day 1, 10:00): its own steps 2.0 h",
    ),
    "upkeep": (
        *(*GREASED_FIRST, [2, 1], "The bottleneck is P1, where it loses 2.0 h."),
        "5.0 h from the window of Grease (day 1, 02:00): its own steps 3.0 h, upkeep 2.0 h",
    ),
}


@pytest.mark.parametrize(("problem", "plan", "operations", "bottleneck", "uses"), LATE.values(), ids=LATE)
def test_the_chain_that_makes_an_order_late(problem, plan, operations, bottleneck, uses):
    chain = Chain(network_of(problem, plan), len(problem.jobs) - 1)
    first, second = why_late(problem, chain).details
    assert (chain.operations, second) == (operations, f"The chain takes {uses}.")
    assert first.endswith(bottleneck)


@pytest.mark.parametrize(
    ("first", "second", "tools", "expected"),
    [
        ({}, {"after": (StepName("A"),)}, 1, ["2.0 h before B is late.", "5.0 h before the plan ends later."]),
        ({"makes": STEEL}, {"uses": STEEL}, 1, ["2.0 h before B is late.", "5.0 h before the plan ends later."]),
        ({"needs": MOULD}, {"needs": MOULD}, 1, ["2.0 h before B is late.", "5.0 h before the plan ends later."]),
        ({"needs": MOULD}, {"needs": MOULD}, 2, ["6.0 h before the plan ends later.", "Not counted: some tools."]),
    ],
)
def test_slip_is_passed_on_through_parts_material_and_single_tools(first, second, tools, expected):
    jobs = job("A", step(3, **first)), job("B", step(1, **second), due=6 * HOUR), job("C", step(9, "Bake"))
    network = network_of(presses(*jobs, tooling=[Tool("Lid mould", tools)]), "P1 0-3, P2 3-4, Oven 0-9")
    assert OperationInWords(network, 0).slip(Slips(network)) == expected


def test_a_task_knows_its_last_free_place():
    network = network_of(GREASED[0], "P2 0-1, P1 6-8 | 2")
    assert OperationInWords(network, 2).leeway()[-1] == "The last free place for it starts day 1, 04:00."


@pytest.mark.parametrize(("dropped", "meant"), [(7.9, 8), (8.1, 8), (4.1, 4), (12, 12)])
def test_a_bar_snaps_to_where_its_tool_is_free(dropped, meant):
    network = network_of(ONE_MOULD[0], "P1 5-8, P2 0-1")
    assert snapped(network, 1, 1, to_seconds(dropped), HOUR // 5) == to_seconds(meant)
