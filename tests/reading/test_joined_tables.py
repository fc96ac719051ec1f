"""Tables that only make sense together, and columns that only their values give away."""

from itertools import permutations

import pytest

from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.mapping import mapped_grids, mapping_of
from rhfsp_core.reading.reader import read_sheets
from tests.reading.test_rows_that_count import ROUTING, SHOP, START, asked, read, to_do
from tests.shops import ONE_STEP, faults_of, read_sources, typed


def steps_of(answers=None, **files):
    problem = read(answers, **files)
    return [[(step.stage, round(step.hours, 6)) for step in job.steps] for job in problem.jobs]


RIGHT = [[("Lathe", 3), ("Hone", 2)], [("Hone", 1.5), ("Lathe", 4)]]
OPERATIONS = "job_id,op_id,op_seq\nA,Ab,2\nA,Aa,1\nB,Ba,1\nB,Bb,2"
TIMES = "op_id,machine_id,process_time_h\nBb,L1,4\nAa,L1,3\nAb,H1,2\nBa,H1,1.5"


@pytest.mark.parametrize(
    "files",
    [
        {"a": OPERATIONS, "b": TIMES},
        {"b": TIMES, "a": OPERATIONS, "jobs": "job_id,due\nA,10\nB,20"},
        {
            "a": "Order,Operation,Work center\nA,10,Lathe\nA,20,Hone\nB,10,Hone\nB,20,Lathe",
            "b": "All times in minutes\nOrder,Operation,Run time\nA,10,180\nA,20,120\nB,10,90\nB,20,240",
        },
        {
            "a": "Order,Item,Qty\nA,K,60\nB,M,30",
            "b": "Item,Description,Routing No.\nK,Sleeve,R1\nM,Bush,R2\nN,Pin,R2",
            "c": "Routing No.,Op,Work center,Min/pc\nR1,1,Lathe,3\nR1,2,Hone,2\nR2,1,Hone,3\nR2,2,Lathe,8",
        },
        {"a": "order,O1,O2\nA,L1,H1\nB,H1,L1", "b": "minutes,O1,O2\nB,90,240\nA,180,120"},
        {"a": "Job,1,2\nA,Lathe,Hone\nB,Hone,Lathe", "b": "Job,Hone,Lathe\nA,2,3\nB,1.5,4"},
        {"a": "Job,Machine 1,Time 1 (h),Machine 2,Time 2 (h)\nA,L1,3,H1,2\nB,H1,1.5,L1,4"},
        {"a": "Job,O1,O2,,O1,O2\nA,3,2,,L1,H1\nB,1.5,4,,H1,L1"},
        {"a": "Job,Lathe,Hone\nA,1,2\nB,2,1", "b": "Job,Lathe,Hone\nA,3,2\nB,4,1.5"},
        {"a": "Job,Lathe,Hone,Sequence\nA,3,2,Lathe > Hone\nB,4,1.5,Hone-Lathe"},
        {
            "a": "Order,Item,Qty\nA,K,60\nB,M,30",
            "b": "Item,Op,Work center\nK,1,Lathe\nK,2,Hone\nM,1,Hone\nM,2,Lathe",
            "c": "Item,Work center,Min/pc\nK,Hone,2\nK,Lathe,3\nM,Hone,3\nM,Lathe,8",
        },
        {
            "a": "Order,Item,Qty\nA,K,60\nB,M,30",
            "b": "Item,Step,Task code\nK,1,T1\nK,2,T2\nM,1,T3\nM,2,T4",
            "c": "Task code,Work center,Min/pc\nT1,Lathe,3\nT2,Hone,2\nT3,Hone,3\nT4,Lathe,8",
        },
        {"a": "Times\n3,2\n1.5,4\nMachines\nL1,H1\nH1,L1"},
        {"a": "Order,Fase,Centro di lavoro,Ore\nA,20,Hone,2\nA,10,Lathe,3\nB,10,Hone,1.5\nB,20,Lathe,4"},
        {"a": "Order,AG,Arbeitsplatz,Std\nA,20,Hone,2\nA,10,Lathe,3\nB,10,Hone,1.5\nB,20,Lathe,4"},
        {"a": "Order,Oper./Act.,Work center,Hours\nA,0020,Hone,2\nA,0010,Lathe,3\nB,0010,Hone,1.5\nB,0020,Lathe,4"},
        {"a": "Order,Step,Work center,Hours\nA,2,Hone,2\nA,1.5,Lathe,3\nB,1,Hone,1.5\nB,2,Lathe,4"},
    ],
)
def test_steps_in_any_shape(files):
    assert steps_of(**files) == RIGHT


