import json

import pytest

from rhfsp_core import InputError, solve
from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.replanning.promising import earliest_dates
from rhfsp_core.replanning.promising.enquiries import Enquiries
from rhfsp_core.replanning.promising.promise import promise
from rhfsp_core.replanning.promising.words import effects_in_words
from rhfsp_core.storage.result_file import result_to_json
from tests.replanning.morning import result_of, situation
from tests.shops import rhfsp

BAKE = "job,stage,hours\nN,Bake,2"


@pytest.fixture(autouse=True)
def by_work_and_not_by_the_clock(monkeypatch):
    monkeypatch.setattr(
        earliest_dates, "solve", lambda problem, seconds, **more: solve(problem, iterations=4, workers=1, **more)
    )


def oven(*dues):
    """Three jobs of 3 h fill the one oven from 06:00, which is hour 0."""
    rows = "\n".join(f"{name},Bake,3,{due}" for name, due in zip("ABC", dues, strict=True))
    return {"jobs": f"job,stage,hours,due\n{rows}", "plan": "Oven 0-3, Oven 3-6, Oven 6-9"}


def asked(text, hour=6, **shop):
    problem = situation(hour, **shop).next_problem
    grids = grids_in([Source("enquiries.csv", text.encode())], Report())
    return promise(problem, Enquiries.read(problem, grids, Report()), 600)


@pytest.mark.parametrize(
    ("dues", "end"),
    [((20, 20, ""), 2), ((3, 8, 11), 5), ((3, 6, 7), 11), ((3, 6, 10.5), 11)],
    ids=["all can wait", "one cannot", "one is late already", "too little slack"],
)
def test_the_earliest_finish_makes_no_other_order_late_or_later(dues, end):
    found = asked(BAKE, **oven(*dues))
    (order,) = found.orders
    assert (order.end / HOUR, order.end_in_the_gaps / HOUR) == (end, 11)
    assert order.end < order.safe_end <= found.result.problem.jobs[-1].due < order.end + 3 * HOUR
    assert found.result.fastest.lateness == 2 * HOUR * (dues[2] == 7)
    assert (found.moved_steps == 0) == (end == 11) == ("No other step would move." in effects_in_words(found))


def test_several_enquiries_are_promised_together_after_what_is_running():
    found = asked("job,stage,hours\nN,Bake,2\nM,Bake,1", 7, **oven(3, 20, 20), tariff="from,to,price\n0,24,0.1")
    assert {each.order: each.end / HOUR for each in found.orders} == {"N": 5, "M": 3}
    assert (found.added_cost, "B" in found.later) == (pytest.approx(3 * 50 * 0.1), True)


def test_an_enquiry_may_not_take_the_name_of_an_order():
    with pytest.raises(InputError, match="already an order 'a'"):
        asked("job,stage,hours\na,Bake,2")


def test_the_command_takes_a_file_or_a_route_with_a_quantity(tmp_path):
    shop = {"routes": "route,step,stage,hours_per_unit\nPie,1,Bake,0.5", "settings": None, "plan": "Oven 0-3"}
    (week := tmp_path / "week.json").write_bytes(
        result_to_json(result_of(jobs="job,route,quantity,due\nA,Pie,6,3", **shop))
    )
    (orders := tmp_path / "orders.csv").write_text("job,route,quantity\nN,Pie,4")
    out = tmp_path / "dates.json"
    done = rhfsp("promise", week, "--plan", 1, orders, "--json", out, "--seconds", 0.2)
    (order,) = json.loads(out.read_text())["orders"]
    assert (done.returncode, order["job"], order["end_h"], order["safe_end_h"] > 5) == (0, "N", 5, True)
    assert "by day 1, 04:00" in rhfsp("promise", week, "--route", "pie", "--quantity", 2, "--seconds", 0.2).stdout
