"""People, tools, upkeep, assemblies, stock and lots: a plan that keeps each rule just so, and one that breaks it."""

import re
from dataclasses import replace
from datetime import datetime

import pytest

from rhfsp_core.model.clock import HOUR, Clock
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.problem import Absence, Changeover, Delivery, Shift, StepName, StepStatus, Tool, UpkeepTask
from rhfsp_core.verifier import verify
from tests.by_hand import measured, written_plan
from tests.presses import crew, job, one, presses, step

OPERATOR, SETTER, MOULD = one("Operator"), one("Setter"), one("Mould 7")
TWO = job("A", step(2, needs=OPERATOR)), job("B", step(2, needs=OPERATOR))
FAMILIES = job("A", step(1), family="a"), job("B", step(1), family="b")
CHANGE = [Changeover(None, None, None, 2)]
SET_BY_DAY = {"changeovers": CHANGE, "press": {"changeover_needs": SETTER}, "crews": [crew("Setter", 1, 6, 14)]}
P1_CLOSES = [Shift("P1", 0, 2 * HOUR), Shift("P1", 6 * HOUR, 24 * HOUR)]
GREASE = UpkeepTask("Grease", "P1", 1, HOUR, 30 * HOUR)
A_RUNS = StepStatus("A", 1, "running", "P1", -HOUR, HOUR)
IN_LOTS = job("A", step(4, transfer_lots=4), step(2))


