import json

from rhfsp_core import read_problem
from rhfsp_core.model.problem import DemandRow
from tests.reading.test_urdb import RECORD
from tests.shops import ONE_STEP, settings_csv


def test_a_demand_charge_from_two_fields_and_then_from_a_urdb_record(planner, tmp_path):
    texts = ONE_STEP | {"settings": settings_csv(start="2027-07-02 10:00")}
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    planner.upload(*(tmp_path / f"{name}.csv" for name in texts))
    planner.page.get_by_label("Price per kW").fill("12.5")
    # Leaving the first field reruns the page while the second is being typed into.
    planner.page.get_by_label("Peak so far (kW)").press_sequentially("480\n", delay=300)
    planner.sees("The invoice's peak is the whole site's")
    problem = read_problem(planner.download("Download this data", tmp_path / "typed.xlsx"))
    assert problem.demand == (DemandRow("Demand charge", 12.5, above_kw=480, later_above_kw=0),)

    (record := tmp_path / "record.json").write_text(json.dumps(RECORD))
    planner.page.reload()
    planner.upload(record)
    planner.press("Use this data")
    planner.sees("From the Demand table below: Highest demand 1")
    problem = read_problem(planner.download("Download this data", tmp_path / "record.xlsx"))
    assert [row.price_per_kw for row in problem.demand] == [5, 5, 11, 7]
