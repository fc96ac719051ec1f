"""Files as ERP systems write them. All names and numbers are made up."""

import pytest

from rhfsp_core import InputError
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Changeover
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.workbook.plain_form import for_planning
from tests.shops import faults_of, settings_csv, typed

START = settings_csv(start="2027-01-04 00:00")


def understood(answers=None, **files):
    """Each job's due hour, and its steps' hours on each machine that may do them."""
    problem = typed(Report(answers), **{"jobs": None, "machines": None, "settings": START} | files)
    return [
        (
            job.due and job.due / HOUR,
            [sorted(each / HOUR for each in problem.durations(step).values()) for step in job.steps],
        )
        for job in problem.jobs
    ]


def questions(answers=None, **files):
    with pytest.raises(InputError) as caught:
        understood(answers, **files)
    assert all(fault.question for fault in caught.value.faults), caught.value
    return {fault.question.key: fault.question.options for fault in caught.value.faults}


# 120 and 30 pieces. Drilling takes 30 min + 3 min each on one of two machines, and plating 15 min + 6 min each at 50%.
RIGHT = [(120, [[6.5, 6.5], [24.5]]), (48, [[2, 2], [6.5]])]
EXPORTS = {
    "snake case": (
        {},
        "order_id,product_id,order_qty,due_dt,customer\nW1,K,120,2027-01-08,X\nW2,K,30,2027-01-05,Y",
        "product_id,op_no,work_centre_id,setup_time_min,processing_time_min_per_unit\nK,10,DR,30,3\nK,20,PL,15,6",
        "work_centre_id,description,num_machines,efficiency_pct,rated_power_kw\nDR,Drill,2,100,9\nPL,Plate,1,50,30",
    ),
    "SAP": (
        {
            "meaning:a.csv:Basic start date": "not used",
            "meaning:a.csv:Basic finish date": "due",
            "meaning:c.csv:Capacity utilization": "efficiency",
            "column:Routes.hours": "M: Machine",
        },
        "Order;Material Number;Material description;Order Type;Plant;Order quantity (GMEIN);Unit of measure (=GMEIN);"
        "Basic start date;Basic finish date;System Status\n"
        "1000451;70012;Board;PP01;1000;120;PC;04.01.2027;08.01.2027;REL\n"
        "1000452;70012;Board;PP01;1000;30;PC;04.01.2027;05.01.2027;REL",
        "Material;Plant;Group;Group Counter;Sequence;Operation/Activity;Work center;Control key;Operation short text;"
        "Base Quantity;Setup;Unit;Machine;Unit\n70012;1000;50000123;1;0;0010;DR01;PP01;Drill;100;30;MIN;5;H\n"
        "70012;1000;50000123;1;0;0020;PL01;PP01;Plate;10;0,25;H;60;MIN",
        "Work center;Plant;Short description;No. of indiv. capacities;Capacity utilization;Power kW\n"
        "DR01;1000;Drill;2;100;9\nPL01;1000;Plate;1;50;30",
    ),
    "Odoo": (
        {"per:Routes": "per piece", "unit:Routes.hours": "minutes", "unit:Routes.setup_hours": "minutes"},
        "Reference,Product,Bill of Material,Quantity To Produce,Product Unit of Measure,Deadline,State\n"
        "WH/MO/00001,[K] Board,BOM-K,120.00,Units,2027-01-08 00:00:00,Confirmed\n"
        "WH/MO/00002,[K] Board,BOM-K,30.00,Units,2027-01-05 00:00:00,Confirmed",
        "Bill of Material,Sequence,Operation,Work Center,Setup Time,Manual Duration\n"
        "BOM-K,100,Drilling,Drill line,30,3\nBOM-K,101,Plating,Plating line,15,6",
        "Code,Work Center,Time Efficiency,Machines,Cost per hour,Power (kW)\nD,Drill line,100.0,2,45,9\n"
        "P,Plating line,50.0,1,60,30",
    ),
    "Dynamics": (
        {"meaning:c.csv:Capacity": "count", "per:Routes": "per piece"},
        "No.,Description,Source No.,Routing No.,Quantity,Due Date,Status\n"
        "101001,Board,1000,R-10,120,8 Jan 2027,Released\n101002,Board,1000,R-10,30,5 Jan 2027,Released",
        "Routing No.,Operation No.,Type,No.,Description,Setup Time,Setup Time Unit of Meas. Code,Run Time,"
        "Run Time Unit of Meas. Code,Wait Time,Move Time,Concurrent Capacities\n"
        "R-10,10,Work Center,100,Drill,30,MINUTES,3,MINUTES,0,0,1\n"
        "R-10,20,Work Center,200,Plate,0.25,HOURS,6,MINUTES,0,0,1",
        "No.,Name,Work Center Group Code,Unit of Measure Code,Capacity,Efficiency,kW\n"
        "100,Drilling,1,MINUTES,2,100,9\n200,Plating,1,MINUTES,1,50,30",
    ),
    "German": (
        {},
        "Auftragsnummer;Artikelnummer;Menge;Liefertermin;Kunde\nFA-1;4711;120;08.01.2027;X\nFA-2;4711;30;05.01.2027;Y",
        "Artikelnummer;AG-Nr.;Arbeitsplatz;Rüstzeit [min];Stückzeit [min]\n"
        "4711;10;Bohren;30;3,0\n4711;20;Galvanik;15;6,0",
        "Arbeitsplatz;Anzahl Maschinen;Nutzungsgrad;Anschlussleistung (kW)\nBohren;2;100%;9\nGalvanik;1;50 %;30",
    ),
    "Chinese": (
        {},
        "工单编号,产品编码,产品名称,计划数量,交货日期\n工1,P01,主板,120,2027/1/8\n工2,P01,主板,30,2027/1/5",
        "产品编码,工序号,工序名称,工作中心,准备时间(分钟),单件工时(秒)\nP01,10,钻,钻孔,30,180\nP01,20,镀,电镀,15,360",
        "工作中心,设备数量,效率,额定功率(kW)\n钻孔,2,1,9\n电镀,1,0.5,30",
    ),
    "operations of each order": (
        {},
        "JobNum,PartNum,ProdQty,ReqDueDate\nW1,K,120,2027-01-08\nW2,K,30,2027-01-05",
        "JobNum,OprSeq,ResourceGrpID,EstSetupHours,Pieces/Hour\nW1,10,DR,0.5,20\nW1,20,PL,0.25,10\n"
        "W2,10,DR,0.5,20\nW2,20,PL,0.25,10",
        "ResourceID,ResourceGrpID,Efficiency,Power (W)\nD1,DR,1,9000\nD2,DR,1,9000\nP1,PL,0.5,30000",
    ),
}


