"""Statuses, quantities that are made already, versions and lines: which of an export's rows are planned."""

import pytest

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Downtime, Shift
from rhfsp_core.reading.faults_and_notes import Report
from tests.shops import faults_of, settings_csv, typed

START = settings_csv(start="2027-03-01 06:00")
SHOP = "machine,stage,power_kw\nL1,Lathe,14\nH1,Hone,6"
ROUTING = "Item,Seq,Work center,Setup (min),Min per piece\nK,10,Lathe,30,3\nK,20,Hone,15,1.5"


def read(answers=None, **files):
    return typed(Report(answers), **{"jobs": None, "machines": SHOP, "settings": START} | files)


def to_do(answers=None, **files):
    """The hours of each job's steps that are not done."""
    problem, hours = read(answers, **files), {}
    for operation in problem.operations:
        hours.setdefault(operation.job.name, []).append(round(operation.step.hours, 6))
    return hours


def asked(**files):
    (fault,) = faults_of(**{"jobs": None, "machines": SHOP, "settings": START} | files)
    return fault.question


@pytest.mark.parametrize(
    ("header", "open_value", "closed"),
    [
        ("Status", "Released", "Cancelled"),
        ("System Status", "REL  PCNF PDLV PRC", "TECO CNF  DLV  PRC"),
        ("Systemstatus", "FREI TRÜC", "FREI RÜCK GLFT"),
        ("State", "Confirmed", "To Close"),
        ("Auftragsstatus", "in Arbeit", "erledigt"),
        ("Estado", "Lanzada", "Anulada"),
        ("État de l'OF", "En cours", "Soldé"),
        ("Stato ordine", "10 - Rilasciato", "90 - Chiuso"),
        ("状态", "已下达", "已完工"),
        ("Completed", "no", "yes"),
        ("Deletion flag", "", "X"),
        ("Is active", "1", "0"),
        ("Closed on", "", "2027-02-20"),
    ],
)
def test_closed_orders_are_left_out_with_a_note(header, open_value, closed):
    orders = f"Order,Item,Quantity,{header}\nA,Gone,90,{closed}\nB,K,10,{open_value}"
    problem = typed(report := Report(), jobs=None, machines=SHOP, orders=orders, routing=ROUTING, settings=START)
    assert [job.name for job in problem.jobs] == ["B"]
    (note,) = (note for note in report.notes if "not planned" in note.what)
    assert (note.where, note.what.endswith("(A).")) == ("orders.csv, cell D2", True)


def test_a_note_can_be_overruled():
    files = {"orders": "Order,Item,Quantity,Status\nA,K,10,Delivered\nB,K,10,Open", "routing": ROUTING}
    assert [*to_do({"rows:orders.csv:Status:Delivered": "keep them"}, **files)] == ["A", "B"]


@pytest.mark.parametrize(
    ("header", "values", "answer", "kept"),
    [
        ("Status", ["10", "40", "90"], "40 + 90", "A"),
        ("Status", ["10", "40", "90"], "none of them", "ABC"),
        ("Status", ["Open", "On hold", "Done"], "leave them out", "A"),
        ("Status", ["Released", "Confirmed", "Released"], "leave them out", "AC"),
        ("Etap", ["open", "finished", "open"], "leave them out", "AC"),
        ("Actual finish", ["", "2027-02-20", ""], "leave them out", "AC"),
        ("Remarks", ["done by Friday", "Cancelled by phone", ""], "leave them out", "AC"),
        ("Done?", ["", "jm", ""], "leave them out", "AC"),
        ("Finished", ["0", "0", "1"], "leave them out", "AB"),
    ],
)
def test_a_doubtful_status_takes_one_question(header, values, answer, kept):
    jobs = f"job,stage,hours,{header}\n" + "\n".join(f"{n},Lathe,1,{v}" for n, v in zip("ABC", values, strict=True))
    question = asked(jobs=jobs)
    assert answer in question.options
    assert "".join(to_do({question.key: answer}, jobs=jobs)) == kept


def test_only_a_new_code_is_asked_about_next_week():
    answers = {asked(jobs="job,stage,hours,Status\nA,Lathe,1,10\nB,Lathe,1,90").key: "90"}
    assert [*to_do(answers, jobs="job,stage,hours,Status\nC,Lathe,1,90\nD,Lathe,1,10")] == ["D"]
    with pytest.raises(ValueError, match="is '50' may not"):
        to_do(answers, jobs="job,stage,hours,Status\nC,Lathe,1,50\nD,Lathe,1,10")


@pytest.mark.parametrize("column", ["Status\n7\n7", "Material status\nAvailable\nLate", "Type\nFinished\nSemi"])
def test_other_statuses_change_nothing(column):
    header, first, second = column.split("\n")
    assert [*to_do(jobs=f"job,stage,hours,{header}\nA,Lathe,1,{first}\nB,Lathe,1,{second}")] == ["A", "B"]


