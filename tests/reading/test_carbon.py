"""Carbon: from the sheets and downloads to a plan's kilograms. The intensities are made up."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from rhfsp_core import advance, evaluate
from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.problem import DatedCarbon, DatedPrice
from rhfsp_core.model.tariff import weighed_periods
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.storage.formats import format_for
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from rhfsp_core.verifier import verify
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.shops import faults_of, settings_csv, typed

START = datetime(2027, 1, 11)
SHOP = {
    "jobs": "job,stage,hours\nA,Cut,4",
    "machines": "machine,stage,power_kw\nSaw,Cut,100",
    "tariff": "from,to,price,carbon\n0,2,0.1,0.5\n2,24,0.3,0.2",
    "settings": settings_csv(start=START, timezone="Europe/Berlin"),
}


def hourly(header, line, first=START):
    """A day whose hours have 100, 110, 120... grams."""
    times = [first + timedelta(hours=hour) for hour in range(25)]
    rows = (line.format(t=times[n], e=times[n + 1], g=100 + 10 * n, kg=(10 + n) / 100) for n in range(24))
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("files", "kg"),
    [
        ({}, 100 + 40),
        ({"tariff": "from,to,price,CO2 (g/kWh)\n0,24,0.1,250"}, 100),
        ({"site": "from,to,solar_kw\n1,3,60"}, 140 - 30 - 12),
        ({"carbon": "from,to,carbon\n1,2.5,1"}, 50 + 150 + 30),
        ({"prices": hourly("from,price", "{t},0.2")}, 140),
        ({"prices": hourly("from,price,carbon", "{t},0.2,{kg}"), "tariff": None}, 46),
        ({"prices": "from,price,carbon\n0,0.2,0.1\n1,0.2,\n2,0.2,0.3\n3,0.2,0.4"}, 10 + 50 + 30 + 40),
        ({"spot": hourly("Time,Price (EUR/MWh),CO2 intensity (g/kWh)", "{t},80,{g}")}, 46),
    ],
    ids=range(8),
)
def test_a_plans_carbon_by_hand(files, kg):
    problem = typed(**SHOP | files)
    result = evaluate(problem, right_shift=False)
    assert result.fastest.carbon_kg == pytest.approx(kg)
    assert read_plain(plain_sheets(problem), Report()) == problem
    assert result_from_json(result_to_json(result), "file").fastest.carbon_kg == pytest.approx(kg)
    assert format_for(problem) == 3
    with pytest.raises(BrokenPlanError, match="Carbon"):
        verify(problem, [replace(result.fastest, carbon_kg=kg + 1)])


@pytest.mark.parametrize(
    ("header", "line"),
    [
        (
            "Datetime (UTC),Country,Zone id,Carbon intensity gCO₂eq/kWh (direct),"
            "Carbon intensity gCO₂eq/kWh (Life cycle),Carbon-free energy percentage (CFE%),Data source",
            "{t},Germany,DE,{g},999,55,entsoe.eu",
        ),
        (
            "Datetime (UTC),Actual Carbon Intensity (gCO2/kWh),Forecast Carbon Intensity (gCO2/kWh),Index",
            "{t:%Y-%m-%dT%H:%MZ},,{g},low",
        ),
        (
            "Datetime (UTC),Actual Carbon Intensity (gCO2/kWh),Forecast Carbon Intensity (gCO2/kWh),Index",
            "{t:%Y-%m-%dT%H:%MZ},{g},999,low",
        ),
        ("DATETIME,GAS,SOLAR,GENERATION,CARBON_INTENSITY,LOW_CARBON", "{t}+00,9000,0,30000,{g},12000"),
    ],
    ids=range(4),
)
def test_downloads_load_as_dated_carbon_and_not_as_prices(header, line):
    problem = typed(**SHOP, download=hourly(header, line))
    assert (problem.carbon[1], problem.prices, problem.forecast) == (DatedCarbon(2 * HOUR, 3 * HOUR, 0.11), (), ())


def test_last_years_download_can_be_moved_forward():
    files = SHOP | {"download": hourly("Time,CO2 (g/kWh)", "{t},{g}", START - timedelta(weeks=52))}
    report = Report()
    assert not typed(report, **files).carbon
    question = next(note.question for note in report.notes if "no effect" in note.what)
    assert typed(Report({question.key: question.options[1]}), **files).carbon[0] == DatedCarbon(0, HOUR, 0.1)


def test_grams_typed_as_kilograms_are_refused_and_unknown_hours_are_named():
    (fault,) = faults_of(**SHOP | {"tariff": "from,to,price,carbon\n0,24,0.1,350"})
    assert fault.where.endswith("D2")
    typed(report := Report(), **SHOP | {"tariff": "from,to,price\n0,24,0.1", "carbon": "from,to,carbon\n0,3,1"})
    assert any("No carbon intensity is known from" in note.what for note in report.notes)


def test_dated_carbon_keeps_its_place_in_time_when_a_plan_advances():
    result = evaluate(typed(**SHOP, carbon="from,to,carbon\n2,3,1"), right_shift=False)
    assert advance(result, result.fastest, 1).carbon == (DatedCarbon(HOUR, 2 * HOUR, 1),)


def test_weighed_prices_give_the_cost_plus_the_price_of_the_carbon():
    problem = typed(**SHOP, site="from,to,solar_kw\n1,3,60", carbon="from,to,carbon\n1.1,2.6,1")
    problem = replace(problem, carbon_price=0.25, feed_in_price=0.04)
    plan = evaluate(problem, right_shift=False).fastest
    prices = tuple(DatedPrice(*period[:3]) for period in weighed_periods(problem, DAY))
    accounts = Accounts(replace(problem, tariff=(), prices=prices), plan)
    weighed = sum(part.cost for part in accounts.energy_parts + accounts.site_parts)
    assert weighed == pytest.approx(plan.cost + 0.25 * plan.carbon_kg)
