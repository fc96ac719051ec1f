from dataclasses import replace
from datetime import datetime, time, timedelta
from unittest.mock import ANY

import pytest

from rhfsp_core import InputError, advance, read_problem
from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.mapping import mapped_grids, mapping_of
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.replanning.imports.differences import differences, summary
from rhfsp_core.replanning.imports.exported import published_in
from rhfsp_core.replanning.imports.files import Files
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.storage.result_file import result_to_json
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.replanning.morning import JOBS, altered, filled_in, result_of, situation, status
from tests.shops import rhfsp

ON_ROUTES = {
    "jobs": "job,route,quantity,due\nA,Board,10,2027-01-06\nB,Board,2,",
    "routes": "route,step,stage,hours,hours_per_unit\nBoard,10,Cut,1,0.5\nBoard,20,Bake,1,0",
    "plan": "Saw 0-6, Oven 6-7, Saw 6-8, Oven 8-9",
}


def upload(content, report=None, name="export.csv", **shop):
    """At 10:30, when A20 and C10 are running and B10 is done."""
    now, report = situation(10.5, **shop), report or Report()
    grids = grids_in([Source(name, content.encode() if isinstance(content, str) else content)], report)
    fresh = now.preview(grids, report)
    assert read_plain(plain_sheets(fresh.problem), Report()) == fresh.problem
    return now.problem, fresh


def found(before, fresh):
    return [tuple(each) for each in differences(before, fresh.problem, fresh.unlisted)]


def test_a_fresh_order_list_is_matched_by_job_and_step():
    before, fresh = upload("job,step,stage,hours\nD,10,Cut,1\nb,20,Bake,4\nb,30,Cut,1\nA,10,Cut,2\nA,20,Bake,3")
    assert found(before, fresh) == [
        ("added", "D", None, "1.0 h of work"),
        ("dropped", "C", None, "Not in the list"),
        ("added", "B", 30, "Cut, 1 h"),
        ("altered", "B", 20, "hours 3 → 4"),
    ]
    assert summary(differences(before, fresh.problem, fresh.unlisted)) == "1 added, 1 dropped, 1 altered"
    assert (fresh.problem.jobs[0], fresh.problem.status, fresh.has_all_orders) == (before.jobs[0], before.status, True)


def test_the_files_that_were_planned_from_change_nothing():
    for content, name in ((JOBS, "jobs.csv"), (problem_workbook(result_of().problem), "plant.xlsx")):
        before, fresh = upload(content, name=name)
        assert (fresh.problem, fresh.unlisted) == (before, ())


def test_orders_that_are_left_out_go_only_if_the_planner_says_so():
    now = situation(10.5)
    files = (Source("orders.csv", b"order,due\nA,2027-01-05 12:00"),)
    kept, dropped = (now.after(Files(files, {}, drops)).problem for drops in (False, True))
    assert ([job.name for job in kept.jobs], [job.name for job in dropped.jobs]) == (["A", "B", "C"], ["A"])
    assert dropped.jobs[0] == replace(now.problem.jobs[0], due=1.5 * HOUR)


def test_orders_on_routes_keep_their_routes():
    before, fresh = upload("job,route,quantity\nA,Board,10\nB,Board,4\nC,Board,6", **ON_ROUTES)
    assert found(before, fresh) == [("added", "C", None, "5.0 h of work"), ("altered", "B", None, "quantity 2 → 4")]
    assert fresh.problem.routes == before.routes


def test_orders_and_their_operations_may_come_in_two_files():
    now = situation(10.5)
    files = {
        "open orders.csv": b"Work order,Due date\nB,2027-01-05 20:00\nD,2027-01-08 12:00",
        "open operations.csv": b"Work order,Operation no,Work centre,Run time (min)\nB,20,Bake,180\nD,10,Cut,90",
    }
    grids = grids_in([Source(*file) for file in files.items()], Report())
    fresh = now.preview(grids, Report())
    assert found(now.problem, fresh)[0] == ("added", "D", None, "1.5 h of work, due Fri 8 Jan, 12:00")
    assert (fresh.problem.jobs[:3], fresh.unlisted) == (now.problem.jobs, ("A", "C"))


