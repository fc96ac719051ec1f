import random
from dataclasses import replace

import pytest

from rhfsp_core import InputError, solve
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import Absence, Shift, StepName, Tool
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.rules.flaws import flaws, refuse_flaws
from tests.presses import crew, job, one, presses, step
from tests.random_plants import planted
from tests.shops import faults_of, settings_csv, typed

DAY_CREW = {"crews": "name,count,from,to\nOperator,2,6,14"}
ATTENDED = "machine,stage,power_kw,needs,can_pause\nSaw,Cut,1,Operator,"
SAW_RUNS = "job,step,status,machine,end\nA,1,running,Saw,5"


def jobs(column, *rows):
    return {"jobs": "\n".join([f"job,stage,hours,{column}", *rows])}


def changing(hours, needs="Operator", rows="any,any", more=""):
    return (
        DAY_CREW
        | jobs("family", "A,Cut,1,Red", "B,Cut,1,Blue")
        | {
            "machines": f"machine,stage,power_kw,changeover_needs\nSaw,Cut,1,{needs}{more}",
            "changeovers": f"machine,from_family,to_family,hours\nall,{rows},{hours}",
        }
    )


FLAWED = {
    "a circle": (
        jobs("after", "A,Cut,1,B", "A,Cut,1,", "B,Cut,1,C", "C,Cut,1,A", "D,Cut,1,A"),
        "jobs.csv, cell D2",
        "'A' step 1 waits for 'B' step 1, which waits for 'C' step 1, which waits for 'A' step 2, which waits for 'A'",
    ),
    "a wait for itself": (jobs("after", "A,Cut,1,A"), "jobs.csv, cell D2", "waits for itself"),
    "a step that is not there": (jobs("after", "A,Cut,1,", "B,Cut,1,A step 2"), "jobs.csv, cell D3", "no such step"),
    "a job without hours": (jobs("after", "A,Cut,0,", "B,Cut,1,A"), "jobs.csv, cell D3", "not a job with hours"),
    "too little material": (
        jobs("uses,due", "A,Cut,1,Steel=40,9", "B,Cut,1,Steel=40,5") | {"materials": "material,quantity\nSteel,50"},
        "jobs.csv, cell D2",
        "short by 30: the orders use 80, and stock, deliveries and what is made come to 50. Served by due date, there"
        " is not enough for 'A'.",
    ),
    "a misspelt material": (
        jobs("uses", "A,Cut,1,Stel=4") | {"materials": "material,quantity\nSteel,50"},
        "jobs.csv, cell D2",
        "Did you mean 'Steel'?",
    ),
    "a delivery after the deadline": (
        jobs("uses", "A,Cut,1,Steel")
        | {"materials": "material,quantity,at\nSteel,1,9", "settings": settings_csv(deadline=8)},
        "jobs.csv, cell D2",
        "before the deadline",
    ),
    "material that is made too late": (
        jobs("uses,makes,after", "A,Cut,1,Blank=4,,", "B,Cut,1,,Blank=4,A"),
        "jobs.csv, cell D2",
        "uses 4 'Blank', and is short of it by 4: more is made by 'B'",
    ),
    "more than there is": (DAY_CREW | jobs("needs", "A,Cut,1,Operator=3"), "jobs.csv, cell D2", "never more than 2"),
    "more with the machine's": (
        DAY_CREW | jobs("needs", "A,Cut,1,Operator=2") | {"machines": ATTENDED},
        "jobs.csv, cell D2",
        "together with 'Saw', needs 3 of 'Operator'",
    ),
    "the only machine": (DAY_CREW | {"machines": ATTENDED.replace("or,", "or=3,")}, "machines.csv, cell D2", "needs 3"),
    "a changeover longer than the shift": (
        changing(9),
        "machines.csv, cell D2",
        "takes at least 9 h, but can be staffed with 'Operator' for at most 8 h at a stretch. 'Red' and 'Blue' cannot",
    ),
    "a changeover that needs too many": (changing(1, "Operator=3"), "machines.csv, cell D2", "never more than 2"),
    "a changeover from what is running": (
        changing(9, rows="Red,Blue") | {"status": SAW_RUNS},
        "machines.csv, cell D2",
        "'Saw' to 'Blue', for 'B' step 1,",
    ),
    "a route's need, once": (
        {
            "tooling": "name,count\nJig,1",
            "jobs": "job,route,quantity\nA,R,1\nB,R,1",
            "routes": "route,stage,hours,needs\nR,Cut,1,Jig=2",
        },
        "routes.csv, cell D2",
        "raise its count in Tooling",
    ),
    "two priced rows": (
        {"crews": "name,count,from,to,cost_per_hour\nOperator,1,22,6,9\nOperator,1,6,14,\nOperator,1,5,8,7"},
        "crews.csv, cell E4",
        "two rows with a cost on day 1, 05:00, so the wage is unclear. See crews.csv, cell A2.",
    ),
    "a step longer than the shift": (
        DAY_CREW | jobs("needs", "A,Cut,9,Operator"),
        "jobs.csv, cell C2",
        "takes 9 h on 'Saw', but can be staffed there with 'Operator' for at most 8 h",
    ),
    "an attended machine that cannot pause": (
        DAY_CREW | jobs("needs", "A,Cut,9,") | {"machines": ATTENDED},
        "jobs.csv, cell C2",
        "let the machine pause",
    ),
    "crews that never meet": (
        {"crews": DAY_CREW["crews"] + "\nWelder,1,14,22"} | jobs("needs", "A,Cut,1,Operator; Welder"),
        "jobs.csv, cell D2",
        "'Operator' and 'Welder', who are never all there",
    ),
    "a short window": ({"upkeep": "name,machine,hours,from,to\nOil,Saw,3,4,6"}, "upkeep.csv, cell E2", "only 2 h"),
    "a past window": ({"upkeep": "name,machine,hours,from,to\nOil,Saw,3,-9,-1"}, "upkeep.csv, cell E2", "has passed"),
    "a window behind a running step": (
        {"upkeep": "name,machine,hours,to\nOil,Saw,3,6", "status": SAW_RUNS},
        "upkeep.csv, cell D2",
        "a running step holds the machine",
    ),
    "a window without its crew": (
        DAY_CREW | {"upkeep": "name,machine,hours,to,needs\nOil,Saw,3,8,Operator"},
        "upkeep.csv, cell E2",
        "'Operator' for at most 2 h",
    ),
    "two tasks in one window": (
        {"upkeep": "name,machine,hours,to\nOil,Saw,3,4\nClean,Saw,3,5"},
        "upkeep.csv, cell D3",
        "'Oil' and 'Clean' take 6 h",
    ),
}
AVOIDABLE = {
    "a machine that cannot be staffed": DAY_CREW | {"machines": ATTENDED.replace("or,", "or=3,") + "\nLaser,Cut,9,,"},
    "a changeover as long as the shift": changing(8),
    "a long changeover in one direction": changing(9, rows="Red,Blue"),
    "a machine for each family": changing(9, more="\nLaser,Cut,1,Operator=3"),
    "a changeover that goes on the next day": changing(9) | {"shifts": "machine,from,to\nSaw,6,14"},
}
SOUND = {
    "a step that pauses overnight": DAY_CREW | jobs("needs", "A,Cut,900,") | {"machines": ATTENDED + "yes"},
    "a step as long as the shift": DAY_CREW | jobs("needs", "A,Cut,8,Operator=2"),
    "an unattended machine beside it": DAY_CREW
    | jobs("needs", "A,Cut,9,")
    | {"machines": ATTENDED + "\nLaser,Cut,1,,"},
    "a crew of another season": jobs("needs", "A,Cut,1,Temp")
    | {"crews": "name,count,season\nTemp,1,Dec", "settings": settings_csv(start="2027-01-04")},
    "priced rows that follow each other": {"crews": "name,count,from,to,cost_per_hour\nA,1,22,6,9\nA,1,6,22,7"},
    "a running step that has taken its material": jobs("uses,after", "A,Cut,1,Steel,A") | {"status": SAW_RUNS},
    "stock that is given back": jobs("uses,makes", "A,Cut,1,Tray,Tray", "B,Cut,1,Tray,Tray")
    | {"materials": "material,quantity\nTray,1"},
    "two jobs that take turns": jobs("after", "A,Cut,1,", "A,Cut,1,B step 1", "B,Cut,1,A step 1", "B,Cut,1,A"),
    "a window that is just full": {"upkeep": "name,machine,hours,to\nOil,Saw,3,3\nClean,Saw,3,6"},
}