def test_steps_that_are_done_go_into_status_or_are_left_out():
    steps = (
        "Job,Step,Work center,Hours,Status\nA,10,Lathe,6,done\nA,20,Hone,2,ready\nA,30,Lathe,4,done\nA,40,Hone,1,\n"
        "B,10,Sold last year,,done\nB,20,Hone,9,cancelled\nB,20,Lathe,3,open\nC,10,Lathe,1,done"
    )
    assert to_do(a=steps) == {"A": [2, 1], "B": [3]}
    assert [(row.job, row.step, row.status) for row in read(a=steps).status] == [("A", 10, "done")]


def test_a_closed_order_takes_its_steps_with_it_and_nothing_waits_for_it():
    steps = "Order,Work center,Hours,after\nA,Lathe,1,\nB,Lathe,2,A"
    (job,) = read(a=steps, b="Order,Status,Due date\nA,Completed,2027-03-02\nB,Open,2027-03-03").jobs
    assert (job.name, job.steps[0].after) == ("B", ())


@pytest.mark.parametrize(
    ("rows", "right"),
    [
        ("Order,Status,Work center,Hours\nA,Cancelled,Lathe,1\n,,Hone,2\nB,Open,Lathe,3\n,,Hone,4", {"B": [3, 4]}),
        ("Order,Work center,Hours,Status\nA,Lathe,1,done\n,Hone,2,\nB,Lathe,3,\n,Hone,4,", {"A": [2], "B": [3, 4]}),
    ],
)
def test_a_status_on_an_orders_first_row_is_the_orders_only_before_its_steps_columns(rows, right):
    assert to_do(a=rows) == right


@pytest.mark.parametrize(
    ("header", "some", "all_"),
    [
        ("Completed Qty", 70, 100),
        ("Delivered quantity (GMEIN)", 70, 104),
        ("Gutmenge", 70, 100),
        ("Qtà prodotta", 70, 100),
        ("Remaining Quantity", 30, 0),
        ("Reste", 30, 0),
        ("% complete", 70, 100),
        ("Progress", 0.7, 1),
    ],
)
def test_only_the_pieces_that_are_left_are_planned(header, some, all_):
    orders = f"Order,Item,Quantity,{header}\nA,K,100,{some}\nB,K,100,{all_}\nC,K,10,"
    assert to_do(orders=orders, routing=ROUTING) == {"A": [2, 1], "C": [1, 0.5]}


def test_a_time_for_the_whole_order_shrinks_with_the_pieces_left_but_its_setup_does_not():
    steps = "Order,Qty,Work center,Setup h,Total hours,Qty done\nA,80,Lathe,1,8,80\nA,80,Hone,1,8,60\nA,80,Lathe,1,8,0"
    assert to_do(a=steps) == {"A": [3, 9]}


@pytest.mark.parametrize(
    ("header", "old", "new"),
    [
        ("Version,Status", "1,Obsolete", "2,Active"),
        ("Version,Status", "2,Under Development", "1,Certified"),
        ("Version,Is Active", "2,0", "1,1"),
        ("Version,Starting Date", "2,2027-06-01", "1,2026-01-01"),
        ("Gültig ab,Gültig bis", "01.01.2020,31.12.2026", "01.01.2027,31.12.9999"),
        ("Valid from", "2020-01-01", "2027-01-01"),
    ],
)
def test_the_version_in_force_is_used(header, old, new):
    routing = f"Item,{header},Seq,Work center,Min per piece\nK,{old},10,Lathe,30\nK,{new},10,Hone,6"
    assert to_do(orders="Order,Item,Qty\nA,K,10", routing=routing) == {"A": [1]}


def test_versions_are_told_apart_by_the_order_or_else_asked_about():
    routing = "Item,Rev,Seq,Work center,Min per piece\nK,9,10,Lathe,30\nK,10,10,Hone,6"
    assert to_do(orders="Order,Item,Rev,Qty\nA,K,9,10\nB,K,10,10", routing=routing) == {"A": [5], "B": [1]}
    files = {"orders": "Order,Item,Qty\nA,K,10", "routing": routing}
    question = asked(**files)
    assert [to_do({question.key: answer}, **files)["A"] for answer in question.options[:3]] == [[1], [5], [5]]


