"""Shops small enough to check on paper. Hour 0 is midnight."""

import pytest

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.explanations.chain import Chain
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.explanations.slip import Slips
from rhfsp_core.report.reasons import OperationInWords, why_late
from tests.by_hand import written_plan
from tests.shops import typed

SAW = "machine,stage,power_kw\nSaw,Cut,10"
SAW_AND_OVEN = f"{SAW}\nOven,Bake,10"
TWO_SAWS = f"{SAW}\nSaw2,Cut,10"
CUT, TWO_CUTS = "job,stage,hours\nA,Cut,2", "job,stage,hours\nA,Cut,2\nB,Cut,1"
STATUS = "job,step,status,machine,start,end\n"
DEAR_UNTIL_6 = "from,to,price\n0,6,3\n6,24,1"
FURNACE = "machine,stage,power_kw,batch_capacity\nSaw,Cut,10,\nOven,Bake,10,2"


def network_of(plan, **files):
    problem = typed(**{"machines": SAW_AND_OVEN, "jobs": CUT} | files)
    return Network(Accounts(problem, written_plan(problem, plan)))


WHY = {
    "nothing before it": ("Saw 0-2", 0, {}, ["Starts as the plan begins"]),
    "release": (
        "Saw 3-5",
        0,
        {"jobs": "job,stage,hours,release\nA,Cut,2,3"},
        ["Waits for the job's release", "The job is released at 03:00."],
    ),
    "job and min_wait": (
        "Saw 0-2, Oven 3.5-4.5",
        1,
        {"jobs": "job,stage,hours,min_wait\nA,Cut,2,\nA,Bake,1,1.5"},
        [
            "Must wait after the step before",
            "Step 1 is on Saw until 02:00.",
            "It must wait 1.5 h after the step before, until 03:30.",
        ],
    ),
    "machine and changeover": (
        "Saw 0-2, Saw 2.5-3.5",
        1,
        {
            "jobs": "job,stage,hours,recipe\nA,Cut,2,oak\nB,Cut,1,ash",
            "changeovers": "machine,from,to,hours\nSaw,oak,ash,0.5",
        },
        [
            "Waits for a changeover",
            "Saw has A step 1 first, until 02:00.",
            "Changing from oak to ash takes 30 min, until 02:30.",
        ],
    ),
    "shift": (
        "Saw 6-8, Saw 30-31",
        1,
        {"jobs": TWO_CUTS, "shifts": "machine,from,to\nSaw,6,8.5"},
        [
            "Waits for the next shift",
            "Saw has A step 1 first, until day 1, 08:00.",
            "Saw is off shift from day 1, 08:30 until day 2, 06:00. It cannot pause, and would not be done before.",
        ],
    ),
    "downtime": (
        "Saw 4-6",
        0,
        {"downtime": "machine,from,to\nSaw,0,4"},
        ["Waits for Saw's downtime to end", "Saw is down until 04:00."],
    ),
    "days of downtime that end off shift": (
        "Saw 102-104",
        0,
        {"shifts": "machine,from,to\nSaw,6,14", "downtime": "machine,from,to\nSaw,0,96"},
        [
            "Waits for Saw's downtime to end",
            "Saw is down until day 5, 00:00.",
            "Saw is off shift 5 times until day 5, 06:00, for 70.0 h in all.",
        ],
    ),
    "downtime that costs no open time": (
        "Saw 6-8",
        0,
        {"shifts": "machine,from,to\nSaw,6,14", "downtime": "machine,from,to\nSaw,4,6"},
        ["Waits for the next shift", "Saw is off shift until 06:00.", "Saw is down from 04:00 until 06:00."],
    ),
    "no crew, then no price": (
        "Saw 9-11",
        0,
        {
            "machines": "machine,stage,power_kw,needs\nSaw,Cut,10,Sawyer",
            "crews": "name,count,from,to\nSawyer,1,7,15",
            "tariff": None,
            "prices": "time,price (EUR/kWh)\n" + "".join(f"2027-01-04 {hour:02}:00,1\n" for hour in range(9, 24)),
            "settings": "setting,value\nstart,2027-01-04",
        },
        ["Waits for hours with a price", "No Sawyer is on shift until 07:00.", "There is no price until 09:00."],
    ),
    "downtime within a changeover": (
        "Saw 0-2, Saw 9-10",
        1,
        {
            "jobs": "job,stage,hours,recipe\nA,Cut,2,oak\nB,Cut,1,ash",
            "changeovers": "machine,from,to,hours\nSaw,oak,ash,1",
            "downtime": "machine,from,to\nSaw,2.5,8.5",
        },
        [
            "Waits for Saw's downtime to end",
            "Saw has A step 1 first, until 02:00.",
            "Saw is down from 02:30 until 08:30.",
            "Changing from oak to ash takes 1.0 h, until 09:00.",
        ],
    ),
    "batch": (
        "Oven 2-3, Saw 0-2, Oven 2-3",
        0,
        {"jobs": "job,stage,hours\nA,Bake,1\nB,Cut,2\nB,Bake,1", "machines": FURNACE},
        ["Waits for its batch", "B step 2, in the same batch, is ready at 02:00."],
    ),
    "max_wait": (
        "Saw 2-4, Oven 5-6, Oven 0-5",
        0,
        {"jobs": "job,stage,hours,max_wait\nA,Cut,2,\nA,Bake,1,1\nB,Bake,5,"},
        ["Held back by a queue-time limit", "A step 2 must follow within 1.0 h, and cannot start before 05:00."],
    ),
    "price": (
        "Saw 6-8",
        0,
        {"tariff": DEAR_UNTIL_6},
        ["Waits for cheaper hours", "It could start 6.0 h sooner. Waiting saves 40.00."],
    ),
    "price, for two steps that are tied": (
        "Saw 6-8, Oven 8-9",
        0,
        {"jobs": "job,stage,hours,max_wait\nA,Cut,2,\nA,Bake,1,0", "tariff": DEAR_UNTIL_6},
        ["Waits for cheaper hours", "It could start 6.0 h sooner, with A step 2. Waiting saves 60.00."],
    ),
    "idling": (
        "Saw 3-5, Saw 5-6",
        0,
        {
            "jobs": "job,stage,hours,release\nA,Cut,2,0\nB,Cut,1,5",
            "machines": "machine,stage,power_kw,idle_kw\nSaw,Cut,10,2",
        },
        ["Waits so that its machine idles less", "It could start 3.0 h sooner. Waiting saves 6.00."],
    ),
    "warm-up": (
        "Saw 3-5, Saw 5-6",
        0,
        {
            "jobs": "job,stage,hours,release\nA,Cut,2,1\nB,Cut,1,5",
            "machines": "machine,stage,power_kw,off_after,warm_up\nSaw,Cut,10,1,0.5",
        },
        [
            "Waits to save on warming up",
            "The job is released at 01:00.",
            "It could start 2.0 h sooner. Waiting saves 5.00.",
        ],
    ),
    "solar": (
        "Saw 10-12",
        0,
        {"site": "from,to,solar_kw\n10,14,4"},
        ["Waits for solar power", "It could start 10.0 h sooner. Waiting saves 8.00."],
    ),
    "demand charge": (
        "Saw 0-2, Saw2 2-3",
        1,
        {
            "jobs": TWO_CUTS,
            "machines": TWO_SAWS,
            "demand": "name,price_per_kw\nPeak,7",
            "settings": "setting,value\nstart,2027-01-04",
        },
        [
            "Waits to keep the peak down",
            "It could start 2.0 h sooner. Waiting saves 70.00, most of it on the demand charge: Peak.",
        ],
    ),
    "limit": (
        "Saw 0-2, Saw2 2-3",
        1,
        {"jobs": TWO_CUTS, "machines": TWO_SAWS, "site": "from,to,limit_kw\n0,24,15"},
        [
            "Waits for room under the site's limit",
            "It would take the site to 20 kW at 00:00; the limit is 15 kW.",
        ],
    ),
    "limit, then price": (
        "Saw 0-2, Saw2 6-7",
        1,
        {"jobs": TWO_CUTS, "machines": TWO_SAWS, "site": "from,to,limit_kw\n0,24,15", "tariff": DEAR_UNTIL_6},
        [
            "Waits for cheaper hours",
            "It would take the site to 20 kW at 00:00; the limit is 15 kW.",
            "It could start 4.0 h sooner. Waiting saves 20.00.",
        ],
    ),
    "pin": (
        "Saw 24-26",
        0,
        {"status": STATUS + "A,1,pinned,Saw,24,", "tariff": "from,to,price\n0,6,1\n6,24,3"},
        ["Pinned here", "It could start 24.0 h sooner, at the same cost."],
    ),
    "published": (
        "Saw 6-8",
        0,
        {"status": STATUS + "A,1,planned,Saw,6,", "tariff": "from,to,price\n0,6,1\n6,24,3"},
        ["Keeps its published time", "It could start 6.0 h sooner, for 40.00 less."],
    ),
    "running": ("Saw 0-1", 0, {"status": STATUS + "A,1,running,Saw,-1,"}, ["Running now", "It holds Saw until 01:00."]),
    "min_wait after a done step": (
        "Oven 2-3",
        0,
        {"jobs": "job,stage,hours,min_wait\nA,Cut,2,\nA,Bake,1,3", "status": STATUS + "A,1,done,Saw,,-1"},
        ["Must wait after the step before", "It must wait 3.0 h after the step before, until 02:00."],
    ),
}


