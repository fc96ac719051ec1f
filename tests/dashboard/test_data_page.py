import json
from datetime import date, datetime, time

import pytest

from rhfsp_core.model.problem import DemandRow, SiteRow
from tests.dashboard.desk import Desk, restart
from tests.reading.test_urdb import RECORD
from tests.shops import ONE_STEP, settings_csv
from tests.studies.staffed_shop import STAFFED

PLANT = ONE_STEP | {
    "machines": "machine,stage,power_kw\nSaw,Cut,1\nLaser,Cut,2",
    "shifts": "machine,days,from,to\nSaw,Mon-Fri,6,14\nLaser,Mon-Fri,6,22",
    "demand": "name,price_per_kw\nPeak,9",
    "settings": settings_csv(start="2050-01-03 06:00", currency="EUR"),
}
NEXT_WEEK = {"jobs": "job,stage,hours\nB,Cut,2", "machines": PLANT["machines"]}
OTHER_PLANT = ONE_STEP | {"jobs": "job,stage,hours\nC,Bake,1", "machines": "machine,stage,power_kw\nOven,Bake,1"}
PRICES = "from,price (EUR/kWh)\n" + "".join(f"2050-01-03 {hour:02}:00,0.1{hour}\n" for hour in range(24))


@pytest.fixture
def loaded(desk):
    return desk.upload(**PLANT)


def test_a_failed_upload_lists_its_faults_and_keeps_the_data(desk):
    desk.press("The paper's example").upload(**ONE_STEP | {"jobs": "job,stage,hours\nA,Cutt,1\nB,Cut,-2"})
    desk.sees("2 things to mend", "jobs.csv, cell B2", "Did you mean 'Cut'?", "jobs.csv, cell C3", "4 jobs, 24 op")


def test_questions_are_answered_on_the_page_and_prices_are_shown_first(desk):
    prices = "Time,North,South\n" + "".join(f"2050-01-14 {hour}:00,{50 + hour},70\n" for hour in range(24))
    jobs = "job,stage,Aufwand\nA,Cut,1"
    desk.upload(jobs=jobs, machines=ONE_STEP["machines"], download=prices, settings="start,2050-01-14 00:00")
    desk.choose("Which column of jobs.csv", "C: Aufwand").choose("What does download.csv hold?", "Prices")
    desk.choose("Which column holds your price", "North").choose("What are the prices per", "MWh")
    desk.sees("These are the dated prices as understood")
    assert "Next: optimise" not in desk.text
    desk.pick("File or sheet", "download.csv")
    assert desk.find("Which column holds your price", "selectbox").value == "North"
    price = desk.choose("Does each time mark the start or the end", "end").press("Use this data").problem.prices[3]
    assert (price.end, price.price) == (3 * 3600, 0.053)


def test_a_missing_start_is_asked_for(desk):
    desk.upload(**ONE_STEP, shifts="machine,days,from,to\nSaw,Mon-Fri,6,14").press("Use this start")
    desk.sees("The plan starts")


def test_what_is_entered_before_or_during_an_offer_stays(loaded):
    loaded.fill("More rules", True).edit("Site", added=[{"limit_kw": "500"}]).upload(prices=PRICES)
    loaded.sees("Kept from jobs: Jobs, Machines, Tariff, Shifts, Site, Demand, Settings.")
    problem = loaded.fill("Price per kW", "11").press("Use this data").problem
    assert (problem.site, problem.demand[0].price_per_kw, len(problem.prices)) == ((SiteRow(limit_kw=500),), 11, 24)


def test_an_edit_with_a_fault_outlives_an_upload_and_a_restart(loaded):
    loaded.edit("Machines", {0: {"power_kw": "lots"}}).upload(prices=PRICES).press("Use this data")
    restart()
    again = Desk(**loaded.link)
    again.sees("sheet Machines, cell D2")
    problem = again.edit("Machines", {0: {"power_kw": "7"}}).problem
    assert (problem.machines[0].power_kw, len(problem.prices)) == (7, 24)
    # The first tab's link still leads to what that tab had.
    Desk(**loaded.link).sees("sheet Machines, cell D2")


@pytest.mark.parametrize("more", [{}, {"tariff": "from,to,price\n0,24,2"}])
@pytest.mark.parametrize("after_restart", [False, True])
def test_next_weeks_files_replace_only_their_own_sheets(loaded, more, after_restart):
    before = loaded.upload(prices=PRICES).press("Use this data").problem
    if after_restart:
        Desk().upload(**OTHER_PLANT)
        restart()
        loaded = Desk().press("The paper's example")
    loaded.upload(**NEXT_WEEK, **more).sees("Replaced by the files: Jobs, Machines", "so it stays at Mon 3 Jan, 06:00")
    after = loaded.press("Use this data").problem
    assert ([job.name for job in after.jobs], after.tariff[0].price) == (["B"], 2 if more else 1)
    for rule in ("shifts", "demand", "prices", "clock", "currency"):
        assert getattr(after, rule) == getattr(before, rule)


def test_what_goes_is_said_first(loaded):
    loaded.upload(status="job,step,status,machine,start\nA,1,pinned,Saw,2050-01-03 08:00").press("Use this data")
    loaded.edit("Machines", {0: {"idle_kw": "0,5"}}).upload(jobs=NEXT_WEEK["jobs"], machines=ONE_STEP["machines"])
    loaded.sees("Removed: Status.", "A row of Shifts: 'Laser' is not", "Machines: The files give nothing for idle_kw.")
    assert len(loaded.problem.shifts) == 2
    assert [shift.target for shift in loaded.press("Use this data").problem.shifts] == ["Saw"]
    loaded.upload(**OTHER_PLANT).sees("Removed: Shifts, Demand, Settings.")