@pytest.mark.parametrize("system", EXPORTS)
def test_an_export_is_read_right_after_only_these_questions(system):
    answers, *texts = EXPORTS[system]
    files, given = dict(zip("abc", texts, strict=True)), {}
    while unasked := {key: answer for key, answer in answers.items() if key not in given and "setup" not in key}:
        for key, options in questions(given, **files).items():
            assert unasked[key] in options
            given[key] = unasked[key]
    assert understood(answers, **files) == RIGHT


SHOP = "machine,stage,power_kw\nD1,Drill,12\nD2,Drill,9\nP1,Plate,30"
NO_STAGES = "machine_id,power_kw\nD1,12\nD2,9\nP1,30"
ALTERNATIVES = "alternative machines for one step"


@pytest.mark.parametrize(
    ("files", "answers"),
    [
        ({"a": "Job,Op,Machine,Minutes\nA,1,D1,60\nA,1,D2,120\nA,2,P1,180", "m": SHOP}, {}),
        ({"a": "Job,Operation,Machine,Hours\nA,OP10,D1,1\nA,OP20,P1,3\nA,OP10,D2,2", "m": NO_STAGES}, {}),
        ({"a": "job,operation,machine,h\n0,0,1,1\n0,0,2,2\n0,1,0,3", "m": "machine,kW\n0,1\n1,2\n2,3"}, {}),
        ({"a": "Job,Task,Machine,h\nA,x,D1,1\nA,x,D2,2\nA,y,P1,3", "m": NO_STAGES}, {"repeats:Jobs": ALTERNATIVES}),
        ({"a": "Job,Op,Eligible machines\nA,1,D1=1; D2=2\nA,2,P1=3", "m": NO_STAGES}, {}),
        ({"a": "Job,D1,D2,P1\nA,1,2,3", "m": SHOP}, {}),
        ({"a": "Job,Op,D1,D2,P1\nA,1,1,2,\nA,2,-,-,3", "m": NO_STAGES}, {}),
        ({"a": "Times in minutes\nMachine,A\nD1,60\nD2,120\nP1,180", "m": SHOP}, {}),
        ({"a": "Job,Qty,D1 (min),D2 (min),P1 (min)\nA,10,6,12,18", "m": SHOP}, {"per:Jobs": "per piece"}),
        (
            {
                "a": "Order,Kod,Qty\nA,K,50",
                "b": "Kod,Op,Machine,Run (s/pc)\nK,1,D1,72\nK,1,D2,144\nK,2,P1,216",
                "m": SHOP,
            },
            {},
        ),
        (
            {
                "a": "Order,Item,Qty\nA,K,50",
                "routes": "Item,D1,D2,P1\n,h/100 pcs,h/100 pcs,h/100 pcs\nK,2,4,6",
                "m": SHOP,
            },
            {},
        ),
    ],
)
def test_alternative_machines_in_any_shape(files, answers):
    if answers:
        assert questions(**files).keys() == answers.keys()
    assert understood(answers, **files) == [(None, [[1, 2], [3]])]