@pytest.mark.parametrize(
    ("problem", "sound", "broken", "message"),
    [
        (
            presses(*TWO, crews=[crew("Operator", 1)]),
            "P1 0-2, P2 2-4",
            "P1 0-2, P2 1.5-3.5",
            "At day 1, 01:30 the plan needs 2 of Operator, and has 1: for A step 1 on P1, B step 1 on P2.",
        ),
        (
            presses(
                *TWO, press={"needs": one("Operator", 0.5)}, crews=[crew("Operator", 2), crew("Operator", 1, 6, 8)]
            ),
            "P1 6-8, P2 6-8",
            "P1 7-9, P2 7-9",
            "At day 1, 08:00 the plan needs 3 of Operator, and has 2",
        ),
        (
            presses(*TWO, crews=[crew("Operator", 2)], absences=[Absence("Operator", HOUR, 3 * HOUR)]),
            "P1 3-5, P2 2-4",
            "P1 0-2, P2 0-2",
            "At day 1, 01:00 the plan needs 2 of Operator, and has 1",
        ),
        (  # Nobody's absence pauses a step.
            presses(TWO[0], crews=[crew("Operator", 1, 6, 14)]),
            "P1 12-14",
            "P1 13-15",
            "At day 1, 14:00 the plan needs 1 of Operator, and has 0",
        ),
        (  # But a machine is closed while its own crew has no row.
            presses(job("A", step(2)), press={"needs": OPERATOR}, crews=[crew("Operator", 1, 6, 14)]),
            "P1 13-31",
            "P1 13-15",
            "starts or ends while the machine is closed",
        ),
        (  # A pause frees the people, and not the tools.
            presses(
                *(job(name, step(3, needs=OPERATOR + MOULD)) for name in "AB"),
                job("C", step(3, needs=OPERATOR)),
                shifts=P1_CLOSES,
                crews=[crew("Operator", 1)],
                tooling=[Tool("Mould 7", 1)],
            ),
            "P1 0-7, P2 7-10, P2 2-5",
            "P1 0-7, P2 2-5, P2 7-10",
            "At day 1, 02:00 the plan needs 2 of Mould 7, and has 1",
        ),
        (
            presses(
                job("A", step(4, load_hours=0.5)),
                job("B", step(4)),
                press={"load_needs": OPERATOR, "load_hours": 1},
                crews=[crew("Operator", 1)],
            ),
            "P1 0-4, P2 0.5-4.5",
            "P1 0.5-4.5, P2 0-4",
            "At day 1, 00:30 the plan needs 2 of Operator",
        ),
        (  # A batch needs its machine's people once, and each member's.
            presses(
                *(job(name, step(1, "Bake", needs=OPERATOR)) for name in "ABC"),
                oven={"needs": OPERATOR},
                crews=[crew("Operator", 3)],
            ),
            "Oven 0-1, Oven 0-1, Oven 1-2",
            "Oven 0-1, Oven 0-1, Oven 0-1",
            "needs 4 of Operator, and has 3",
        ),
        (  # Running steps are never refused, and hold what they need.
            presses(
                *TWO,
                job("C", step(1, needs=OPERATOR)),
                crews=[crew("Operator", 1)],
                status=[A_RUNS, StepStatus("B", 1, "running", "P2", -HOUR, 2 * HOUR)],
            ),
            "P1 0-1, P2 0-2, P1 2-3",
            "P1 0-1, P2 0-2, P1 1-2",
            "At day 1, 01:00 the plan needs 2 of Operator",
        ),
        (
            presses(*FAMILIES, **SET_BY_DAY),
            "P1 0-1, P1 22-23@12",
            "P1 0-1, P1 22-23",
            "At day 1, 20:00 the plan needs 1 of Setter, and has 0: for the changeover before B step 1 on P1.",
        ),
        (presses(*FAMILIES, **SET_BY_DAY), "P1 0-1, P1 8-9", "P1 0-1, P1 7.5-8.5", "At day 1, 05:30"),
        (
            presses(*FAMILIES, **SET_BY_DAY),
            "P1 6-7, P1 12-13@7",
            "P1 6-7, P1 12-13@6.5",
            "B step 1 on P1 needs its changeover of 2 h to lie between day 1, 07:00 and day 1, 12:00.",
        ),
        (presses(*FAMILIES, **SET_BY_DAY), "P1 6-7, P1 12-13@10", "P1 6-7, P1 12-13@10.5", "to lie between"),
        (presses(*FAMILIES, **SET_BY_DAY), "P1 0-1, P2 9-10", "P1 0-1, P2 9-10@6", "needs no changeover"),
        (
            presses(FAMILIES[0], upkeep=[GREASE]),
            "P1 0-1 | 29",
            "P1 0-1 | 29.5",
            "Grease on P1 must lie between day 1, 01:00 and day 2, 06:00.",
        ),
        (  # Upkeep may lie in closed time, but not within a step that is paused.
            presses(job("A", step(2)), upkeep=[GREASE], shifts=P1_CLOSES),
            "P1 0-2 | 3",
            "P1 1-7 | 3",
            "A step 1 on P1 overlaps Grease (day 1, 03:00 to day 1, 04:00).",
        ),
        (
            presses(*FAMILIES, upkeep=[GREASE], changeovers=CHANGE),
            "P1 0-1, P1 4-5@1 | 3",
            "P1 0-1, P1 4-5 | 3",
            "B step 1 on P1 has a changeover that overlaps Grease",
        ),
        (
            presses(FAMILIES[0], upkeep=[GREASE, replace(GREASE, name="Oil")]),
            "P1 0-1 | 2, 1",
            "P1 0-1 | 1.5, 1",
            "Grease on P1 overlaps Oil",
        ),
        (  # It needs its people even after the last step has ended.
            presses(FAMILIES[0], upkeep=[replace(GREASE, needs=SETTER)], crews=[crew("Setter", 1, 6, 14)]),
            "P1 0-1 | 13",
            "P1 0-1 | 13.5",
            "At day 1, 14:00 the plan needs 1 of Setter, and has 0: for Grease on P1.",
        ),
        (presses(FAMILIES[0], upkeep=[GREASE]), "P1 0-1 | 1", "P1 0-1", "Upkeep is missing"),
        (
            presses(job("A", step(1), step(1)), job("Kit", step(1, after=(StepName("A"),), min_wait=1))),
            "P1 0-1, P1 1-2, P2 3-4",
            "P1 0-1, P1 1-2, P2 2.5-3.5",
            "Kit step 1 on P2 must wait at least 1 h after A step 2 ends (day 1, 02:00).",
        ),
        (
            presses(job("A", step(1), step(1)), job("Kit", step(1, after=(StepName("A", 1),)))),
            "P1 0-1, P1 1-2, P2 1-2",
            "P1 0-1, P1 1-2, P2 0.5-1.5",
            "cannot start before A step 1 ends",
        ),
        (
            presses(
                FAMILIES[0],
                job("Kit", step(1, after=(StepName("A"),), min_wait=3)),
                status=[StepStatus("A", 1, "done", end=-HOUR)],
            ),
            "P1 2-3",
            "P1 1-2",
            "cannot start before its wait after A step 1 is over (day 1, 02:00)",
        ),
        (
            presses(
                *(job(name, step(1, uses=one("Steel", 30))) for name in "AB"),
                materials=[Delivery("Steel", 40), Delivery("Steel", 20, 5 * HOUR)],
            ),
            "P1 0-1, P1 5-6",
            "P1 0-1, P1 4-5",
            "B step 1 on P1 needs 30 of Steel at day 1, 04:00, and 10 are in stock.",
        ),
        (  # A running step has taken its material, and has yet to deliver.
            presses(
                job("A", step(2, uses=one("Steel"), makes=one("Blank", 4))),
                job("B", step(1, uses=one("Blank", 4))),
                status=[A_RUNS],
            ),
            "P1 0-1, P2 1-2",
            "P1 0-1, P2 0.5-1.5",
            "needs 4 of Blank",
        ),
        (
            presses(IN_LOTS),
            "P1 0-4, P2 2.5-4.5",
            "P1 0-4, P2 2.25-4.25",
            "A step 2 on P2 would begin lot 4 of 4 before step 1 hands it on (day 1, 04:00).",
        ),
        (
            presses(job("A", step(2, transfer_lots=4), step(4, min_wait=1))),
            "P1 0-2, P2 1.5-5.5",
            "P1 0-2, P2 1.25-5.25",
            "would begin lot 1 of 4",
        ),
        (  # The second lot is finished as P1 closes, and the third only after the pause.
            presses(job("A", step(4, transfer_lots=4), step(8)), shifts=P1_CLOSES),
            "P1 0-8, P2 3-11",
            "P1 0-8, P2 2.5-10.5",
            "would begin lot 3 of 4",
        ),
        (  # A lot that is due as P1 closes is begun when it opens again.
            presses(job("A", step(2, transfer_lots=2), step(1)), shifts=[*P1_CLOSES]),
            "P2 0.5-2.5, P1 1.5-6.5",
            "P2 0.5-2.5, P1 1-2",
            "would begin lot 1 of 2",
        ),
        (
            presses(job("A", step(4, transfer_lots=4), step(4, "Bake"))),
            "P1 0-4, Oven 4-8",
            "P1 0-4, Oven 3-7",
            "cannot start before step 1 ends",
        ),
        (presses(IN_LOTS, status=[A_RUNS]), "P1 0-1, P2 1-3", "P1 0-1, P2 0.5-2.5", "cannot start before step 1 ends"),
    ],
)
def test_a_rule(problem, sound, broken, message):
    verify(problem, [written_plan(problem, sound)])
    with pytest.raises(BrokenPlanError, match=re.escape(message)):
        measured(problem, broken)