def test_the_planner_may_keep_nothing_or_drop_prices_that_hide_a_new_tariff(loaded):
    loaded.upload(prices=PRICES).press("Use this data").upload(tariff="from,to,price\n0,24,2")
    problem = loaded.fill("Remove the dated prices", True).press("Use this data").problem
    assert (problem.prices, problem.tariff[0].price, len(problem.shifts)) == ((), 2, 2)
    problem = loaded.upload(**ONE_STEP).fill("Use only these files", True).press("Use this data").problem
    assert (problem.shifts, problem.demand, problem.clock.start) == ((), (), None)


def test_files_that_do_not_fit_the_plant_can_be_read_alone(loaded):
    undated = ONE_STEP | {"settings": settings_csv(currency="USD")}
    loaded.upload(**undated, downtime="machine,from,to\nSaw,1,2").sees("1 question to answer")
    assert loaded.fill("Use only these files", True).press("Use this data").problem.shifts == ()


def test_a_stock_list_or_purchases_alone_renew_their_half_of_materials(desk):
    desk.upload(**STAFFED).upload(stock="Material,On hand\nSteel,50").sees("Replaced by the files: Materials.")
    desk.press("Use this data").upload(open="PO,Supplier,Item,Quantity,Delivery date\n1,X,Steel,7,2050-01-04")
    problem = desk.press("Use this data").problem
    assert (sorted(row.quantity for row in problem.materials), len(problem.jobs)) == ([7, 50], 3)


def test_a_start_that_has_passed_is_questioned(desk):
    desk.upload(**PLANT | {"settings": settings_csv(start="2020-01-06 06:00")}).sees("in 2020, has passed")
    desk.upload(**NEXT_WEEK).sees("1 question to answer", "the last one, Mon 6 Jan, 06:00 in 2020, has passed")
    desk.fill("When does the plan start?", date.today()).fill("At what time?", time(7)).press("Use this start")
    assert desk.press("Use this data").problem.clock.start == datetime.combine(date.today(), time(7))


def test_a_new_tab_goes_on_with_the_latest_data(loaded):
    restart()
    assert Desk().press("Go on with jobs").problem == loaded.problem


def test_typed_values_are_read_as_cells_are(desk):
    desk.upload(**ONE_STEP | {"jobs": "job,stage,hours\nA,Cut,1\nB,Cut,1\nC,Cut,1\nD,Cut,1.2345\nE,Cut,1.234\nF,Cut,1"})
    typed = {0: "2,5", 1: "1:30", 2: "90 min", 4: "1.235"}
    desk.edit("Jobs", {row: {"hours": text} for row, text in typed.items()})
    assert [job.steps[0].hours for job in desk.downloaded_problem().jobs] == [2.5, 1.5, 1.5, 1.2345, 1.235, 1]
    desk.fill("Price per kW", "12,5").fill("Peak so far", "0.48 MW").sees("The invoice's peak is the whole site's")
    charge = DemandRow("Demand charge", 12.5, above_kw=480, later_above_kw=0)
    assert desk.problem.demand == (charge,)
    desk.fill("Peak so far", "1,250").sees("could be 1250 or 1.250")
    assert desk.problem.demand == (charge,)


def test_people_and_tools_wait_behind_more_rules_and_a_crew_can_be_the_bottleneck(desk):
    desk.upload(**ONE_STEP | {"machines": PLANT["machines"]})
    assert desk.find("Sheet", "segmented_control").options == ["Jobs", "Machines", "Tariff", "Settings"]
    assert "needs" not in desk.app.data_editor[0].value
    desk.fill("More rules", True).edit("Crews", added=[{"name": "Setter", "count": "1"}])
    assert {"Tooling", "Absence", "Upkeep", "Materials"} < set(desk.find("Sheet", "segmented_control").options)
    desk.edit("Jobs", {0: {"needs": "Setter"}}).fill("More rules", False).sees("Load per stage and crew")
    assert desk.app.data_editor[0].value["needs"].tolist() == ["Setter"]
    load = json.loads(desk.app.get("plotly_chart")[-1].proto.spec)
    bars = dict(zip(load["layout"]["yaxis"]["ticktext"], load["data"][0]["text"], strict=True))
    assert bars == {"Cut": "0.5 h", "Setter (crew)": "1.0 h, bottleneck"}


def test_after_a_row_is_deleted_a_fault_names_the_cell_on_show(desk):
    desk.upload(**ONE_STEP | {"jobs": "job,stage,hours\nA,Cut,1\nB,Cut,1\nC,Cut,1"})
    desk.edit("Jobs", {2: {"hours": "-1"}}, deleted=[0]).sees("sheet Jobs, cell D3")
    assert desk.app.data_editor[0].value.loc[3, ["job", "hours"]].tolist() == ["C", "-1"]


@pytest.mark.parametrize(("unit", "is_noted"), [("USD", True), ("$", True), ("€", False), ("EUR", False)])
def test_prices_in_another_currency_get_a_note(loaded, unit, is_noted):
    for file in ({"prices": PRICES.replace("EUR", unit)}, {"tariff": f"from,to,price ({unit}/kWh)\n0,24,0.2"}):
        assert ("but the currency is EUR" in loaded.upload(**file).text) == is_noted


def test_demand_charges_from_a_urdb_record_are_left_to_the_table(loaded, tmp_path):
    (record := tmp_path / "record.json").write_text(json.dumps(RECORD))
    loaded.upload(record).press("Use this data").sees("From the Demand table below: Highest demand 1")
    assert [row.price_per_kw for row in loaded.problem.demand] == [5, 5, 11, 7]
