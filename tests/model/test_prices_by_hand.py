"""One kW at hand-picked times. Each cost is worked out in the assertion."""

import pytest

from rhfsp_core import evaluate
from tests.shops import ONE_STEP, faults_of, rhfsp_process, settings_csv, typed

NIGHT_AND_DAY = "from,to,price\n22,6,0.1\n6,22,1"


def cost(hours, tariff=NIGHT_AND_DAY, prices=None, **settings):
    problem = typed(
        jobs=f"job,stage,hours\nA,Cut,{hours}",
        tariff=tariff,
        prices=prices,
        settings=settings_csv(idle="between", **settings),
    )
    return pytest.approx(evaluate(problem).fastest.cost)


def test_a_period_past_midnight_with_minutes():
    tariff = "from,to,price\n22:15,06:45,0.1\n06:45,22:15,1"
    assert cost(10, tariff, start="2027-01-04 22:00") == 0.25 * 1 + 8.5 * 0.1 + 1.25 * 1


@pytest.mark.parametrize(
    "tariff",
    [
        NIGHT_AND_DAY,
        "from,to,price\n0,6,0.1\n6,22,1\n22,24,0.1",
        "from,to,price\n24:00,6,0.1\n6,22,1\n22:00,0:00,0.1",
        "period,price\n22-6,0.1\n6-22,1",
        "hours,price\n0-6,0.1\n6-22,1\n22-24,0.1",
        "from,to,price\n10 PM,6 AM,0.1\n6:00 am,10:00 pm,1",
    ],
)
def test_spellings_of_the_night(tariff):
    assert cost(24, tariff) == 8 * 0.1 + 16 * 1


def test_the_23_hour_day_has_a_night_of_7_hours():
    assert cost(9, start="2027-03-27 22:00", timezone="Europe/Berlin") == 7 * 0.1 + 2 * 1


def test_the_25_hour_day_has_a_night_of_9_hours():
    assert cost(10, start="2027-10-30 22:00", timezone="Europe/Berlin") == 9 * 0.1 + 1 * 1


def test_the_doubled_hour_is_charged_twice_and_the_skipped_one_never():
    tariff = "from,to,price\n2,3,1\n3,2,0"
    assert cost(6, tariff, start="2027-10-31 00:00", timezone="Europe/Berlin") == 2
    assert cost(6, tariff, start="2027-03-28 00:00", timezone="Europe/Berlin") == 0


def test_without_a_time_zone_the_clocks_never_change():
    assert cost(9, start="2027-03-27 22:00") == 8 * 0.1 + 1 * 1


@pytest.mark.parametrize(
    ("start", "what"), [("2027-03-28 02:30", "does not exist"), ("2027-10-31 02:30", "occurs twice")]
)
def test_a_start_in_a_clock_change_is_not_guessed(start, what):
    (fault,) = faults_of(settings=settings_csv(start=start, timezone="Europe/Berlin"))
    assert (fault.where, what in fault.what) == ("settings.csv, cell B2", True)


@pytest.mark.parametrize(("offset", "night_left"), [("+02:00", 4.5), ("+01:00", 3.5)])
def test_an_offset_settles_a_doubled_start(offset, night_left):
    assert (
        cost(5, start=f"2027-10-31 02:30{offset}", timezone="Europe/Berlin") == night_left * 0.1 + (5 - night_left) * 1
    )


