import re
import warnings
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rhfsp_core
from rhfsp_core import InputError, Model
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import StepName
from rhfsp_core.workbook.plain_form import plain_sheets
from rhfsp_core.workbook.vocabulary import INFO, SHEETS
from tests.reading.test_lots_and_details import SHOPS
from tests.reading.test_resources import ROUTED, WORKS
from tests.shops import SAMPLES, faults_of, random_problem, read_sources, sample, typed

DOCS = Path(__file__).parents[2] / "docs"
METHODS = {
    "Routes": "add_route_step",
    "Machines": "add_machine",
    "Tariff": "add_tariff",
    "Prices": "add_price",
    "Shifts": "add_shift",
    "Downtime": "add_downtime",
    "Changeovers": "add_changeover",
    "Crews": "add_crew",
    "Tooling": "add_tool",
    "Absence": "add_absence",
    "Upkeep": "add_upkeep",
    "Materials": "add_material",
    "Status": "add_status",
    "Site": "add_site",
    "Forecast": "add_forecast",
    "Demand": "add_demand",
    "Carbon": "add_carbon",
}
OF_A_JOB = ("family", "release", "due", "lateness_weight", "batch_places", "lot_of")


def one_step(**settings):
    model = Model(**settings)
    model.add_machine("Saw", "Cut", power_kw=1)
    model.add_tariff(0, 24, 1)
    model.add_step(model.add_job("A"), "Cut", 1)
    return model


def rebuilt(problem):
    """Every row of the problem's workbook, given to a model."""
    sheets = {
        name: [{title: cell for title, cell in zip(header, row, strict=True) if cell is not None} for row in rows]
        for name, (header, *rows) in plain_sheets(problem).items()
    }
    model, jobs = Model(**{row["setting"]: row.get("value") for row in sheets.pop("Settings")}), set()
    for row in sheets.pop("Jobs"):
        name, info = row.pop("job"), {title[len(INFO) + 1 :]: row.pop(title) for title in [*row] if INFO in title}
        facts = {key: info.pop(key) for key in ("item", "quantity") if key in info}
        facts |= row if problem.routes else {key: row.pop(key) for key in OF_A_JOB if key in row}
        if name not in jobs:
            jobs.add(model.add_job(name, details=info, **facts))
        if not problem.routes:
            model.add_step(name, **row)
    for name, rows in sheets.items():
        for row in rows:
            renamed = {"from": "start", "to": "end"} | ({"machine": "name"} if name == "Machines" else {})
            row |= {"step": (row.pop("job"), row["step"])} if name == "Status" else {}
            getattr(model, METHODS[name])(**{renamed.get(key, key): cell for key, cell in row.items()})
    return model.problem()


def test_every_sheet_has_a_method():
    assert {sheet.name for sheet in SHEETS} == {"Jobs", "Settings", *METHODS}
    assert all(hasattr(Model, name) for name in METHODS.values())


@pytest.mark.parametrize(
    "make",
    [
        *(lambda seed=seed: random_problem(seed) for seed in range(8)),
        *(lambda name=name: read_sources([sample(name)]) for name in SAMPLES[1:3]),
        *(lambda files=files: typed(**files) for files in (WORKS, ROUTED, *SHOPS.values())),
        lambda: typed(forecast="from,to,solar_kw\n1,2,5", carbon="from,to,carbon\n0,2,0.3"),
    ],
)
def test_it_builds_any_problem_that_a_workbook_holds(make):
    problem = make()
    with warnings.catch_warnings(action="ignore"):
        assert rebuilt(problem) == problem


