import pytest

from rhfsp_core import InputError
from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, Source
from rhfsp_core.reading.reader import grids_in, read_sheets
from rhfsp_core.reading.replacing_sheets import read_over, sheets_replaced
from tests.shops import ONE_STEP, faults_of, settings_csv, typed

MACHINES = "machine,stage,power_kw\nSaw,Cut,7.5\nOven,Bake,20"
JOBS = "job,step,stage,hours\nA,1,Cut,1.5\nA,2,Bake,2\nA,3,Cut,0.5\nB,1,Bake,3"
START = settings_csv(start="2027-01-04 06:00")


def steps(problem):
    return [(job.name, step.number, step.stage, step.hours) for job, step, _, _ in problem.operations]


@pytest.mark.parametrize(
    "jobs",
    [
        "job,stage,hours\n,,-\nA,Cut,1.5\nA,Bake,2\nA,Bake,0\nA,Cut,0.5\nB,Bake,3",
        "job,step,stage,hours\nA,3,Cut,0.5\nB,1,Bake,3\nA,1,Cut,1.5\nA,2,Bake,2",
        (
            "Week 2\n\n;Order No.;Work centre;Duration (min)\n;A; cut"
            " ;90\n;;BAKE;120\n\n;;Cut;30\n;B;Bake;180\n;Total;;420\n\nExported on Monday"
        ),
        "Lot\tSeq\tOperation\tDuration\nA\t1\tCut\t1:30\nA\t2\tBake\t2 h\nA\t3\tCut\t30 min\nB\t1\tBake\t3,0".encode(
            "utf-16"
        ),
        "sep=|\njob|stage|time\n||min\nA|Cut|90\nA|Bake|120\njob|stage|time\nA|Cut|30\nB|Bake|180",
        "job,Pass 1 Cut,Pass 1 Bake,Pass 2 Cut,Pass 2 Bake\nA,1.5,2,0.5,0\nB,,3,,",
        "job,Cut P1,Cut P2,Bake P1,Total\nA,1.5,0.5,2,4\nB,-,-,3,3\nTotal,1.5,0.5,5,7",
        "Processing times,First pass,,Re-entrant 1,\n,Cut,Bake,Cut,Bake\nA,1.5,2,0.5,0\nB,0,3,0,0",
    ],
)
def test_layouts_and_spellings_give_the_same_jobs(jobs):
    assert steps(typed(jobs=jobs, machines=MACHINES)) == steps(typed(jobs=JOBS, machines=MACHINES))


def test_orders_take_their_routes_by_quantity():
    routes = "route,step,stage,hours,hours_per_unit\nR,10,Cut,0.5,0.01\n,20,Bake,2,"
    problem = typed(jobs="job,route,quantity\nA,r,100\nB,R,250", routes=routes, machines=MACHINES)
    assert steps(problem) == [("A", 10, "Cut", 1.5), ("A", 20, "Bake", 2), ("B", 10, "Cut", 3), ("B", 20, "Bake", 2)]


def test_files_are_recognised_by_their_columns():
    renamed = typed(
        jobs=None,
        tariff=None,
        machines=JOBS,
        a="Resource,Work center,Power (W)\nSaw,Cut,7500\nOven,Bake,20000",
        b="Start,End,Rate (ct/kWh)\n0,24,100",
    )
    assert renamed == typed(jobs=JOBS, machines=MACHINES)


def test_names_are_kept_as_typed():
    names = ["007", "NA", "蚀刻", "=1+1", "1e5", "Total", "None", "<b>x</b>"]
    assert [
        job.name for job in typed(jobs="job,stage,hours\n" + "".join(f"{name},Cut,1\n" for name in names)).jobs
    ] == names


