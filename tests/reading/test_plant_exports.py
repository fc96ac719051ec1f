"""Files as ERP systems write them. All names and numbers are made up."""

import pytest

from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from tests.shops import settings_csv, typed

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
    with pytest.raises(ValueError) as caught:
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
    while unasked := {key: answer for key, answer in answers.items() if key not in given and "unit:" not in key}:
        for key, options in questions(given, **files).items():
            assert unasked[key] in options
            given[key] = unasked[key]
    assert understood(answers, **files) == RIGHT
