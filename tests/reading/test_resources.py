import pytest

from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import Absence, CrewRow, Delivery, StepName, Tool, UpkeepTask
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.shops import faults_of, read_sources, settings_csv, typed

POOLS = {
    "settings": settings_csv(start="2027-01-04 06:00"),
    "crews": "name,count,days,from,to,cost_per_shift\nOperator,2,Mon-Fri,6,22,\noperator,1,,22,6,90\nSetter,1,,,,",
    "tooling": "name,count\nMould 7,1",
}
WORKS = POOLS | {
    "settings": settings_csv(
        start="2027-01-04 06:00", spread="15%", confidence=0.9, due_margin="90 min", carbon_price=2
    ),
    "machines": "machine,stage,power_kw,needs,load_needs,load_hours,changeover_needs,"
    "hours_between_failures,repair_hours\n"
    "Saw,Cut,1,Operator=0.5,,,Setter,400,3\nOven 1,Bake,1,,operator,0.25,,,\nOven 2,Bake,1,,,,,,",
    "jobs": "job,step,stage,hours,needs,after,uses,makes,transfer_lots,spread,min_wait\n"
    "Kit,1,Bake,1,,frame; Motor step 1,Blank=4,,,,2\n"
    "Frame,1,Cut,2,mould 7; Setter=0.5,,Steel=40,blank=4,4,20%,\nFrame,2,Bake,1,,,,,,,\n"
    "Motor,1,Cut,1,,,,,,,\nMotor,2,Cut,1,,,,,,,",
    "tariff": "from,to,price,carbon\n0,24,1,0.3",
    "absence": "name,from,to,count\nOperator,2027-01-05,2027-01-05,\nMould 7,0,4,1",
    "upkeep": "name,machine,hours,from,to,needs\nOil,Saw,2,,48,Setter\nClean,Bake,1,5,48,",
    "materials": "material,quantity,at\nSteel,10,\nsteel,30,2027-01-04 10:00",
}
ROUTED = {
    "machines": "machine,stage,power_kw\nSaw,Cut,1\nOven,Bake,1",
    "jobs": "job,route,quantity,after,uses,makes\nA,Part,10,,,\nB,Part,3,A,Glue=1,Scrap=2",
    "routes": "route,step,stage,hours,hours_per_unit,uses,makes\nPart,1,Cut,1,0.1,Steel=0.1,\nPart,2,Bake,1,0,,Blank",
    "materials": "material,quantity\nSteel,10\nGlue,1",
}


def test_people_tools_upkeep_and_material_are_read():
    problem = typed(report := Report(), **WORKS)
    assert report.notes == []
    assert problem.crews == (
        CrewRow("Operator", 2, 6 * HOUR, 22 * HOUR, (0, 1, 2, 3, 4)),
        CrewRow("Operator", 1, 22 * HOUR, 6 * HOUR, cost_per_shift=90),
        CrewRow("Setter", 1, 0, DAY),
    )
    assert problem.tooling == (Tool("Mould 7", 1),)
    assert problem.absences == (Absence("Operator", 18 * HOUR, 42 * HOUR), Absence("Mould 7", 0, 4 * HOUR))
    assert problem.upkeep == (
        UpkeepTask("Oil", "Saw", 2, 0, 48 * HOUR, (("Setter", 1),)),
        *(UpkeepTask("Clean", oven, 1, 5 * HOUR, 48 * HOUR) for oven in ("Oven 1", "Oven 2")),
    )
    assert problem.materials == (Delivery("Steel", 10), Delivery("Steel", 30, 4 * HOUR))
    assert (problem.spread, problem.confidence, problem.due_margin, problem.carbon_price) == (0.15, 0.9, 1.5, 2)
    saw, oven, _ = problem.machines
    assert (saw.needs, saw.changeover_needs) == ((("Operator", 0.5),), (("Setter", 1),))
    assert (saw.hours_between_failures, saw.repair_hours) == (400, 3)
    assert (oven.load_needs, oven.load_hours) == ((("Operator", 1),), 0.25)
    kit, frame, _ = (job.steps[0] for job in problem.jobs)
    assert (kit.after, kit.uses, kit.min_wait) == ((StepName("Frame"), StepName("Motor", 1)), (("Blank", 4),), 2)
    assert (frame.needs, frame.makes) == ((("Mould 7", 1), ("Setter", 0.5)), (("Blank", 4),))
    assert (frame.transfer_lots, frame.spread) == (4, 0.2)


@pytest.mark.parametrize("files", [WORKS, ROUTED])
def test_they_survive_write_and_read(files):
    problem = typed(**files)
    assert read_sources([Source("book.xlsx", problem_workbook(problem))]) == problem
    assert read_plain(plain_sheets(problem, in_full=True), Report()) == problem


def test_a_routes_material_is_per_piece_and_an_orders_own_goes_to_its_ends():
    problem = typed(**ROUTED)
    first, last = problem.jobs[1].steps
    assert (first.after, first.uses, first.makes) == ((StepName("A"),), (("Steel", 0.3), ("Glue", 1)), ())
    assert (last.after, last.uses, last.makes) == ((), (), (("Blank", 3), ("Scrap", 2)))
    assert problem.routes[0].steps[0].uses == (("Steel", 0.1),)