def test_every_fault_is_listed_at_once_with_its_cell():
    faults = faults_of(
        jobs="job,step,stage,hours\nA,1,Cutt,1\nA,2,Cut,-1\nA,2,Cut,1\nB,1,Cut,",
        machines="machine,stage,speed,power_kw\nSaw,Cut,0,1\nsaw,Cut,1,#DIV/0!",
        tariff="from,to,price\n0,8,1\n7,20,2",
    )
    assert [(fault.where, fault.what) for fault in faults] == [
        ("machines.csv, cell C2", "0 is out of range for 'speed'."),
        ("machines.csv, cell D3", "The cell shows the error #DIV/0!."),
        ("machines.csv, cell A3", "Machine 'saw' is also in row 2."),
        ("jobs.csv, cell C2", "'Cutt' is not a stage in Machines."),
        ("jobs.csv, cell D3", "-1 is out of range for 'hours'."),
        ("jobs.csv, cell B4", "Step 2 of 'A' is also in row 3."),
        ("jobs.csv, cell D5", "'hours' is empty."),
        ("tariff.csv, cell A3", "Rows 2 and 3 give different prices from 07:00 to 08:00."),
        ("tariff.csv", "There is no price from 20:00 to 24:00."),
    ]
    assert all(fault.remedy for fault in faults)
    assert "Did you mean 'Cut'?" in faults[3].remedy


@pytest.mark.parametrize(
    ("files", "what"),
    [
        ({"jobs": "job,stage,hours\nA,Cut,2,5"}, "more values than there are headers"),
        ({"jobs": 'job,stage,hours\n"A,Cut,2'}, "quote"),
        ({"jobs": "job,stage,hours\nA,Cut,2\nB"}, "'stage' is empty"),
        ({"jobs": "job,stage,hours"}, "no jobs with hours"),
        ({"jobs": ""}, "empty"),
        ({"jobs": "job,Pass 1 Cut,Pass 2 Cat\nA,1,1"}, "'cat' is not a stage"),
        ({"jobs": "job,stage,hours,due\nA,Cut,1,5\nA,Cut,1,6"}, "another 'due'"),
        ({"jobs": "job,stage,hours,due\nA,Cut,1,46400"}, "serial number"),
        ({"jobs": "job,stage,hours,machines\nA,Cut,1,Oven", "machines": MACHINES}, "belongs to stage 'Bake'"),
        ({"jobs": "job,route,quantity\nA,R,1"}, "but there are none"),
        (
            {"jobs": "job,stage,hours\nA,Cut,20000", "machines": "machine,stage,speed,power_kw\nSaw,Cut,0.001,1"},
            "more than 1,100 days",
        ),
        ({"machines": "machine,stage,power_kw,can_pause\nSaw,Cut,1,maybe"}, "neither yes nor no"),
        ({"my prices": "from,to,price\n46400,46401,1"}, "serial number"),
        ({"tariff": None}, "No prices were found"),
        ({"tariff": "from,to,price\n0,24,"}, "'price' is empty"),
        ({"tariff": "from,to,price\n0,7.30,1\n7.30,24,1"}, "hours and minutes, or a decimal"),
        ({"tariff": "days,from,to,price\nMon-Sat,0,24,1", "settings": START}, "no price from 00:00 to 24:00 on Sun"),
        ({"tariff": "season,from,to,price\nJan-Nov,0,24,1", "settings": START}, "on Wed 1 Dec"),
        ({"shifts": "machine,from,to\n,6,14"}, "'machine' is empty"),
        ({"downtime": "machine,from,to\nSaw,6,5"}, "does not end after it starts"),
        (
            {"changeovers": "machine,from_family,to_family,hours\nSaw,a,b,1\nSaw,a,b,2"},
            "other hours for the same changeover",
        ),
        ({"settings": settings_csv(dedline=5)}, "not a setting"),
        ({"settings": settings_csv(timezone="localtime")}, "not a time zone"),
        ({"settings": settings_csv(start="2027-02-30")}, "no day 30 in month 2"),
    ],
)
def test_faults(files, what):
    assert what in faults_of(**files)[0].what


