import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

from rhfsp_core import InputError
from rhfsp_core.cli import app

UNDER_WAY = Path(__file__).parents[1] / "fixtures" / "format-2" / "plan.xlsx"


def run(command, options, *more):
    app([command, str(UNDER_WAY), *options.split(), *map(str, more)], standalone_mode=False)


def test_the_steadiest_plan_is_printed_with_its_changes_and_exported(tmp_path, capsys):
    run("solve", "--iterations 5 --plan steadiest", "--json", tmp_path / "a.json", "--excel", tmp_path / "a.xlsx")
    header, *lines = capsys.readouterr().out.splitlines()
    plans = json.loads((tmp_path / "a.json").read_text())["plans"]
    (line,) = (line for line in lines if "steadiest" in line)
    steadiest = plans[int(line.split()[0]) - 1]
    assert int(line[: header.index("changes") + len("changes")].split()[-1]) == steadiest["changes"]
    assert steadiest["changes"] == min(plan["changes"] for plan in plans) < max(plan["changes"] for plan in plans)
    assert dict(load_workbook(tmp_path / "a.xlsx")["Summary"].values)["Cost (EUR)"] == pytest.approx(steadiest["cost"])


def test_what_if_has_an_option_for_each_rule(capsys):
    names = {
        "--waits Bake,0.5,": "Waits of 0.5 h or more before Bake",
        "--batch-capacity Oven,": "Oven without batches",
        "--off-after all,1,0.25": "All machines off in gaps over 1 h, warming up for 0.25 h",
        "--weight B,4": "Lateness of B counted ×4",
        "--allowance 5": "5 h more lateness allowed",
        "--limit 110": "Site limit of 110 kW",
        "--contract Peak,30": "Contract of 30 kW for Peak",
        "--solar 50,5": "50 kW more solar, at 5 kWh per kW a day",
    }
    run("what-if", f"--runs 1 --iterations 1 --algorithm imoalo {' '.join(names)}")
    printed = capsys.readouterr().out
    assert [name for name in names.values() if f"{name}: The fastest plan" not in printed] == []


@pytest.mark.parametrize(
    ("option", "message"),
    [("--waits Bake,1", "3 values are needed"), ("--weight B,much", "--weight"), ("--contract 30", "Peak . Evening")],
)
def test_a_bad_scenario_says_how_to_write_it(option, message):
    with pytest.raises(InputError, match=message):
        run("what-if", option)