@pytest.mark.parametrize(("plan", "operation", "files", "expected"), WHY.values(), ids=WHY)
def test_why_it_starts_then(plan, operation, files, expected):
    headline, details = OperationInWords(network_of(plan, **files), operation).why()
    assert [headline, *details] == expected


SLIP = {
    "through a queue": (
        "Saw 0-2, Saw 3-4, Oven 0-9",
        0,
        {"jobs": "job,stage,hours,due\nA,Cut,2,20\nB,Cut,1,6\nC,Bake,9,"},
        ["3.0 h before B is late.", "6.0 h before the plan ends later."],
    ),
    "to the end of a shift": (
        "Saw 0-2, Oven 0-9",
        0,
        {"jobs": "job,stage,hours\nA,Cut,2\nC,Bake,9", "shifts": "machine,from,to\nSaw,0,5"},
        ["3.0 h before the plan ends later."],
    ),
    "late already": (
        "Saw 0-2",
        0,
        {"jobs": "job,stage,hours,due\nA,Cut,2,1"},
        ["Any delay, and the plan ends later.", "Any delay, and A is later still."],
    ),
    "a pin behind it": (
        "Saw 0-2, Saw 3-4, Oven 0-9",
        0,
        {"jobs": f"{TWO_CUTS}\nC,Bake,9", "status": STATUS + "B,1,pinned,Saw,3,"},
        ["1.0 h before it pushes the pinned B step 1.", "6.0 h before the plan ends later."],
    ),
    "a max_wait that draws the step before along, into another job": (
        "Saw 0-2, Oven 2-3, Saw 2-9",
        1,
        {"jobs": "job,stage,hours,max_wait\nA,Cut,2,\nA,Bake,1,1\nB,Cut,7,"},
        ["1.0 h before the plan ends later.", "1.0 h of its queue-time limit after step 1 is left."],
    ),
    "an overrun wait": (
        "Oven 0-1",
        0,
        {"jobs": "job,stage,hours,max_wait\nA,Cut,2,\nA,Bake,1,1", "status": STATUS + "A,1,done,Saw,,-3"},
        ["Any delay, and the plan ends later.", "It already passes its queue-time limit after step 1 by 2.0 h."],
    ),
}


