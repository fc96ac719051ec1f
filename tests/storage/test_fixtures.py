"""Each format's files, as its release wrote them. Never write them again: a new format gets a folder beside them."""

import json
import shutil
from dataclasses import fields
from pathlib import Path

import pytest

from rhfsp_core import export_plan, read_problem, solve
from rhfsp_core.dashboard.background import TaskRegistry
from rhfsp_core.dashboard.common.data_state import SCENARIOS, DataState
from rhfsp_core.dashboard.replan.shelf import DraftShelf
from rhfsp_core.dashboard.what_if.scenario_list import ScenarioList
from rhfsp_core.model.status import with_pins
from rhfsp_core.storage.formats import NEWEST_FORMAT
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from rhfsp_core.storage.runs import RunStore
from rhfsp_core.studies.what_if import WhatIf

FIXTURES = Path(__file__).parents[1] / "fixtures"


def opened(number, tmp_path):
    folder = FIXTURES / f"format-{number}"
    registry = TaskRegistry(RunStore(Path(shutil.copy(folder / "runs.sqlite", tmp_path))))
    return folder, registry, registry.find_run("0123456789ab")


def holds(new, old):
    """Whether every value of one JSON document stands in the other."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("number", range(1, NEWEST_FORMAT + 1))
def test_every_format_opens_whole_and_can_be_worked_on(number, tmp_path):
    folder, _, run = opened(number, tmp_path)
    content = (folder / "result.json").read_bytes()
    result, stored = result_from_json(content, "result.json"), json.loads(content)
    assert stored["format"] == number
    assert all(holds(json.loads(result_to_json(each)), stored) for each in (result, run.result))
    export_plan(result, plan := result.all_plans[run.chosen - 1], tmp_path / "again.xlsx")
    pinned = with_pins(result.problem, plan)
    assert read_problem(tmp_path / "again.xlsx") == pinned
    # Before format 3, an export left out what was pinned by hand.
    assert read_problem(folder / "plan.xlsx") == (result.problem if number < 3 else pinned)
    assert solve(result.problem, iterations=1, continue_from=result).plans


def test_format_2_keeps_the_parent_the_own_plan_and_what_if_results(tmp_path):
    _, registry, run = opened(2, tmp_path)
    assert (run.name, run.parent, run.result.own.pins, run.result.change_cost) == ("Saturday", "ba9876543210", {2}, 0.4)
    study = WhatIf(registry.find_study("cdef01234567").batch)
    assert (study.names, study.problem) == (["As it is", "Contract of 30 kW for Peak"], run.problem)
    assert study.result(study.names[1]).problem.demand[0].later_above_kw == 30


def test_format_3_keeps_wages_upkeep_changeovers_and_what_the_order_list_said(tmp_path):
    result = opened(3, tmp_path)[2].result
    first, own = result.problem.jobs[0], result.own
    assert (first.name, first.steps[0].label, first.item, first.details) == (
        "0071",
        "0010",
        "Lid",
        (("Customer", "Dairy"),),
    )
    assert own.pins == {2, len(result.problem.operations)}
    assert len(own.timing.upkeep_start) == 2
    assert own.labour_cost > 0 and own.carbon_kg > 0
    assert own.operations.changeover_start_h.notna().any()


def test_format_3_keeps_what_was_entered_on_each_page_and_a_studys_wages(tmp_path):
    _, registry, run = opened(3, tmp_path)
    state = DataState.latest(registry.store)
    assert (state.data.problem, state.tables["Tooling"][1]) == (run.problem, ["Lid mould", "two"])
    (scenario,) = ScenarioList(registry.store, registry.store.drafts(SCENARIOS)[0].id).scenarios
    study = WhatIf(registry.find_study("cdef01234567").batch)
    assert (study.names[1], study.result(scenario.name).problem) == ("1 more Lid mould", scenario.problem)
    assert "Within that, wages" in study.sentence(scenario.name)
    assert [event.machine for event in DraftShelf(registry).of_run(run).events] == ["Oven"]


def test_the_newest_fixture_uses_every_field_that_format_1_lacks(tmp_path):
    """A field that is added without a new format fails here."""
    problem = opened(NEWEST_FORMAT, tmp_path)[2].problem
    old = json.loads((FIXTURES / "format-1" / "result.json").read_bytes())["problem"]
    kinds = [
        ([problem], old),
        (problem.jobs, old["jobs"][0]),
        ([step for job in problem.jobs for step in job.steps], old["jobs"][0]["steps"][0]),
        (problem.machines, old["machines"][0]),
    ]
    unused = [
        field.name
        for parts, known in kinds
        for field in fields(parts[0])
        if field.name not in known and all(getattr(part, field.name) == field.default for part in parts)
    ]
    assert unused == []
    assert {row.status for row in problem.status} == {"done", "running", "pinned", "planned"}
