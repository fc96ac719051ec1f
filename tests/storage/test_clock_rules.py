import json
import pickle
import zoneinfo
from datetime import datetime
from importlib.resources import files

import pytest

from rhfsp_core import InputError, evaluate, export_plan
from rhfsp_core.model import calendar
from rhfsp_core.model.clock import DAY, HOUR, Clock
from rhfsp_core.storage.clock_rules import FormerClock, offsets_of
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from rhfsp_core.verifier import wall_clock
from tests.shops import settings_csv, typed


def forget_zones():
    zoneinfo.ZoneInfo.clear_cache()
    calendar.steady_stretches.cache_clear()
    wall_clock._leads.cache_clear()


@pytest.fixture
def give_vancouver(tmp_path):
    """Stands in for an update of the time-zone database."""

    def the_rules_of(zone):
        (tmp_path / "America").mkdir(exist_ok=True)
        (tmp_path / "America" / "Vancouver").write_bytes(files("tzdata.zoneinfo").joinpath(zone).read_bytes())
        zoneinfo.reset_tzpath([str(tmp_path)])
        forget_zones()

    yield the_rules_of
    zoneinfo.reset_tzpath()
    forget_zones()


@pytest.mark.parametrize("saved_offsets", [True, False])
@pytest.mark.parametrize(
    ("before", "after", "cost"), [("America/Los_Angeles", "Etc/GMT+7", 7 + 5 * 3), ("Etc/GMT+7", "PST8PDT", 6 + 6 * 3)]
)
def test_a_result_opens_after_its_zone_has_changed(give_vancouver, tmp_path, saved_offsets, before, after, cost):
    give_vancouver(before)
    problem = typed(
        jobs="job,stage,hours\nA,Cut,12",
        tariff="from,to,price\n0,6,1\n6,24,3",
        settings=settings_csv(start="2025-11-02 00:00", timezone="America/Vancouver"),
    )
    stored = json.loads(result_to_json(evaluate(problem)))
    finish = problem.clock.wall(12 * HOUR)
    if not saved_offsets:
        del stored["utc_offsets"]
    give_vancouver(after)
    result = result_from_json(json.dumps(stored).encode(), "file")
    assert (result.fastest.cost, result.problem.clock.wall(12 * HOUR)) == (cost, finish)
    export_plan(result, result.fastest, tmp_path / "plan.xlsx")
    assert result_from_json(result_to_json(result), "file").problem == pickle.loads(pickle.dumps(result.problem))
    stored["plans"][0]["cost"] = 5
    with pytest.raises(InputError, match="breaks a rule"):
        result_from_json(json.dumps(stored).encode(), "file")


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Australia/Lord_Howe", "Africa/Casablanca", "Asia/Kathmandu"])
def test_saved_offsets_give_the_same_clock(zone):
    clock = Clock(datetime(2024, 10, 27, 2, 30), zone, second_pass=zone == "Europe/Berlin")
    former = FormerClock(clock.start, zone, clock.second_pass, offsets_of(clock, 370 * DAY))
    assert former.origin == clock.origin
    assert all(former.wall(moment) == clock.wall(moment) for moment in range(-DAY, 370 * DAY, HOUR))
