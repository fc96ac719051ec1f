"""Made-up records in the shape of the U.S. Utility Rate Database."""

import json

import pytest

from rhfsp_core import evaluate
from rhfsp_core.reading.faults_and_notes import Report
from tests.shops import faults_of, settings_csv, typed

FLAT, PEAKED = [0] * 24, [0] * 12 + [1] * 6 + [0] * 6
WEEKDAYS = [PEAKED if 5 <= month < 9 else FLAT for month in range(12)]
RECORD = {
    "name": "Made up",
    "energyratestructure": [[{"rate": 0.08, "adj": 0.02}], [{"rate": 0.3}]],
    "energyweekdayschedule": WEEKDAYS,
    "energyweekendschedule": [FLAT] * 12,
    "demandratestructure": [[{"rate": 0}], [{"rate": 7}]],
    "demandweekdayschedule": WEEKDAYS,
    "demandweekendschedule": [FLAT] * 12,
    "flatdemandstructure": [[{"rate": 5}], [{"rate": 11}]],
    "flatdemandmonths": [0] * 5 + [1] * 4 + [0] * 3,
}
FRIDAY, SATURDAY, END_OF_MAY = "2027-07-02 10:00", "2027-07-03 10:00", "2027-05-31 22:00"


def files(content, start=FRIDAY):
    return {
        "jobs": "job,stage,hours\nA,Cut,4",
        "machines": "machine,stage,power_kw\nSaw,Cut,100",
        "tariff": None,
        "record": content if isinstance(content, str) else json.dumps(content),
        "settings": settings_csv(start=start),
    }


def bill(content, start=FRIDAY, report=None):
    """100 kW for four hours."""
    return pytest.approx(evaluate(typed(report, **files(content, start)), right_shift=False).plans[0].cost)


@pytest.mark.parametrize(
    ("changes", "start", "right"),
    [
        ({}, FRIDAY, 20 + 60 + 700 + 1100),
        ({}, SATURDAY, 40 + 1100),
        ({}, END_OF_MAY, 40 + 500 + 1100),
        ({"fueladjustmentsmonthly": [0] * 5 + [0.05] * 7}, END_OF_MAY, 50 + 500 + 1100),
        ({"flatdemandstructure": [[{"rate": 5}], [{"rate": 4, "max": 60}, {"rate": 9}]]}, SATURDAY, 40 + 240 + 360),
        ({"flatdemandunit": "kW daily"}, "2027-07-03 22:00", 40 + 2 * 1100),
    ],
    ids=range(6),
)
def test_bills_by_hand(changes, start, right):
    assert bill(RECORD | changes, start) == right


def test_the_ways_in_which_records_come():
    bulk = {key: value for key, value in RECORD.items() if key.startswith(("demand", "flat"))} | {
        "energyRateStrux": [{"energyRateTiers": tiers} for tiers in RECORD["energyratestructure"]],
        "energyWeekdaySched": WEEKDAYS,
        "energyWeekendSched": [FLAT] * 12,
    }
    plain = typed(**files(RECORD))
    assert all(typed(**files(content)) == plain for content in ([RECORD], {"items": [RECORD]}, bulk))
    several = files([RECORD | {"name": "Other", "flatdemandstructure": []}, RECORD])
    question = faults_of(**several)[0].question
    assert typed(Report({question.key: question.options[1]}), **several) == plain


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"demandratchetpercentage": [0.8] * 12}, "ratchet"),
        ({"coincidentratestructure": [[{"rate": 3}]]}, "coincident"),
        ({"demandrateunit": "kVA"}, "kVA"),
        ({"demandwindow": 30}, "30 minutes"),
        ({"enddate": 1451520000}, "ended on 2015-12-31"),
        ({"servicetype": "Delivery"}, "delivery only"),
        ({"mincharge": 100}, "minimum charge"),
        ({"demandattrs": [{"Power factor": 1}]}, "Power factor"),
        ({"flatdemandstructure": [[{"rate": 5}], [{"rate": 9, "max": 60}, {"rate": 4}]]}, "demand comes in blocks"),
    ],
    ids=range(9),
)
def test_what_cannot_be_expressed_is_named(changes, named):
    for record, is_named in ((RECORD, False), (RECORD | changes, True)):
        typed(report := Report(), **files(record))
        assert any(named in note.what for note in report.notes) == is_named


