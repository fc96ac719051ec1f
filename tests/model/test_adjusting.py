from dataclasses import replace

import pytest

from rhfsp_core import InputError
from rhfsp_core.model.adjusting import deliveries_to_come, with_count, with_delivery
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.pools import supply
from rhfsp_core.model.problem import CrewRow, Delivery, Tool
from tests.shops import typed

EARLY, LATE = CrewRow("Setter", 3, 6 * HOUR, 14 * HOUR), CrewRow("Setter", 1, 14 * HOUR, 22 * HOUR)
DAYS = CrewRow("Setter", 1, 8 * HOUR, 16 * HOUR)
NIGHTS, ANY_TIME = (CrewRow("Setter", 2, *times, cost_per_hour=40) for times in ((22 * HOUR, 6 * HOUR), (0, DAY)))


def there(problem, hours=(7, 10, 20, 23)):
    return [next(s.there for s in supply(problem, "Setter", DAY) if s.start <= hour * HOUR < s.end) for hour in hours]


@pytest.mark.parametrize(
    ("rows", "more", "shift", "expected"),
    [
        ((DAYS, EARLY, LATE, NIGHTS), 1, None, [4, 5, 2, 3]),
        ((EARLY, LATE, ANY_TIME), 1, None, [6, 6, 4, 2]),
        ((EARLY, LATE, NIGHTS), -1, None, [2, 2, 0, 1]),
        ((EARLY, LATE, NIGHTS), 2, 1, [3, 3, 3, 2]),
    ],
)
def test_one_more_on_each_shift_is_one_more_at_a_time(rows, more, shift, expected):
    changed = with_count(replace(typed(), crews=rows), "Setter", more, shift)
    assert there(changed) == expected
    assert all(row.count > 0 for row in changed.crews)


def test_the_last_of_a_crew_or_a_tool_stays():
    problem = replace(typed(), crews=(LATE,), tooling=(Tool("Mould", 1), Tool("Crane", 1)))
    assert with_count(problem, "Mould", 1).tooling == (Tool("Mould", 2), Tool("Crane", 1))
    for name in ("Setter", "Mould"):
        with pytest.raises(InputError, match="None would be left"):
            with_count(problem, name, -1)


def test_only_one_of_two_equal_deliveries_is_late():
    truck = Delivery("Steel", 40, DAY)
    problem = replace(typed(), materials=(Delivery("Steel", 5), truck, truck))
    assert deliveries_to_come(with_delivery(problem, truck, 2 * DAY, 30)) == [truck, Delivery("Steel", 30, 2 * DAY)]