def test_rows_that_are_no_alternatives_stay_steps():
    files = {"a": "Job,Sequence,Work centre,Hours\nA,100,Drill,1\nA,100,Plate,3", "m": SHOP}
    assert understood({"repeats:Jobs": questions(**files)["repeats:Jobs"][1]}, **files) == [(None, [[1, 1], [3]])]


def test_a_shift_keeps_its_machines_when_stages_are_made_one():
    problem = typed(
        jobs="Job,Op,Machine,Hours\nA,1,Saw,1\nA,1,Laser,2\nA,2,Saw,1",
        machines="Work centre,Count,kW\nSaw,2,1\nLaser,1,1",
        shifts="machine,from,to\nSaw,6,14",
    )
    assert [shift.target for shift in problem.shifts] == ["Saw 1", "Saw 2"]
    assert [list(problem.durations(step)) for step in problem.jobs[0].steps] == [[0, 1, 2], [0, 1]]


def test_powers_may_come_in_a_file_of_their_own():
    problem = typed(machines=None, a="Work centre,Count,Efficiency\nCut,2,80", b="Work centre,Power (kW)\nCut,5")
    assert [(each.name, each.speed, each.power_kw) for each in problem.machines] == [
        ("Cut 1", 0.8, 5),
        ("Cut 2", 0.8, 5),
    ]


@pytest.mark.parametrize(
    "jobs",
    [
        "Order,Work centre,Qty,Setup,Run time,Per,Time unit\nA,Cut,200,30,60,100,min",
        "Order,Work centre,Qty,Setup h,Hours per 100 pcs\nA,Cut,200,0.5,1",
        "Order,Work centre,Qty,Setup,Time per piece\n,,,min,s\nA,Cut,200,30,36",
        "All times in minutes\nOrder,Work centre,Qty,Setup,Time per piece\nA,Cut,200,30,0.6",
    ],
)
def test_a_unit_counts_wherever_it_stands(jobs):
    assert typed(jobs=jobs).jobs[0].steps[0].hours == 2.5


@pytest.mark.parametrize(
    ("sheet", "header", "value", "answer"),
    [
        ("jobs", "Teardown (min)", "5", "setup_hours"),
        ("jobs", "Queue time", "5", "min_wait"),
        ("jobs", "Yield qty", "5", "quantity"),
        ("jobs", "Wunsch", "2027-01-05", "due"),
        ("jobs", "Scheduled start", "2027-01-05", "release"),
        ("jobs", "Teardown", "0.5", "setup_hours"),
        ("jobs", "d_j", "48", "due"),
        ("machines", "Parallel units", "2", "count"),
        ("machines", "OEE", "85%", "efficiency"),
    ],
)
def test_a_column_that_may_matter_gives_one_question(sheet, header, value, answer):
    files = {
        "jobs": "job,stage,hours,{}\nA,Cut,1,{}\nB,Cut,1,{}",
        "machines": "machine,stage,power_kw,{}\nSaw,Cut,1,{}",
    }
    file = {sheet: files[sheet].format(header, value, value)}
    (fault,) = faults_of(**file)
    assert answer in fault.question.options
    assert typed(Report({fault.question.key: "not used"}), **file).machines == typed().machines