def test_a_list_with_unknown_headers_is_asked_about():
    report, replies = Report(), ["A: XNR", "B: VXG"]
    for reply in replies:
        with pytest.raises(InputError) as caught:
            upload("XNR,VXG\nB,10\nA,20", Report(report.answers))
        question = caught.value.faults[0].question
        assert reply in question.options
        report.answers[question.key] = reply
    before, fresh = upload("XNR,VXG\nB,10\nA,20", report)
    assert altered(before, fresh.problem) == {"B10": "planned Saw 8-10"}
    next_day = Report()
    mapped_grids([Source("export.csv", b"XNR,VXG\nC,20")], mapping_of(report.tables, report.answers), next_day)
    assert status(upload("XNR,VXG\nC,20", next_day)[1].problem)["C10"].startswith("done")


def test_hours_since_the_start_are_asked_about():
    with pytest.raises(InputError) as caught:
        upload("job,due\nC,20")
    question = caught.value.faults[0].question
    dues = [upload("job,due\nC,20", Report({question.key: each}))[1].problem.jobs[2].due for each in question.options]
    assert dues == [20 * HOUR, 15.5 * HOUR]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lot,next_step\nA,20\nB,20\nC,10", {}),
        ("Lot,Current step\nB,10\nC,20", {"B10": "planned Saw 8-10", "C10": "done Saw 10-10.5"}),
        ("lot,step,state\nC,10,queued", {"C10": "planned Saw 10-12"}),
        ("lot,step,machine,start\nC,10,Laser,2027-01-05 10:15", {"C10": "running Laser 10.25-12.25"}),
        ("job,step,status,end\nB,10,running,2027-01-05 11:00", {"B10": "running Saw 8-11", "C10": "planned Saw 10-12"}),
        ("job,step,status,machine,start\nC,20,pinned,Oven,2027-01-05 20:00", {"C20": "pinned Oven 20-"}),
    ],
)
def test_a_list_of_work_in_process_overrules_the_plan(text, expected):
    before, fresh = upload(text)
    assert (altered(before, fresh.problem), fresh.has_all_orders) == (expected, False)
    assert {f"{job}{step}" for _, job, step, _ in differences(before, fresh.problem)} == set(expected)


def test_a_list_may_cancel_an_order_in_an_erp_s_words():
    before, fresh = upload("order,due,status\nA,2027-01-05 18:00,Released\nB,2027-01-05 20:00,\nC,,Storniert")
    assert (found(before, fresh), len(fresh.problem.withdrawn)) == ([("dropped", "C", None, ANY)], 2)


def test_an_order_that_a_list_calls_completed_is_not_planned_again():
    _, fresh = upload("order,due,status\nA,2027-01-05 18:00,Completed\nB,2027-01-05 20:00,Released\nC,,")
    assert {operation.job.name for operation in fresh.problem.operations} == {"B", "C"}


def test_a_list_names_what_it_cannot_use():
    upload("lot,next_step\nA,20\nZ,10", report := Report())
    assert "'Z'" in report.notes[0].what
    with pytest.raises(InputError, match=r"cell B2: Job 'A' has no step 15"):
        upload("lot,next_step\nA,15")
    with pytest.raises(InputError, match=r"cell B2: .* on 'Saw' at the same time. See export.csv, cell B3"):
        upload("job,step,status,machine\nB,10,running,Saw\nC,10,running,Saw")


