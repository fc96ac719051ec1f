import random

import pytest

from rhfsp_core import advance, solve
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.lots import in_lots
from rhfsp_core.model.problem import Job, Step, StepName
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.workbook.plain_form import as_understood, plain_sheets
from tests.shops import faults_of, read_sources, settings_csv, typed

ROUTES = "route,step,stage,hours,hours_per_unit,uses,max_lot\nCap,10,Cut,0.5,0.01,Resin=0.1,400\nCap,20,Cut,0,0.001,,"
ORDERS = "job,route,quantity,due,lateness_weight,max_lot,after,next_step\n"
STOCK = "material,quantity\nResin,1000"
SHOPS = {
    "routed": {
        "jobs": ORDERS + "A,Cap,1000,50,3,,,\nB,Cap,1000,,,2000,A,\nC,Cap,900,,,450,a lot 2 step 10,20",
        "routes": ROUTES,
        "materials": STOCK,
    },
    "own steps": {
        "jobs": "job,step,stage,hours,hours_per_unit,quantity,max_lot,uses\nA,1,Cut,1,0.1,30,10,Resin=6\nA,2,Cut,2,,,,",
        "materials": STOCK,
    },
    "an order list": {
        "jobs": "Order No,Item,Qty,Customer,Material,Sales order,Remark\n007,Cap,10,,PP,0042,=1+1\n008,Cap,5,Acme,PP,,",
        "routes": "Item,Oper No,Work Center,Run time (h/pc)\nCap,0010,Cut,0.1\nCap,0020,Cut,0.2",
    },
    "rows of steps": {
        "jobs": "job,step,stage,hours_per_unit,quantity,Part no,Customer,Instruction,item\n"
        "A,OP10,Cut,0.5,4,P-1,Acme,Saw it,x\nA,OP20,Cut,1,4,P-1,,Trim it,x"
    },
}


def test_a_large_order_is_divided_into_equal_lots_of_whole_pieces():
    problem = typed(**SHOPS["routed"])
    assert [(job.name, job.lot_of, job.quantity) for job in problem.jobs] == [
        *((f"A lot {number}", "A", pieces) for number, pieces in ((1, 334), (2, 333), (3, 333))),
        ("B", None, 1000),
        *((f"C lot {number}", "C", 450) for number in (1, 2)),
    ]
    lot = problem.jobs[1]
    assert (lot.due, lot.lateness_weight, lot.steps[0].uses) == (50 * HOUR, 3, (("Resin", 33.3),))
    assert [step.hours for step in lot.steps] == [3.83, 0.333]
    assert [job.steps[0].after for job in problem.jobs[3:]] == [(StepName("A"),), *[(StepName("A lot 2", 10),)] * 2]
    assert [(row.job, row.step, row.status) for row in problem.status] == [(f"C lot {n}", 10, "done") for n in (1, 2)]


def test_each_lot_takes_the_time_per_order_in_full_and_its_share_of_the_rest():
    jobs = typed(**SHOPS["own steps"]).jobs
    assert [[(step.hours, step.uses) for step in job.steps] for job in jobs] == [[(2, (("Resin", 2),)), (2, ())]] * 3


@pytest.mark.parametrize("seed", range(20))
def test_the_lots_add_up_to_the_order(seed):
    rng = random.Random(seed)
    quantity, most = rng.choice([rng.randint(1, 500), rng.uniform(1, 500)]), rng.choice([rng.randint(1, 90), 7.5])
    order = Job("A", (Step(1, "Cut", 1 + quantity, uses=(("Resin", 3),)),), quantity=quantity)
    lots = in_lots(order, [Step(1, "Cut", 1)], most)
    sizes = [lot.quantity for lot in lots]
    assert max(sizes) <= most and max(sizes) - min(sizes) <= 1 and sum(sizes) == pytest.approx(quantity)
    assert sum(lot.steps[0].hours for lot in lots) == pytest.approx(len(lots) + quantity)
    assert sum(lot.steps[0].uses[0][1] for lot in lots) == pytest.approx(3)


def test_lots_that_are_listed_apart_are_put_side_by_side():
    jobs = "job,stage,hours,lot_of,after\nA1,Cut,1,A,\nB,Cut,1,,a\nA2,Cut,1,a,"
    assert [(job.name, job.lot_of) for job in typed(jobs=jobs).jobs] == [("A1", "A"), ("A2", "A"), ("B", None)]