@pytest.mark.parametrize("case", FLAWED)
def test_what_no_plan_could_keep_is_named_with_its_cell(case):
    files, where, words = FLAWED[case]
    (fault,) = faults_of(**files)
    assert fault.where == where
    assert words in str(fault)
    assert fault.remedy


@pytest.mark.parametrize("case", SOUND)
def test_what_a_plan_can_keep_is_not_refused(case):
    assert flaws(typed(**SOUND[case])) == []


@pytest.mark.parametrize("case", AVOIDABLE)
def test_the_search_gets_round_what_cannot_be_staffed(case):
    assert solve(typed(**AVOIDABLE[case]), iterations=5, workers=1).plans


def test_a_plant_with_a_known_plan_has_no_flaw():
    assert [seed for seed in range(25) if flaws(planted(seed)[0])] == []


def test_a_machine_that_others_can_stand_in_for_gets_a_note():
    typed(report := Report(), **AVOIDABLE["a machine that cannot be staffed"])
    ((where, what),) = [(note.where, note.what) for note in report.notes]
    assert where == "machines.csv, cell D2"
    assert what == "'Saw' needs 3 of 'Operator', but there is never more than 2. So the machine is not used."


def test_loading_without_its_hours_gets_a_note():
    typed(report := Report(), **DAY_CREW | jobs("load_needs", "A,Cut,1,Operator"))
    assert [(note.where, note.remedy) for note in report.notes] == [("jobs.csv, cell D2", "Give 'load_hours' too.")]