NIGHT = crew("Operator", 2, 22, 6, cost_per_hour=10, cost_per_shift=100)


@pytest.mark.parametrize(
    ("sheets", "plan", "wages"),
    [
        ({"crews": [crew("Operator", 2), NIGHT]}, "P1 0-2, P2 0-2", 0),
        ({"crews": [crew("Operator", 1), NIGHT]}, "P1 0-2, P2 1-3", 110),
        ({"crews": [crew("Operator", 0.5), NIGHT]}, "P1 0-2, P2 1-3", 25 + 200),
        ({"crews": [NIGHT]}, "P1 22-24, P1 26-28", 40 + 100),
        ({"crews": [NIGHT]}, "P1 2-4, P1 22-24", 40 + 200),
        ({"crews": [crew("Operator", 1), NIGHT], "absences": [Absence("Operator", 0, HOUR)]}, "P1 0-2, P1 2-4", 110),
        ({"crews": [NIGHT], "clock": Clock(datetime(2027, 10, 30), "Europe/Berlin")}, "P1 22-24, P1 29-31", 140),
    ],
)
def test_wages(sheets, plan, wages):
    assert measured(presses(*TWO, **sheets), plan).labour_cost == pytest.approx(wages)


@pytest.mark.parametrize("figure", ["labour_cost", "labour_cost_before_shift"])
def test_the_wages_of_both_timings_must_be_right(figure):
    problem = presses(*TWO, crews=[crew("Operator", 1), NIGHT])
    plan = written_plan(problem, "P1 0-2, P2 2-4", before_shift="P1 0-2, P2 0-2")
    assert (plan.labour_cost, plan.labour_cost_before_shift) == (0, 120)
    with pytest.raises(BrokenPlanError, match="Labour cost"):
        verify(problem, [replace(plan, **{figure: 50})])


def test_the_plan_before_right_shift_must_be_staffed_too():
    problem = presses(*TWO, crews=[crew("Operator", 1)])
    early = written_plan(presses(*TWO, crews=[crew("Operator", 2)]), "P1 0-2, P2 0-2").timing
    with pytest.raises(BrokenPlanError, match="needs 2 of Operator"):
        verify(problem, [replace(written_plan(problem, "P1 0-2, P2 2-4"), before_shift=early)])


def test_an_order_in_lots_is_late_once():
    problem = presses(*(job(f"A/{lot}", step(2), due=HOUR, lot_of="A") for lot in (1, 2, 3)))
    assert measured(problem, "P1 0-2, P1 2-4, P2 1-3").lateness == 3 * HOUR