@pytest.mark.parametrize(
    ("jobs", "cell", "words"),
    [
        ("job,stage,hours,max_lot\nA,Cut,1,5", "D2", "no quantity"),
        ("job,stage,hours,hours_per_unit,quantity,max_lot\nA,Cut,1,,9,5", "F2", "as long as the whole order"),
        ("job,stage,hours_per_unit,quantity,max_lot\nA,Cut,0.001,5000,1", "E2", "5,000 lots"),
        ("job,stage,hours_per_unit,quantity,max_lot\nA,Cut,1,4,2\nA lot 2,Cut,1,1,", "E2", "as another job is"),
        ("job,stage,hours_per_unit,quantity,max_lot,after\nA,Cut,1,4,2,\nB,Cut,1,1,,A lot 3", "F3", "not a job"),
        ("job,stage,hours,lot_of,due\nA1,Cut,1,A,5\nA2,Cut,1,A,6", "E3", "another 'due'"),
        ("job,stage,hours,lot_of\nA,Cut,1,\nA2,Cut,1,A", "D3", "a job of its own"),
    ],
)
def test_lots_that_cannot_be_are_named(jobs, cell, words):
    (fault,) = faults_of(jobs=jobs)
    assert (fault.where, words in fault.what) == (f"jobs.csv, cell {cell}", True)


def test_an_order_keeps_its_item_and_its_other_columns_and_a_step_its_own_number():
    first, second = typed(**SHOPS["an order list"]).jobs
    assert (first.name, first.item, first.quantity) == ("007", "Cap", 10)
    assert first.details == (("Material", "PP"), ("Sales order", "0042"), ("Remark", "=1+1"))
    assert second.details == (("Customer", "Acme"), ("Material", "PP"))
    assert [(step.number, step.label) for step in first.steps] == [(10, "0010"), (20, "0020")]


def test_a_column_that_differs_from_step_to_step_is_not_the_orders():
    (job,) = typed(**SHOPS["rows of steps"]).jobs
    assert (job.item, job.quantity, job.details) == ("P-1", 4, (("Customer", "Acme"), ("Item", "x")))


def test_a_column_for_information_is_never_asked_about_nor_planned_with():
    problem = typed(report := Report(), jobs="job,stage,hours,Info: Setup time,info: Due\nA,Cut,1,30,2027-01-04")
    assert problem.jobs[0].details == (("Setup time", "30"), ("Due", "2027-01-04"))
    assert (as_understood(problem), report.notes) == (as_understood(typed()), [])


@pytest.mark.parametrize("shop", SHOPS)
def test_they_survive_write_and_read(shop):
    problem, report = typed(**SHOPS[shop]), Report()
    assert read_sources([Source("book.xlsx", problem_workbook(problem))], report) == problem
    assert read_plain(plain_sheets(problem, in_full=True), report) == problem
    assert report.notes == []


def test_lots_run_side_by_side_and_their_order_is_late_once_also_in_the_next_plan():
    problem = typed(
        jobs="job,route,quantity,due,lateness_weight,after,Customer\nA,Cap,400,1,2,,Acme\nKit,Cap,100,,,A,",
        routes="route,step,stage,hours,hours_per_unit,max_lot\nCap,010,Cut,0,0.02,100",
        machines="machine,stage,power_kw\nSaw,Cut,1\nLaser,Cut,1",
        settings=settings_csv(start="2027-01-04 06:00"),
    )
    result = solve(problem, iterations=2)
    plan = result.fastest
    assert sorted(plan.operations["start_h"]) == [0, 0, 2, 2, 4]
    assert (plan.operations["start_h"].iloc[-1], plan.lateness_h) == (4, 3)
    later = advance(result, plan, 3)
    assert sorted(row.status for row in later.status) == ["done", "done", "planned", "running", "running"]
    assert read_sources([Source("book.xlsx", problem_workbook(later))]) == later
    assert {(job.order, job.details, job.steps[0].label) for job in later.jobs[:-1]} == {
        ("A", (("Customer", "Acme"),), "010")
    }