@pytest.mark.parametrize(
    "files",
    [
        {"a": "Order,Line,Item,Qty\nS,1,K,30\nS,2,K,10", "routing": ROUTING},
        {"a": "Auftrag,Pos.,Artikel,Menge\nS,1,K,30\n,2,K,10", "routing": ROUTING},
        {"a": "Order,Line,Op,Work center,Hours\nS,1,10,Lathe,2\nS,1,20,Hone,1\nS,2,10,Lathe,1\nS,2,20,Hone,0.5"},
        {
            "a": "Order,Line No.,Qty\nS,1,30\nS,2,10",
            "b": "Order,Line No.,Op,Work center,Setup min,Min/pc\n"
            "S,1,10,Lathe,30,3\nS,1,20,Hone,15,1.5\nS,2,10,Lathe,30,3\nS,2,20,Hone,15,1.5",
        },
    ],
)
def test_each_line_of_an_order_is_a_job(files):
    assert to_do(**files) == {"S-1": [2, 1], "S-2": [1, 0.5]}


def test_an_order_that_is_listed_twice_is_asked_about():
    files = {"a": "Order,Item,Qty\nS,K,30\nS,K,10", "routing": ROUTING}
    question = asked(**files)
    assert [[*to_do({question.key: answer}, **files)] for answer in question.options] == [["S", "S-2"], ["S"]]


@pytest.mark.parametrize(
    ("header", "off", "on"),
    [
        ("active", "FALSE", "TRUE"),
        ("Status", "Out of service", "Idle"),
        ("Stato", "Guasta", "Attiva"),
        ("Disabled", 1, 0),
        ("Out of service", "yes", "no"),
        ("Out of order", "✓", ""),
    ],
)
def test_a_machine_that_is_out_of_service_does_no_work_wherever_it_is_named(header, off, on):
    problem = read(
        machines=f"machine,stage,power_kw,{header}\nL1,Lathe,,{off}\nL2,Lathe,14,{on}\nH1,Hone,6,{off}",
        a="Job,Op,Machine,Hours\nA,1,L1,1\nA,1,L2,2",
        shifts="machine,from,to\nL1,6,14\nHone,6,14\nL2,6,22",
    )
    assert [machine.name for machine in problem.machines] == [shift.target for shift in problem.shifts] == ["L2"]
    assert problem.durations(problem.jobs[0].steps[0]) == {0: 2 * HOUR}


def test_a_step_whose_only_machine_is_out_of_service_is_named():
    machines = "machine,stage,power_kw,Status\nL1,Lathe,1,OK\nH1,Hone,6,Broken"
    (fault,) = faults_of(jobs="job,stage,hours\nA,Hone,1", machines=machines)
    assert (fault.where, fault.what) == ("jobs.csv, cell B2", "Step 1 of 'A' needs 'H1', which is out of service.")


def test_a_machine_that_is_down_until_a_date_is_planned_from_then_on():
    machines = "machine,stage,power_kw,Status,Available from\nL1,Lathe,1,Maintenance,2027-03-02 06:00\nL2,Lathe,1,OK,"
    assert read(a="job,stage,hours\nA,Lathe,1", machines=machines).downtime == (Downtime("L1", 0, 24 * HOUR),)


WEEK = (0, 1, 2, 3, 4)


@pytest.mark.parametrize(
    ("header", "cells", "shifts"),
    [
        ("Shift start,Shift end", "08:00,16:00", [(8, 16, ())]),
        ("Available from,Available to,Days", "08:00,16:00,Mon-Fri", [(8, 16, WEEK)]),
        ("Schichtbeginn,Schichtende,Arbeitstage", "22:00,06:00,5", [(22, 6, WEEK)]),
        ("Shift 1 start,Shift 1 end,Shift 2 start,Shift 2 end", "6,14,15,22", [(6, 14, ()), (15, 22, ())]),
        ("Working hours", "Mon-Fri 06:00-22:00", [(6, 22, WEEK)]),
        ("Début,Fin", "8h00,16h00", [(8, 16, ())]),
        ("Horario", "7:00-15:00", [(7, 15, ())]),
        ("Start time,Hours per day", "07:00,10", [(7, 17, ())]),
        ("Start time,End time", "08:00,12:00\n,,,13:00,17:00", [(8, 12, ()), (13, 17, ())]),
        ("Hours per day", "24", []),
    ],
)
def test_working_hours_in_the_list_of_machines_are_shifts(header, cells, shifts):
    problem = read(a="job,stage,hours\nA,Lathe,1", machines=f"Machine,Stage,kW,{header}\nL1,Lathe,14,{cells}")
    assert problem.shifts == tuple(Shift("L1", start * HOUR, end * HOUR, days) for start, end, days in shifts)


@pytest.mark.parametrize(
    "column", ["Hours per day\n16", "Capacity (h/day)\n16", "Ore al giorno\n16", "Shifts\n2", "Modell\n2-Schicht"]
)
def test_hours_a_day_take_a_question_on_when_they_begin(column):
    header, cell = column.split("\n")
    files = {"a": "job,stage,hours\nA,Lathe,1", "machines": f"Machine,Stage,kW,{header}\nL1,Lathe,14,{cell}"}
    assert read({asked(**files).key: "06:00"}, **files).shifts == (Shift("L1", 6 * HOUR, 22 * HOUR),)
