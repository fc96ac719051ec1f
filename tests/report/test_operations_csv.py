import csv
import io
from dataclasses import replace

import pytest

from rhfsp_core import evaluate, export_plan, read_problem
from rhfsp_core.report.export.operations_csv import plan_csv
from tests.analysis.on_paper import moulding, review_of
from tests.shops import rhfsp, sample, settings_csv, typed


def rows_of(review):
    return list(csv.DictReader(io.StringIO(plan_csv(review.result, review.plan).decode("utf-8-sig"), newline="")))


def test_a_row_for_each_operation_under_the_erps_own_order_number():
    first, _, tub, *others = rows_of(moulding())
    assert len(others) == 2
    assert first == {
        "job": "0071", "step": "1", "machine": "P1", "start": "2027-01-04T08:00:00", "end": "2027-01-04T10:00:00",
        "item": "Lid", "quantity": "500", "lot": "0071 lot 1", "stage": "Mould", "changeover_start": "", "start_h": "8",
        "end_h": "10", "Customer": "'=Acme", "Start (order list)": "asap",
    }  # fmt: skip
    assert (tub["lot"], tub["changeover_start"]) == ("", "2027-01-04T13:00:00")


def test_the_offset_tells_the_repeated_hour_apart():
    problem = typed(settings=settings_csv(start="2027-10-31 00:00", timezone="Europe/Berlin"))
    (row,) = rows_of(review_of(problem, "Saw 2.5-3.5"))
    assert (row["start"], row["end"]) == ("2027-10-31T02:30:00+02:00", "2027-10-31T02:30:00+01:00")


@pytest.mark.parametrize(
    ("item", "written"),
    [("+A1", "'+A1"), ("@SUM(A1)", "'@SUM(A1)"), (" =1", "' =1"), ("-5", "-5"), ("-", "-"), ('Dü,"a"\nb', 'Dü,"a"\nb')],
)
def test_text_stays_text(item, written):
    problem = typed()
    (row,) = rows_of(review_of(replace(problem, jobs=(replace(problem.jobs[0], item=item),)), "Saw 0-1"))
    assert (row["item"], row["start"], row["end_h"]) == (written, "", "1")


def test_the_command_line_and_python_write_the_same_file(tmp_path):
    assert rhfsp("evaluate", sample("paper-example"), "--csv", tmp_path / "command.csv").returncode == 0
    result = evaluate(read_problem(sample("paper-example")))
    export_plan(result, result.fastest, tmp_path / "python.CSV")
    written = (tmp_path / "command.csv").read_bytes()
    assert written == (tmp_path / "python.CSV").read_bytes()
    assert len(written.splitlines()) == 1 + len(result.problem.operations)


def test_leading_zeros_are_kept():
    review = review_of(typed(jobs="job,step,stage,hours\n000123,0010,Cut,1"), "Saw 0-1")
    assert plan_csv(review.result, review.plan).splitlines()[1].startswith(b'"000123","0010","Saw"')