def with_energy(*periods):
    return RECORD | {"energyratestructure": list(periods), "demandratestructure": [], "flatdemandstructure": []}


def test_each_periods_block_of_energy_follows_from_the_months_kwh():
    record = with_energy([{"rate": 0.1, "max": 500}, {"rate": 0.05}], [{"rate": 0.3, "max": 90_000}, {"rate": 0.2}])
    (fault,) = faults_of(**files(record))
    assert bill(record, FRIDAY, Report({fault.question.key: "50,000 kWh"})) == 10 + 60
    assert bill(record, FRIDAY, Report({fault.question.key: "95000"})) == 10 + 40
    assert bill(record, FRIDAY, Report({"urdb-energy-block": "1"})) == 20 + 60


@pytest.mark.parametrize(("unit", "most", "right"), [("kWh/kW", 200, 20), ("kWh/kW", 400, 40), ("kWh daily", 1100, 40)])
def test_blocks_keep_their_unit(unit, most, right):
    record = with_energy([{"rate": 0.1, "max": most, "unit": unit}, {"rate": 0.05}], [{"rate": 0.3}])
    answers = {"urdb-monthly-kwh": "30000", "urdb-monthly-kw": "100"}
    assert [fault.question.key for fault in faults_of(**files(record))] == list(answers)[: 1 + ("/" in unit)]
    assert bill(record, SATURDAY, Report(answers)) == right


@pytest.mark.parametrize(("answers", "rate"), [({}, 12), ({"urdb-monthly-kw": "2000"}, 11)])
def test_a_free_first_tier_leaves_the_rest_of_the_demand_charge(answers, rate):
    tiers = [{"rate": 0, "max": 10}, {"rate": 12, "max": 1000}, {"rate": 11}]
    assert bill(RECORD | {"flatdemandstructure": [tiers] * 2}, SATURDAY, Report(answers)) == 40 + 90 * rate


def test_the_demand_window_is_the_meters_interval_unless_settings_say_otherwise():
    given = files(RECORD | {"demandwindow": 30})
    assert typed(**given).meter_minutes == 30
    assert typed(**given | {"settings": settings_csv(start=FRIDAY, meter_minutes=60)}).meter_minutes == 60


def test_versions_are_offered_with_their_dates():
    old = RECORD | {"startdate": 1388534400, "enddate": 1451520000}
    new = RECORD | {"effectiveDate": {"$date": "2016-01-01T08:00:00Z"}}
    assert faults_of(**files([old, new]))[0].question.options == (
        "1: Made up (from 2014-01-01 until 2015-12-31)",
        "2: Made up (from 2016-01-01)",
    )
    assert typed(Report({"urdb-record": "2: Made up"}), **files([old, new])).tariff


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (json.dumps(RECORD)[:-40], "cut short"),
        (RECORD | {"energyweekdayschedule": [[7] * 24] * 12}, "do not fit"),
        (RECORD | {"flatdemandmonths": None}, "do not fit"),
        (RECORD | {"flatdemandstructure": [[{"rate": float("nan")}]] * 2}, "do not fit"),
        (RECORD | {"energyratestructure": [[{"rate": 0.1}], [{"unit": "kWh"}]]}, "period 2 has a tier without a rate"),
        ({"data": [1]}, "JSON file, which is not read"),
    ],
    ids=range(6),
)
def test_a_bad_record_is_refused(content, what):
    assert what in faults_of(**files(content))[0].what