def test_the_servers_time_zone_changes_nothing(tmp_path, monkeypatch):
    files = ONE_STEP | {
        "jobs": "job,stage,hours,due\nA,Cut,9,2027-03-28 12:00",
        "tariff": NIGHT_AND_DAY,
        "settings": settings_csv(start="2027-03-27 22:00"),
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    outputs = set()
    for zone in ("Europe/Berlin", "Pacific/Auckland"):
        monkeypatch.setenv("TZ", zone)
        outputs.add(rhfsp_process("evaluate", *tmp_path.glob("*.csv")).stdout)
    (output,) = outputs
    assert " 1.80 " in output


def test_weekdays_stay_right_after_29_february():
    tariff = "days,from,to,price\n,0,24,0\nWed,0,24,1"
    assert cost(24 + 24 + 5, tariff, start="2028-02-28 00:00") == 5


def test_a_season_that_turns_mid_month():
    tariff = "season,from,to,price\n,0,24,1\n16 May - 15 Oct,0,24,0.1"
    assert cost(10, tariff, start="2027-05-15 21:00") == 3 * 1 + 7 * 0.1
    assert cost(10, tariff, start="2027-10-15 21:00") == 3 * 0.1 + 7 * 1


def test_a_season_that_spans_new_year_and_ends_with_a_leap_day():
    tariff = "season,from,to,price\n,0,24,1\nNov-Feb,0,24,0.1"
    assert cost(10, tariff, start="2027-12-31 21:00") == 10 * 0.1
    assert cost(10, tariff, start="2028-02-29 21:00") == 3 * 0.1 + 7 * 1


def test_a_season_overrides_days_and_days_override_the_rest():
    tariff = "season,days,from,to,price\n,,0,24,1\n,Mon,0,12,10\nJan,,0,6,100\nJan,Mon,0,2,1000"
    assert cost(24, tariff, start="2027-01-04 00:00") == 2 * 1000 + 4 * 100 + 6 * 10 + 12 * 1


def test_a_night_belongs_to_the_day_on_which_it_starts():
    tariff = "days,from,to,price\n,0,24,1\nFri,22,6,0.1"
    assert cost(8, tariff, start="2027-01-09 00:00") == 6 * 0.1 + 2 * 1
    assert cost(8, tariff, start="2027-01-08 00:00") == 8 * 1


def test_a_holiday_counts_as_sunday_unless_it_has_a_row():
    tariff = "days,from,to,price\nMon-Sat,0,24,1\nSun,0,24,0.1"
    holiday = {"start": "2027-01-06 00:00", "holidays": "2027-01-06"}
    assert cost(2, tariff, **holiday) == 2 * 0.1
    assert cost(2, tariff + "\nholiday,0,24,0.5", **holiday) == 2 * 0.5


def test_a_long_cycle_counts_from_the_first_midnight():
    assert cost(50, "from,to,price\n0,30,1\n30,48,0.1", start="2027-01-04 06:00") == 24 * 1 + 18 * 0.1 + 8 * 1


def test_a_dated_zero_is_a_price_and_an_empty_cell_is_none():
    prices = "from,price\n2027-01-04 08:00,0\n2027-01-04 09:00,\n2027-01-04 10:00,-0.5"
    assert cost(4, prices=prices, start="2027-01-04 08:00") == 0 + 1 - 0.5 + 1


@pytest.mark.parametrize("hole", ["2027-01-04 01:00,\n", ""])
def test_nothing_runs_without_a_price(hole):
    prices = f"from,price\n2027-01-04 00:00,0.5\n{hole}2027-01-04 02:00,0.25\n2027-01-04 03:00,0.25"
    problem = typed(
        jobs="job,stage,hours\nA,Cut,2", tariff=None, prices=prices, settings=settings_csv(start="2027-01-04 00:00")
    )
    plan = evaluate(problem).fastest
    assert (plan.makespan_h, plan.cost) == pytest.approx((4, 0.5))


def test_right_shift_moves_work_into_negative_prices():
    problem = typed(
        jobs="job,stage,hours\nA,Cut,1\nB,Bake,6",
        machines="machine,stage,power_kw\nSaw,Cut,10\nOven,Bake,0",
        tariff="from,to,price\n0,2,0\n2,3,-0.2\n3,24,-0.1",
    )
    plan = evaluate(problem).fastest
    assert (plan.cost_before_shift, plan.cost, plan.timing.start[0]) == pytest.approx((0, -2, 7200))