def test_a_fault_in_a_joined_table_names_its_own_file():
    (fault,) = faults_of(jobs=None, machines=SHOP, a=OPERATIONS, b=TIMES.replace("Aa,L1,3", "Aa,L1,-3"))
    assert fault.where == "b.csv, cell C3"


def test_the_screen_shows_both_tables_and_the_join_can_be_undone():
    files = {"a": "Order,Item,Qty\nA,K,10", "routing": ROUTING, "items": "Item,Family\nK,Thin"}
    problem = typed(report := Report(), jobs=None, machines=SHOP, **files)
    assert problem.jobs[0].family == "Thin"
    assert {table.title: table.holds.value for table in report.tables}["items.csv"] == "more columns"
    assert read({"sheet:items.csv": "not used"}, **files).jobs[0].family is None


def test_a_stock_list_never_lends_the_orders_its_quantities_or_dates():
    files = {"a": "Order,Item,Qty\nA,K,10", "routing": ROUTING, "b": "Item,Quantity,Delivery date\nK,500,2027-03-09"}
    assert asked(**files).key == "sheet:b.csv"


def test_order_headers_give_their_lines_a_date_and_a_status():
    headers = "Order,Customer,Due date,Status\nS,X,2027-03-02,Open\nT,Y,2027-03-05,Closed"
    problem = read(a="Order,Line,Item,Qty\nS,1,K,30\nS,2,K,10\nT,1,K,5", b=headers, routing=ROUTING)
    assert [(job.name, job.due / HOUR) for job in problem.jobs] == [("S-1", 42), ("S-2", 42)]


@pytest.mark.parametrize(("header", "first", "second"), [("Lp", 1, 2), ("Operation ID", "K-10", "K-20")])
def test_a_column_that_numbers_unsorted_steps_is_asked_about_under_any_header(header, first, second):
    rows = f"Order,{header},Work center,Hours\nA,{second},Hone,2\nA,{first},Lathe,3\n"
    rows += f"B,{first},Hone,1.5\nB,{second},Lathe,4"
    question = asked(a=rows)
    assert question.options[:2] == ("not used", "step")
    assert steps_of({question.key: "step"}, a=rows) == RIGHT


def test_a_description_is_no_machine_where_it_happens_to_name_one():
    rows = "Order,Description,Work center,Hours\nA,Turn,Lathe,3\nA,Hone,Hone,2\nB,Hone,Hone,1.5\nB,Turn,Lathe,4"
    assert steps_of(a=rows, machines="machine,power_kw\nLathe,14\nHone,6") == RIGHT


@pytest.mark.parametrize(
    "files",
    [
        {"a": "Order,Machine,Cavities,Quantity,Cycle time (s)\nA,L1,8,9600,18"},
        {"a": "Auftrag,Maschine,Teile pro Schuss,Menge,Zykluszeit [s]\nA,L1,8,9600,18"},
        {"a": "Order,Machine,Parts per cycle,Quantity,Seconds per shot\nA,L1,8,9600,18"},
        {"a": "Order,Machine,Cavities,Quantity,Shots per hour\nA,L1,8,9600,200"},
        {"a": "Order,Item,Qty\nA,K,9600", "b": "Item,Work center,No. of cavities,Cycle (s)\nK,Lathe,8,18"},
        {"a": "Order,Item,Qty,Cavities\nA,K,9600,8", "b": "Item,Work center,Cycle time (s)\nK,Lathe,18"},
        {"a": "Order,Machine,Mould,Qty,Cycle time (s)\nA,L1,T7,9600,18", "b": "Mould,Cavities\nT7,8\nT8,2"},
    ],
)
def test_a_cycle_makes_as_many_pieces_as_there_are_cavities(files):
    assert to_do(**files) == {"A": [6]}


def test_cavities_beside_a_time_that_names_no_cycle_are_asked_about():
    rows = "Order,Machine,Cavities,Quantity,Run time (s)\nA,L1,8,9600,18"
    question = asked(a=rows)
    assert [to_do({question.key: answer}, a=rows)["A"] for answer in question.options] == [[6], [48], [0.005]]


@pytest.mark.parametrize("header", ["Material Available", "Material verfügbar", "Date dispo matière", "Material ready"])
def test_a_job_starts_no_earlier_than_its_material(header):
    rows = f"job,stage,hours,Release,Due date,{header}\nA,Lathe,1,2027-03-02,2027-03-09,2027-03-03 06:00"
    assert read(a=rows + "\nB,Lathe,1,2027-03-02 06:00,2027-03-09,2027-03-01").jobs[0].release == 48 * HOUR


