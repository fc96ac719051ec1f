"""Columns that change the plan are asked about, and an offered answer puts them to use."""

from dataclasses import replace

import pytest

from rhfsp_core.model.baselines import StatedStep
from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.shops import faults_of, settings_csv, typed

START = {"settings": settings_csv(start="2027-01-04 06:00")}
WEEKDAYS = (0, 1, 2, 3, 4)


def answered(meaning, report=None, **files):
    """The meaning must be among the first that the only question offers."""
    (fault,) = faults_of(**START | files)
    assert meaning in fault.question.options[:3]
    report = report or Report()
    report.answers[fault.question.key] = meaning
    problem = typed(report, **START | files)
    assert read_plain(plain_sheets(problem), Report()) == problem
    return problem


def hours(problem):
    return [seconds / HOUR for each in problem.operations for seconds in problem.durations(each.step).values()]


@pytest.mark.parametrize("levels", ["1 2 4", "A B D", "P1 P2 P4", "0 1 3"])
def test_the_urgent_end_of_a_priority_is_asked_for(levels):
    rows = (f"J{place},Cut,1,9,{level}" for place, level in enumerate([*levels.split(), ""]))
    jobs = "\n".join(["job,stage,hours,due,Priority", *rows])
    for meaning, weights in (("lowest_is_urgent", [1, 0.5, 0.25, 0.25]), ("highest_is_urgent", [1, 2, 4, 1])):
        assert [job.lateness_weight for job in answered(meaning, jobs=jobs).jobs] == weights


@pytest.mark.parametrize("jobs", ["due,Priority\nA,Cut,1,9,2\nB,Cut,1,9,2", "Priority\nA,Cut,1,1\nB,Cut,1,2"])
def test_a_priority_that_could_change_nothing_is_not_asked_about(jobs):
    assert {job.lateness_weight for job in typed(jobs=f"job,stage,hours,{jobs}").jobs} == {1}


@pytest.mark.parametrize(
    ("title", "cells", "meaning"),
    [
        ("Scrap %", (20, 50), "scrap_percent"),
        ("Ausschuss", ("20%", "50%"), "scrap_percent"),
        ("Scrap rate", (0.2, 0.5), "scrap_share"),
    ],
)
def test_a_step_also_works_on_what_later_steps_scrap(title, cells, meaning):
    routes = "route,stage,hours,hours_per_unit,uses,{}\nR,Cut,1,0.1,Steel=2,{}\nR,Cut,1,0.1,,{}".format(title, *cells)
    problem = answered(
        meaning, jobs="job,route,quantity\nA,R,100", routes=routes, materials="material,quantity\nSteel,999"
    )
    assert hours(problem) == [1 + 25, 1 + 20]
    assert problem.jobs[0].steps[0].uses == (("Steel", 500),)


def test_an_orders_own_scrap_counts_once_for_all_its_steps():
    routes = "route,stage,hours,hours_per_unit\nR,Cut,1,0.1\nR,Cut,0,0.2"
    assert hours(answered("scrap_percent", jobs="job,route,quantity,Scrap\nA,R,80,20", routes=routes)) == [11, 20]


@pytest.mark.parametrize(("cavities", "expected"), [((4, 4), [3, 3]), ((2, 8), [5, 2])])
def test_a_machines_cavities_divide_the_cycle_but_not_the_setup(cavities, expected):
    machines = "machine,stage,power_kw,Cavity count\nP1,Press,9,{}\nP2,Press,9,{}".format(*cavities)
    jobs = "Order,Work centre,Quantity,Setup (h),Cycle time (s)\nA,Press,960,1,30"
    (asked,) = (fault.question for fault in faults_of(jobs=jobs, machines=machines) if "Cavity" in fault.what)
    assert asked.options[1] == "cavities"
    assert hours(typed(Report({asked.key: "cavities"}), jobs=jobs, machines=machines)) == expected


@pytest.mark.parametrize(
    ("columns", "cells", "meaning", "shifts"),
    [
        ("Shift,Break", "06:00-14:00,10:00-10:30", "break_times", [(6, 10, ()), (10.5, 14, ())]),
        ("Shift,Lunch", "Mon-Fri 22:00-06:00,01:00-02:00", "break_times", [(22, 1, WEEKDAYS), (2, 6, (1, 2, 3, 4, 5))]),
        ("Shift,Break (min)", "06:00-14:00,30", "break_length", [(6, 13.5, ())]),
        ("Shift start,Capacity (h/week)", "07:00,40", "hours_per_week", [(7, 15, WEEKDAYS)]),
        ("Shift start,Working days,Weekly capacity", "06:00,7,112", "hours_per_week", [(6, 22, ())]),
    ],
)
def test_breaks_and_hours_a_week_in_the_list_of_machines(columns, cells, meaning, shifts):
    problem = answered(meaning, machines=f"machine,stage,power_kw,{columns}\nSaw,Cut,1,{cells}")
    assert [(each.start / HOUR, each.end / HOUR, each.days) for each in problem.shifts] == shifts


def test_planned_starts_are_the_plants_plan_and_outlast_edits():
    jobs = (
        "Order,Step,Work centre,Hours,Planned start\nA,1,Cut,1,2027-01-04 09:00\nA,2,Cut,1,\nB,1,Cut,2,2027-01-04 07:00"
    )
    problem = answered("plant_plan_start", report := Report(), jobs=jobs)
    assert [job.release for job in problem.jobs] == [0, 0]
    assert report.planned_starts.stated(problem).steps == {0: (0, 3 * HOUR, 3 * HOUR), 2: (0, HOUR, HOUR)}
    edited = replace(problem, jobs=problem.jobs[1:], clock=problem.clock.moved(-HOUR))
    assert report.planned_starts.stated(edited).steps == {0: StatedStep(0, 2 * HOUR, 2 * HOUR)}