@pytest.mark.parametrize("header", ["Power (K W)", "RatedPowerkW", "power_kW", "PowerKW"])
def test_kilowatts_are_never_taken_for_watts(header):
    (machine,) = typed(machines=f"Work centre,Efficiency,{header}\nCut,8.5E-01,12").machines
    assert (machine.power_kw, machine.speed) == (12, 0.85)


@pytest.mark.parametrize(
    "headers", ["Pcs,Min/Pc", "Wafers,min_per_wafer", "Panels,Minutes per panel", "Units,Run per unit (min)"]
)
def test_pieces_are_a_quantity_and_per_piece_is_a_time(headers):
    assert typed(jobs=f"job,stage,{headers}\nA,Cut,30,4").jobs[0].steps[0].hours == 2


def test_pieces_in_a_routing_are_never_taken_for_hours():
    (fault,) = faults_of(jobs="job,route,quantity\nA,K,10", routes="route,stage,hours,Pieces\nK,Cut,2,50")
    assert "base_quantity" in fault.question.options


def test_the_stations_of_a_work_centre_are_asked_about():
    files = {"machines": "Work centre,Stations,power_kw\nCut,3,1"}
    (fault,) = faults_of(**files)
    assert len(typed(Report({fault.question.key: "count"}), **files).machines) == 3


def test_slips_in_a_routing_are_mentioned():
    routes = "Item,Work centre,Setup (h),h/pc\nK-1,Cut,1,\nK 1,Cut,1,2"
    typed(report := Report(), jobs="Order,Item,Qty\nA,K-1,1", routes=routes)
    assert [note.where for note in report.notes] == ["routes.csv, cell D2", "routes.csv, cell A3"]


def test_other_figures_stay_notes():
    jobs = "job,stage,hours,Length (m),Layers,Order date,Cost,Panel,Curing (°C)\nA,Cut,1,3,6,2027-01-01,9,4711,150"
    assert (
        for_planning(typed(jobs=jobs, machines="machine,stage,power_kw,Voltage,Account\nSaw,Cut,1,400,77")) == typed()
    )


def test_dates_as_eight_digits_are_read_and_weeks_are_refused():
    assert typed(jobs="job,stage,minutes,Due date\nA,Cut,9,20270105", settings=START).jobs[0].due == 48 * HOUR
    assert "'weeks' is not a known unit" in faults_of(jobs="job,stage,hours,Due (weeks)\nA,Cut,1,3")[0].what


def test_a_file_that_fits_nowhere_is_asked_about():
    (fault,) = faults_of(more="Order,Due date\nZ,2027-01-05")
    assert fault.question.key == "sheet:more.csv"


def test_priority_capacity_and_size_are_only_taken_when_told():
    files = {
        "jobs": "job,stage,hours,priority,size\nA,Cut,1,4,2",
        "machines": "machine,stage,power_kw,capacity\nSaw,Cut,1,6",
    }
    report = Report()
    assert for_planning(typed(report, **files)) == typed()
    answers = zip(
        (note.question.key for note in report.notes), ("batch_capacity", "urgency_rank", "batch_places"), strict=True
    )
    problem = typed(Report(dict(answers)), **files)
    assert (problem.machines[0].batch_capacity, problem.jobs[0].lateness_weight, problem.jobs[0].batch_places) == (
        6,
        0.25,
        2,
    )


def test_a_jobs_dates_come_from_its_steps_or_its_order():
    steps = "Order,Work centre,Hours,Due date\nA,Drill,1,2027-01-05\nA,Plate,1,2027-01-07"
    assert understood(a=steps, m=SHOP)[0][0] == 96
    assert understood(a=steps, b="Order,Due date,Family\nA,2027-01-06,F", m=SHOP)[0][0] == 72


def test_a_zone_in_a_header_counts():
    berlin = settings_csv(start="2027-01-04 00:00", timezone="Europe/Berlin")
    assert typed(jobs="job,stage,hours,Due (UTC)\nA,Cut,1,2027-01-04 12:00", settings=berlin).jobs[0].due == 13 * HOUR


@pytest.mark.parametrize(
    ("header", "cells", "hour"),
    [
        ("Due (CET)", "2027-07-05 12:00", 11),
        ("Due (CET/CEST)", "2027-07-05 12:00", 11),
        ("Due,Time zone", "2027-07-05 12:00,CET", 12),
    ],
)
def test_cet_follows_summer_time_as_a_columns_label_but_not_beside_one_date(header, cells, hour):
    london = settings_csv(start="2027-07-05 00:00", timezone="Europe/London")
    assert typed(jobs=f"job,stage,hours,{header}\nA,Cut,1,{cells}", settings=london).jobs[0].due == hour * HOUR


