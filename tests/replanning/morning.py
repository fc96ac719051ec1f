"""A small plan to replan, and short ways to say what is in Status."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from openpyxl import load_workbook

from rhfsp_core import export_plan
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.result import Result
from rhfsp_core.replanning.published import Published
from rhfsp_core.replanning.situation import Situation
from tests.by_hand import written_plan
from tests.shops import settings_csv, typed

JOBS = """job,step,stage,hours,family,due
A,10,Cut,2,red,2027-01-05 18:00
A,20,Bake,3,,
B,10,Cut,2,blue,2027-01-05 20:00
B,20,Bake,3,,
C,10,Cut,2,red,
C,20,Bake,3,,"""
PLAN = "Saw 0-2, Oven 2-5, Saw 2-4, Oven 5-8, Saw 4-6, Oven 8-11"
SHOP = {
    "jobs": JOBS,
    "machines": "machine,stage,power_kw\nSaw,Cut,10\nLaser,Cut,20\nOven,Bake,50",
    "settings": settings_csv(start="2027-01-05 06:00", timezone="Europe/Berlin"),
}
TWO_LOTS = {
    "jobs": "job,stage,hours,max_wait\nA,Cut,2,\nA,Bake,3,1\nB,Cut,2,\nB,Bake,3,1",
    "machines": f"{SHOP['machines']}\nKiln,Bake,50",
    "plan": "Saw 0-2, Oven 2-5, Laser 0-2, Kiln 2-5",
}


def result_of(plan=PLAN, **files):
    problem = typed(**SHOP | files)
    return Result(problem, (written_plan(problem, plan),))


def at(hour):
    """On the plan's first day, which starts at 06:00."""
    return datetime(2027, 1, 5, tzinfo=ZoneInfo("Europe/Berlin")) + timedelta(hours=hour)


def situation(hour, *events, plan=PLAN, **files):
    result = result_of(plan, **files)
    return Situation.at(Published.of(result, result.fastest), round((hour - 6) * HOUR), events)


def status(problem):
    """Such as {"A10": "done Saw 6-8"}, in hours of the first day."""

    def hour(seconds):
        return "" if seconds is None else f"{(seconds - problem.clock.seconds(at(0))) / HOUR:g}"

    return {
        f"{row.job}{row.step}": f"{row.status} {row.machine or '?'} {hour(row.start)}-{hour(row.end)}"
        for row in problem.status
    }


def altered(before, after):
    old = status(before)
    return {step: text for step, text in status(after).items() if old.get(step) != text}


def filled_in(path, **entries):
    """By step: its actual start, actual end, and perhaps its machine."""
    result = result_of()
    export_plan(result, result.fastest, path)
    book = load_workbook(path)
    titles = next([cell.value for cell in row] for row in book["Dispatch"] if "Job" in (cell.value for cell in row))
    for cells in (dict(zip(titles, row, strict=True)) for row in book["Dispatch"]):
        values = entries.get(f"{cells['Job'].value}{cells['Step'].value}", ())
        for title, value in zip(("Actual start", "Actual end", "Machine"), values, strict=False):
            cells[title].value = value
    book.save(path)
    return path