def test_in_the_wide_layout_a_rows_links_go_to_its_ends_and_a_stages_own_to_that_step():
    jobs = "job,Cut,Bake,Bake needs,after,uses,makes\nA,1,1,,,,\nB,1,2,Setter,A,Steel=2,Blank"
    first, last = typed(**POOLS | ROUTED | {"jobs": jobs, "routes": None}).jobs[1].steps
    assert (first.after, first.uses, first.makes, first.needs) == ((StepName("A"),), (("Steel", 2),), (), ())
    assert (last.after, last.uses, last.makes, last.needs) == ((), (), (("Blank", 1),), (("Setter", 1),))


def test_a_step_without_hours_hands_its_links_on():
    jobs = "job,stage,hours,after,uses,makes\nA,Cut,1,,,\nB,Cut,0,A,Steel=2,\nB,Cut,1,,Steel=1,\nB,Cut,0,,,Blank"
    (step,) = typed(jobs=jobs, materials=ROUTED["materials"]).jobs[1].steps
    assert (step.after, step.uses, step.makes) == ((StepName("A"),), (("Steel", 3),), (("Blank", 1),))


@pytest.mark.parametrize("name", ["Frame; left", "Frame, left", "Frame step 2", "007", "a=b"])
def test_after_may_name_any_job(name):
    jobs = f'job,stage,hours,after\n"{name}",Cut,1,\nC,Cut,1,\nB,Cut,1,"{name}; C; {name} step 1"'
    assert typed(jobs=jobs).jobs[2].steps[0].after == (StepName(name), StepName("C"), StepName(name, 1))


@pytest.mark.parametrize(
    "files",
    [
        {"absence": "name,from,to\nAnna,0,8"},
        {"tooling": "Name,Location\nDrill bit,Shelf 2\nChuck,Shelf 3"},
        {"materials": "Material,Quantity,Supplier\nSteel,-4,Acme"},
    ],
)
def test_a_planners_own_list_that_nothing_refers_to_is_not_used(files):
    assert typed(Report({"use:": ""}), **files) == typed()


@pytest.mark.parametrize(
    ("files", "where", "words"),
    [
        ({"jobs": "job,stage,hours,needs\nA,Cut,1,Mold 7"}, "jobs.csv, cell D2", "Did you mean 'Mould 7'?"),
        ({"jobs": "job,stage,hours,needs\nA,Cut,1,Setter=x"}, "jobs.csv, cell D2", "not a number"),
        ({"jobs": "job,stage,hours,needs\nA,Cut,1,Setter=-1"}, "jobs.csv, cell D2", "out of range"),
        ({"jobs": "job,stage,hours,needs\nA,Cut,1,=2"}, "jobs.csv, cell D2", "not a name with an amount"),
        ({"jobs": 'job,stage,hours,needs\nA,Cut,1,"Setter, Operator"'}, "jobs.csv, cell D2", "semicolons"),
        ({"jobs": "job,stage,hours,needs\nA,Cut,1,X", "crews": None, "tooling": None}, "jobs.csv, cell D2", "Add a"),
        ({"jobs": "job,stage,hours,after\nFrame,Cut,1,\nB,Cut,1,Fram step 1"}, "jobs.csv, cell D3", "mean 'Frame'?"),
        ({"jobs": "job,stage,hours,transfer_lots\nA,Cut,1,2.5"}, "jobs.csv, cell D2", "not a whole number"),
        ({"jobs": "job,stage,hours,spread\nA,Cut,1,10"}, "jobs.csv, cell D2", "from 0 to 2"),
        ({"machines": "machine,stage,power_kw,repair_hours\nSaw,Cut,1,2"}, "machines.csv, cell D2", "both"),
        ({"tooling": "name,count\nsetter,1"}, "tooling.csv, cell A2", "also in crews.csv, cell A4"),
        ({"tooling": "name,count\nA;B,1"}, "tooling.csv, cell A2", "without ;"),
        ({"absence": "name,from,to\nSeter,0,1"}, "absence.csv, cell A2", "Did you mean 'Setter'?"),
        ({"absence": "name,from,to\nSetter,2,1"}, "absence.csv, cell C2", "does not end after"),
        ({"upkeep": "name,machine,hours,to\nOil,Saw,1,9\noil,Cut,1,9"}, "upkeep.csv, cell A3", "also in row 2"),
        ({"upkeep": "name,machine,hours\nOil,Saw,1"}, "upkeep.csv, row 1", "No column for 'to'"),
        ({"materials": "material,quantity\nSteel,-1"}, "materials.csv, cell B2", "out of range"),
        ({"settings": settings_csv(start="2027-01-04", spread=-0.1)}, "settings.csv, cell B3", "from 0 to 2"),
        ({"settings": settings_csv(start="2027-01-04", spread="201%")}, "settings.csv, cell B3", "from 0 to 2"),
        ({"settings": settings_csv(start="2027-01-04", confidence=90)}, "settings.csv, cell B3", "50% to 99%"),
        ({"settings": settings_csv(start="2027-01-04", confidence=0.49)}, "settings.csv, cell B3", "0.5 to 0.99"),
    ],
)
def test_a_bad_cell_is_named(files, where, words):
    (fault,) = faults_of(**POOLS | files)
    assert fault.where == where
    assert words in str(fault)
    assert fault.remedy


@pytest.mark.parametrize("text", ["0.1", '"0,1"', "10%", "10 %", '"10,0%"'])
def test_a_share_is_read_with_a_comma_or_in_per_cent(text):
    problem = typed(settings=settings_csv(spread=text), jobs=f"job,stage,hours,spread\nA,Cut,1,{text}")
    assert problem.spread == problem.jobs[0].steps[0].spread == 0.1