def test_new_prices_replace_the_old_only_where_they_reach():
    old = "from,to,price\n2027-01-05 06:00,2027-01-05 18:00,0.2\n2027-01-05 18:00,2027-01-06 06:00,0.3"
    new = "from,to,price\n2027-01-05 20:00,2027-01-05 21:00,0.5\n2027-01-05 21:00,2027-01-05 22:00,0.6"
    before, fresh = upload(new, name="prices.csv", prices=old)
    ends = [(10.5 + end / HOUR, price) for _, end, price in fresh.problem.prices]
    assert ends == [(18, 0.2), (20, 0.3), (21, 0.5), (22, 0.6), (30, 0.3)]
    assert replace(fresh.problem, prices=before.prices) == before


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ({"B10": (time(8, 15), "10:15")}, {"B10": "done Saw 8.25-10.25", "C10": "planned Saw 10-12"}),
        ({"A20": (datetime(2027, 1, 5, 9), None)}, {"A20": "running Oven 9-12"}),
        ({"B10": (time(8), None)}, {"B10": "running Saw 8-11", "C10": "planned Saw 10-12"}),
        ({"C10": ("09:00", None, "Laser")}, {"C10": "running Laser 9-11"}),
        ({"A20": (None, time(10))}, {"A20": "done Oven 8-10"}),
        ({"A20": (timedelta(days=8.5), None)}, {"A20": "running Oven 8.5-11.5"}),
        ({"A20": (8.5, None)}, {"A20": "running Oven 8.5-11.5"}),
        ({"C10": (None, None, "Laser")}, {"C10": "running Laser 10-12"}),
        ({"B10": (None, None, "Laser")}, {"B10": "done Laser -10"}),
    ],
)
def test_actual_times_in_the_dispatch_lists_read_back_as_status(tmp_path, entries, expected):
    before, fresh = upload(filled_in(tmp_path / "plan.xlsx", **entries).read_bytes(), name="plan.xlsx")
    assert altered(before, fresh.problem) == expected


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"A10": ("late", None)}, "not a time"),
        ({"C10": (time(11), None)}, "after now"),
        ({"A10": (time(7), time(6))}, "does not end after"),
        ({"A10": (time(6), time(9)), "B10": (time(8), time(10))}, "at the same time. See plan.xlsx, sheet Dispatch"),
        ({"A10": (time(6), time(9)), "A20": (time(8), None)}, "out of order"),
        ({"A10": (time(6), time(8), "Oven")}, "cannot run on 'Oven'"),
        ({"A10": (datetime(2026, 1, 5, 6), time(8))}, "2026-01-05 is far from the plan's 2027-01-05"),
        ({"A20": (None, datetime(2028, 1, 5, 10))}, "2028-01-05 is far from"),
        ({"A20": (timedelta(days=8.3), None)}, "hours and minutes, or a decimal"),
    ],
)
def test_actual_times_that_cannot_be_true_name_their_cells(tmp_path, entries, message):
    with pytest.raises(InputError, match=f"plan.xlsx, sheet Dispatch, cell .*{message}"):
        upload(filled_in(tmp_path / "plan.xlsx", **entries).read_bytes(), name="plan.xlsx")


def test_actual_times_are_not_passed_over_in_silence_where_an_export_is_read_as_data(tmp_path):
    with pytest.warns(UserWarning, match="actual times are not used here"):
        read_problem(filled_in(tmp_path / "plan.xlsx", A10=(time(6), None)))


def test_only_an_export_is_taken_for_a_published_plan():
    with pytest.raises(InputError, match="not an exported plan"):
        published_in(grids_in([Source("plant.xlsx", problem_workbook(result_of().problem))], Report()), Report())


def test_the_command_advances_a_result_file_or_an_export(tmp_path):
    result, out = result_of(), tmp_path / "next.xlsx"
    expected = advance(result, result.fastest, "2027-01-05 10:30")
    (tmp_path / "week.json").write_bytes(result_to_json(result))
    done = rhfsp("advance", tmp_path / "week.json", "--now", "2027-01-05 10:30", "--plan", "steadiest", "--out", out)
    assert (done.returncode, done.stderr, read_problem(out)) == (0, "", expected)
    assert "2 done, 2 running, 2 to do" in done.stdout
    rhfsp("advance", filled_in(tmp_path / "plan.xlsx", A20=(time(9), None)), "--now", 4.5, "--out", out)
    assert status(read_problem(out)) == status(expected) | {"A20": "running Oven 9-12"}


@pytest.mark.parametrize(
    ("content", "left"),
    [
        ("Item,On hand\nPaint,3", [("Paint", 3, 0), ("Paint", 5, 9.5)]),
        ("PO,Supplier,Item,Qty,Due date\n45,Acme,Paint,7,2027-01-05 14:00", [("Paint", 2, 0), ("Paint", 7, 3.5)]),
    ],
)
def test_an_erps_stock_list_or_purchases_replace_their_own_half_of_the_material(content, left):
    jobs = "job,step,stage,hours,uses\n" + "\n".join(f"{job},10,Cut,2,\n{job},20,Bake,3,Paint" for job in "ABC")
    _, fresh = upload(content, jobs=jobs, materials="material,quantity,at\nPaint,3,\nPaint,5,2027-01-05 20:00")
    assert sorted((row.material, row.quantity, row.at / HOUR) for row in fresh.problem.materials) == left
    assert [job.name for job in fresh.problem.jobs] == ["A", "B", "C"]