def test_any_further_date_is_asked_about_unless_it_has_passed():
    rows = "job,stage,hours,Due date,Drawing\nA,Lathe,1,2027-03-09,{}"
    assert read({asked(a=rows.format("2027-03-03")).key: "release"}, a=rows.format("2027-03-03")).jobs[0].release > 0
    assert read(a=rows.format("2027-02-03")).jobs[0].release == 0


def test_priorities_in_words_are_weights():
    jobs = "job,stage,hours,Priority\nA,Lathe,1,Low\nB,Lathe,1,\nC,Lathe,1,2 - High\nD,Lathe,1,dringend"
    assert [job.lateness_weight for job in read(a=jobs).jobs] == [0.5, 1, 2, 4]


def test_a_files_name_never_decides_against_its_content():
    texts = ("Order,Item,Quantity,Status\nA,K,30,Open\nB,K,9,Done", ROUTING, SHOP, "from,to,price\n0,24,1", START)
    names = ("jobs", "routes", "machines", "tariff", "settings", "orders", "operations", "status", "setups", "prices")
    right = read(**dict(zip(names, texts, strict=False)))
    for number, chosen in enumerate(permutations(names, len(texts))):
        if number % 1009 == 0:
            files = dict.fromkeys(("jobs", "machines", "tariff")) | dict(zip(chosen, texts, strict=True))
            assert typed(**files) == right, chosen


def test_a_question_on_the_machines_stops_nothing_but_the_plan():
    machines = "machine,stage,power_kw,service_interval_hours\nL1,Lathe,1,500\nL2,Lathe,1,750"
    routing = "Item,Op,Machine,Min/pc\nK,1,L1,6\nK,1,L2,9"
    assert asked(machines=machines, a="Order,Item,Qty\nA,K,10", b=routing).key.endswith("service_interval_hours")


def test_a_machine_takes_the_hours_of_the_calendar_that_it_names():
    machines = "Machine,Stage,kW,Calendar\nL1,Lathe,1,Double\nH1,Hone,1,Day"
    shifts = "Calendar,Start,End\nDay,08:00,16:00\nDouble,06:00,14:00\nDouble,14:30,22:00"
    problem = read(a="job,stage,hours\nA,Lathe,1", machines=machines, shifts=shifts)
    assert [(shift.target, shift.start / HOUR) for shift in problem.shifts] == [("L1", 6), ("L1", 14.5), ("H1", 8)]


@pytest.mark.parametrize("header", ["Pieces per run", "Pcs/batch"])
def test_pieces_per_run_are_asked_about_and_never_a_time(header):
    files = {"a": "Order,Item,Qty\nA,K,100", "b": f"Item,Work center,Run hours,{header}\nK,Lathe,2,50"}
    assert to_do({asked(**files).key: "base_quantity"}, **files) == {"A": [4]}


def test_answers_on_rows_versions_and_hours_fit_next_weeks_files():
    def sources(week):
        texts = {
            "orders": "Order,Item,Qty,Status\nA,K,10,40\nA,K,20,40\nB,K,10,90",
            "routing": "Item,Rev,Seq,Work center,Min per piece\nK,1,10,Lathe,30\nK,2,10,Lathe,6",
            "machines": "Machine,Stage,kW,Hours per day\nL1,Lathe,1,8",
            "tariff": ONE_STEP["tariff"],
        }
        return [Source(f"{name} {week}.csv", text.encode()) for name, text in texts.items()]

    answers = {
        "rows:orders 9.csv:Status:40 + 90": "90",
        "repeats:Jobs": "lines of the order, each to be made",
        "version:routing 9.csv": "the highest version",
        "day-starts:machines 9.csv": "07:00",
    }
    right = read_sources(sources(9), first := Report(answers))
    grids, _ = mapped_grids(sources(10), mapping_of(first.tables, answers), later := Report())
    assert read_sheets(grids, later) == right


@pytest.mark.parametrize("name", ["prices", "carbon", "orders"])
def test_a_meters_export_is_one_under_any_name(name):
    meter = "time,load (kW)\n" + "\n".join(f"2027-03-01 {hour:02}:00,{50 + hour}" for hour in range(24))
    problem = read(a="job,stage,hours\nA,Lathe,1", **{name: meter})
    assert (problem.prices, problem.carbon, problem.forecast[-1].other_kw) == ((), (), 73)