@pytest.mark.parametrize(
    "files",
    [
        {"jobs": "job,Drill,Plate,Plate max_wait,Plate recipe,lateness_weight\nA,1,2,3,Cu,2"},
        {
            "jobs": "job,route,max_wait,lateness_weight\nA,R,3,2",
            "routes": "route,stage,hours,recipe\nR,Drill,1,\nR,Plate,2,Cu",
        },
        {
            "jobs": "job,lateness_weight\nA,2",
            "operations": "job,stage,hours,Max wait (min),recipe\nA,Drill,1,,\nA,Plate,2,180,Cu",
        },
    ],
)
def test_rules_of_steps_in_every_layout(files):
    long = "job,stage,hours,max_wait,recipe,lateness_weight\nA,Drill,1,,,2\nA,Plate,2,3,Cu,"
    assert typed(machines=SHOP, **files) == typed(machines=SHOP, jobs=long)


@pytest.mark.parametrize(
    ("matrices", "target"),
    [
        ({"setups": "From \\ To (min),K,L\nK,0,30\nL,60,-"}, None),
        ({"Setup Cut": "To \\ From (h),K,L\nK,x,1\nL,0.5,x"}, "Cut"),
        ({"changeovers": "Machine,From,K,L\nSaw,K,,0.5\nSaw,L,1,"}, "Saw"),
    ],
)
def test_a_matrix_of_setups_by_product(matrices, target):
    problem = typed(jobs="job,Product,stage,hours\nA,K,Cut,1\nB,L,Cut,1", **matrices)
    assert [job.family for job in problem.jobs] == ["K", "L"]
    assert set(problem.changeovers) == {Changeover(target, "K", "L", 0.5), Changeover(target, "L", "K", 1)}


def test_changeovers_keep_their_machine_under_an_unknown_header():
    machines = "Work centre,Stage,kW\nSaw,Cut,1"
    assert typed(machines=machines, changeovers="Gdzie,From,To,Hours\nSaw,K,L,1").changeovers[0].target == "Saw"


def test_a_near_miss_of_a_family_is_named():
    jobs = "job,stage,hours,family\n" + "".join(f"{name},Cut,1,{name}\n" for name in ("Thin", "Thinn", "FR 1", "FR 2"))
    typed(report := Report(), jobs=jobs, changeovers="machine,from_family,to_family,hours\nall,Thin,FR 1,1")
    assert [note.what for note in report.notes] == ["Family 'Thinn' is not named here, but 'Thin' is."]


def test_unknown_words_take_a_question_each():
    files = {
        "a": "Zlecenie,Wyrob,Ilosc\nZ1,K,20",
        "b": "Wyrob,Stanowisko,Czas\nK,Drill,3",
        "c": "Stanowisko,Moc\nDrill,3",
    }
    answers = {"sheet:a.csv": "Orders", "sheet:b.csv": "Routes", "sheet:c.csv": "Machines"}
    answers |= {"column:Machines.machine": "A: Stanowisko", "column:Machines.power_kw": "B: Moc"}
    answers |= {"column:Jobs.job": "A: Zlecenie", "column:Routes.hours": "C: Czas"}
    answers |= {"meaning:a.csv:Ilosc": "quantity", "per:Routes": "per piece", "unit:Routes.hours": "minutes"}
    assert understood(answers, **files) == [(None, [[1]])]


@pytest.mark.parametrize("header", ["Connected Load (kW)", "Load kW", "Consumption [kW]"])
def test_any_name_of_a_power_may_carry_its_unit(header):
    problem = typed(jobs="job,stage,hours\nA,Cut,1", machines=f"Work Ctr,{header},Cost Center\nCut,11,4110")
    assert problem.machines[0].power_kw == 11


def test_nobody_is_told_to_add_a_file_while_one_is_still_asked_about():
    files = {"jobs": "job,stage,hours\nA,Cut,1", "cr05": "Platz,Wert\nCut,11"}
    assert list(questions(**files)) == ["sheet:cr05.csv"]
    with pytest.raises(InputError, match="No Machines were found"):
        understood({"sheet:cr05.csv": "not used"}, **files)