def test_a_problem_without_files_is_refused_by_name():
    problem = presses(job("A", step(1, needs=one("Jig"))), tooling=[Tool("Jig", 1)])
    refuse_flaws(replace(problem, absences=(Absence("Jig", 0, 200 * DAY),)))
    with pytest.raises(InputError, match="Jobs: 'A' step 1 needs 1 of 'Jig', but there is never any"):
        refuse_flaws(replace(problem, tooling=(Tool("Jig", 0),)))


def test_waiting_for_an_order_is_waiting_for_each_of_its_lots():
    lots = job("A/1", step(1), lot_of="A"), job("A/2", step(1, after=(StepName("B"),)), lot_of="A")
    (flaw,) = flaws(presses(*lots, job("B", step(1, after=(StepName("A"),)))))
    assert "'A/2' step 1 waits for 'B' step 1, which waits for 'A/2'" in flaw.what


@pytest.mark.parametrize("seed", range(80))
def test_a_step_is_refused_exactly_where_no_hour_could_start_it(seed):
    rng = random.Random(seed)
    opens, operators, loaders = (rng.sample(range(24), 2) for _ in range(3))
    hours, load_hours, can_pause, of_machine = (
        rng.randint(1, 14),
        rng.randint(1, 3),
        rng.random() < 0.6,
        rng.random() < 0.5,
    )
    work = step(hours, needs=() if of_machine else one("Operator"), load_needs=one("Loader"), load_hours=load_hours)
    problem = presses(
        job("A", work),
        press={"can_pause": can_pause, "needs": one("Operator") if of_machine else ()},
        crews=[crew("Operator", 1, *operators), crew("Loader", 1, *loaders)],
        shifts=[Shift(None, opens[0] * HOUR, opens[1] * HOUR)],
    )

    def during(period, hour):
        return (hour - period[0]) % 24 < (period[1] - period[0]) % 24

    def can_start(start):
        later = range(start, start + 24 * hours)
        worked = [h for h in later if during(opens, h) and (during(operators, h) or not of_machine)][:hours]
        is_whole = len(worked) == hours and (can_pause or worked[-1] - worked[0] < hours)
        return (
            is_whole
            and all(during(operators, h) for h in worked)
            and all(during(loaders, h) for h in worked[:load_hours])
        )

    assert bool(flaws(problem)) != any(map(can_start, range(24)))