@pytest.mark.parametrize(
    ("files", "key", "answer", "due_h"),
    [
        ({"jobs": "job,stage,hours,due\nA,Cut,1,01/05/2027", "settings": START}, "date-order", "month-first", 42),
        ({"jobs": "job,stage,hours,due\nA,Cut,1,05/01/2027 06:00", "settings": START}, "date-order", "day-first", 24),
        ({"jobs": "job,stage,hours,due\nA,Cut,1,2027-01-05"}, "start", "2027-01-05 20:00", 4),
        ({"jobs": "job,stage,Aufwand,due\nA,Cut,1,9"}, "column:Jobs.hours", "C: Aufwand", 9),
        ({"jobs": "Order,Lot,stage,hours,due\nX,A,Cut,1,9"}, "column:Jobs.job", "Lot", 9),
        ({"jobs": "job,stage,Duration (shifts),due (h)\nA,Cut,60,9"}, "unit:Jobs.hours", "minutes", 9),
        ({"jobs": 'job,stage,hours,due\nA,Cut,1,"1,250"'}, "decimal:jobs.csv", "comma", 1.25),
        (
            {"jobs": None, "a": "job,stage,hours,due\nA,Cut,1,9", "b": "job,stage,hours\nB,Cut,2"},
            "use:Jobs",
            "a.csv",
            9,
        ),
        ({"jobs": "job,stage,hours,due\nA,Cut,1,2027-01-04T06:00Z", "settings": START}, "timezone", "Europe/Berlin", 1),
    ],
)
def test_what_is_unclear_is_asked_and_the_answer_is_used(files, key, answer, due_h):
    (fault,) = faults_of(**files)
    assert fault.question.key == key
    (job,) = typed(Report({key: answer}), **files).jobs
    assert (job.name, job.steps[0].hours, job.due) == ("A", 1, due_h * HOUR)


def test_one_clear_date_settles_the_others():
    problem = typed(jobs="job,stage,hours,due\nA,Cut,1,05/01/2027\nB,Cut,1,13/01/2027", settings=START)
    assert problem.jobs[0].due == 42 * HOUR


def test_what_is_left_out_or_assumed_is_mentioned():
    report = Report()
    typed(
        report,
        jobs="job,stage,Duration,Customer\nA,Cut,1,X\nTotal,,1,",
        tariff="from,to,price\n0,24,42",
        memo="Call the supplier",
    )
    said = " ".join(map(str, report.notes))
    for expected in (
        "'Customer' is not used",
        "taken for a total",
        "names no unit",
        "memo.csv: It is not used",
        "unusually high",
    ):
        assert expected in said


@pytest.mark.parametrize(
    ("name", "encoding"), [("Ätzen", "cp1252"), ("Травление", "cp1251"), ("蚀刻", "gbk"), ("エッチング", "cp932")]
)
def test_a_legacy_code_page_is_read_right_or_asked_about(name, encoding):
    jobs = f"job,stage,hours\n{name},Cut,1".encode(encoding)
    answers = {} if encoding == "cp1252" else {faults_of(jobs=jobs)[0].question.key: encoding}
    assert typed(Report(answers), jobs=jobs).jobs[0].name == name


def test_a_new_tariff_is_said_to_replace_the_dated_prices_too(plant):
    grids = grids_in([Source("tariff.csv", b"from,to,price\n0,24,0.2")], Report())
    assert sheets_replaced(plant, grids, Report()) == {"Tariff", "Prices"}
    revised = read_over(plant, grids, Report())
    assert (revised.prices, [row.price for row in revised.tariff], revised.jobs) == ((), [0.2], plant.jobs)
    assert sheets_replaced(revised, grids, Report()) == {"Tariff"}


def test_a_second_sheet_of_undated_prices_is_not_dropped_in_silence():
    def prices(file, price):
        return Grid(file, "Prices", [["from", "to", "price"], [0, 100, price]])

    grids = grids_in([Source(f"{name}.csv", text.encode()) for name, text in ONE_STEP.items()], report := Report())
    problem = read_sheets([*grids, prices("a.xlsx", 0.1), prices("b.xlsx", 0.2)], report)
    assert [row.price for row in problem.prices] == [0.1]
    assert [note.where for note in report.notes if "not used" in note.what] == ["b.xlsx, sheet Prices"]


def test_a_gap_on_several_weekdays_is_one_fault():
    tariff = "days,from,to,price\nMon-Fri,0,16,1\nMon-Fri,17,24,2\nweekend,0,24,1"
    with pytest.raises(InputError) as caught:
        typed(tariff=tariff, settings=START)
    assert [fault.what for fault in caught.value.faults] == [
        "There is no price from 16:00 to 17:00 on Mon-Fri, first on Mon 4 Jan 2027."
    ]