@pytest.mark.parametrize(("plan", "operation", "files", "expected"), SLIP.values(), ids=SLIP)
def test_how_long_it_may_slip(plan, operation, files, expected):
    network = network_of(plan, **files)
    assert OperationInWords(network, operation).slip(Slips(network)) == expected


LATE = {
    "behind another job": (
        "Saw 0-1, Oven 6-8, Saw 1-2, Oven 2-6",
        {"jobs": "job,stage,hours,due\nA,Cut,1,5\nA,Bake,2,5\nB,Cut,1,\nB,Bake,4,"},
        [0, 2, 3, 1],
        [
            "A is 3.0 h late",
            "The bottleneck is Oven, where it loses 4.0 h.",
            "The chain takes 8.0 h from the plan's start: other jobs 5.0 h, its own steps 3.0 h.",
        ],
    ),
    "released too late": (
        "Saw 3-5, Saw 0-1",
        {"jobs": "job,stage,hours,release,due\nA,Cut,2,3,4\nB,Cut,1,,"},
        [0],
        [
            "A is 1.0 h late",
            "No queue holds it up. Its longest step is on Saw.",
            "The chain takes 2.0 h from the release of A (day 1, 03:00): its own steps 2.0 h.",
        ],
    ),
    "waiting for its batch, which waits for a repair": (
        "Oven 5-6, Saw 3-5, Oven 5-6",
        {
            "jobs": "job,stage,hours,due\nA,Bake,1,2\nB,Cut,2,\nB,Bake,1,",
            "machines": FURNACE,
            "downtime": "machine,from,to\nSaw,0,3",
        },
        [1, 2, 0],
        [
            "A is 4.0 h late",
            "The bottleneck is Saw, where it loses 5.0 h, 3.0 h of it to downtime.",
            "The chain takes 6.0 h from the plan's start: downtime 3.0 h, other jobs 2.0 h, its own steps 1.0 h.",
        ],
    ),
    "under the site's limit": (
        "Saw 3-5, Oven 0-3",
        {"jobs": "job,stage,hours,due\nA,Cut,2,2\nB,Bake,3,", "site": "from,to,limit_kw\n0,24,15"},
        [0],
        [
            "A is 3.0 h late",
            "The bottleneck is the site's limit, where it loses 3.0 h.",
            "The chain takes 5.0 h from the plan's start: the site's limit 3.0 h, its own steps 2.0 h.",
        ],
    ),
}


@pytest.mark.parametrize(("plan", "files", "operations", "expected"), LATE.values(), ids=LATE)
def test_the_chain_that_makes_a_job_late(plan, files, operations, expected):
    network = network_of(plan, **files)
    headline, details = why_late(network.problem, chain := Chain(network, 0))
    assert (chain.operations, [headline, *details]) == (operations, expected)


def test_a_bottleneck_is_not_blamed_for_a_due_date_that_nothing_could_keep():
    network = network_of("Saw 1-6, Saw 0-1", jobs="job,stage,hours,due\nA,Cut,5,2\nB,Cut,1,")
    assert why_late(network.problem, Chain(network, 0)).details[0] == (
        "Even in an empty plant it would be 3.0 h late. The bottleneck is Saw, where it loses 1.0 h."
    )