def test_pythons_own_values_stand_for_cells():
    model = one_step(start=pd.Timestamp("2027-01-04 06:00"), timezone="Europe/Berlin", holidays=[date(2027, 1, 6)])
    crew, jig = (
        model.add_crew("Operator", np.int64(2), start=time(6), end="22:00", days=["Mon", "Tue"]),
        model.add_tool("Jig"),
    )
    due = datetime(2027, 1, 4, 9, tzinfo=UTC)
    job = model.add_job("B", due=due, release=pd.NaT, family=float("nan"), quantity=5, after="A", makes={"Blank": 4})
    first = model.add_step(job, "Cut", timedelta(minutes=90), needs={crew: 0.5, jig: 1}, after=[StepName("A", 1)])
    model.add_step(job, machines={"Saw": np.float32(2.5)}, needs=[jig], min_wait=np.timedelta64(30, "m"))
    model.add_status(first, "pinned", machine="Saw", start=np.datetime64("2027-01-04T08:00"))
    problem = model.problem()
    job = problem.jobs[1]
    assert (job.due, job.release, job.family, job.quantity) == (4 * HOUR, 0, None, 5)
    assert [(step.hours, step.min_wait) for step in job.steps] == [(1.5, 0), (2.5, 0.5)]
    assert [step.needs for step in job.steps] == [(("Operator", 0.5), ("Jig", 1)), (("Jig", 1),)]
    assert [(step.after, step.makes) for step in job.steps] == [((("A", None), ("A", 1)), ()), ((), (("Blank", 4),))]
    assert (problem.crews[0].days, problem.holidays, problem.status[0].start) == ((0, 1), (date(2027, 1, 6),), 2 * HOUR)


def test_faults_are_the_readers_and_name_the_call():
    model = one_step(spread=3)
    model.add_step("A", "Cut", -2)
    model.add_step(model.add_job("B", due="soon"), "Cutt", 1)
    model.add_machine("saw", power_kw=1)
    with pytest.raises(InputError) as caught:
        model.problem()
    assert [fault.where for fault in caught.value.faults] == [
        "Model, spread",
        "call 2 of add_machine('saw'), machine",
        "call 2 of add_step('A'), hours",
        "call 3 of add_step('B'), stage",
        "call 2 of add_job('B'), due",
    ]
    assert "is also in call 1 of add_machine('Saw')" in caught.value.faults[1].what
    (in_a_file,) = faults_of(jobs="job,stage,hours\nA,Cut,-2")
    assert (caught.value.faults[2].what, caught.value.faults[2].remedy) == (in_a_file.what, in_a_file.remedy)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda model: model.add_job(" a "), "also in call 1 of add_job"),
        (lambda model: model.add_job(""), "cannot be a name"),
        (lambda model: model.add_job("B"), "has no steps"),
        (lambda model: model.add_step("B", "Cut", 1), "is not a job"),
        (lambda model: model.add_job("B", route="R"), "every job a route, or none"),
        (lambda model: model.add_step("A", "Cut", float("nan")), "'hours' is empty"),
        (lambda model: model.add_step("A", "Cut", 1, after="A"), "waits for itself"),
        (lambda model: model.add_step("A", "Cut", 1, step=1), "also in call 1 of add_step"),
        (lambda model: model.add_tool("Jig", None), "'count' is empty"),
        (lambda model: model.add_tariff(5, 7, 2), "add_tariff"),
    ],
)
def test_nothing_wrong_is_taken_in_silence(mistake, words):
    model = one_step()
    with pytest.raises(InputError, match=words):
        mistake(model)
        model.problem()


def test_an_unknown_keyword_is_refused_at_once():
    with pytest.raises(TypeError, match="Did you mean 'idle_kw'"):
        Model().add_machine("Saw", power_kw=1, idle=2)


def test_the_example_of_the_manual_runs(capsys):
    example = re.search(r"```python\n(.*?)```", (DOCS / "python-model.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    names = {}
    exec(example.replace("seconds=2", "iterations=2"), names)
    assert list(names["plan"].operations["job"]) == ["Frame", "Frame", "Kit"]
    assert "start_h" in capsys.readouterr().out
    row = re.search(r"^\| A plan \|.*", (DOCS / "command-line-and-api.md").read_text(encoding="utf-8"), re.MULTILINE)[0]
    assert [name for name in re.findall(r"`(\w+)`", row) if not hasattr(names["plan"], name)] == []


def test_the_manual_lists_exactly_the_public_names():
    text = (DOCS / "command-line-and-api.md").read_text(encoding="utf-8")
    table = text.partition("the whole public interface")[2].partition("\n## ")[0]
    assert set(re.findall(r"^\| `(\w+)", table, re.MULTILINE)) == set(rhfsp_core.__all__)
    methods = re.findall(r"`(add_\w+)", (DOCS / "python-model.md").read_text(encoding="utf-8"))
    assert set(methods) == {name for name in vars(Model) if name.startswith("add_")}
