import pytest

from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.studies import scenarios
from tests.shops import csv_files, read_sources, rhfsp, typed
from tests.studies.staffed_shop import STAFFED


@pytest.fixture(scope="module")
def shop():
    return typed(**STAFFED)


@pytest.mark.parametrize(
    "change",
    [
        lambda shop: scenarios.added_machine(shop, "Saw"),
        lambda shop: scenarios.removed_machine(shop, "Saw"),
        lambda shop: scenarios.changed_machine(shop, "Saw", 2, 5),
        lambda shop: scenarios.changed_waits(shop, "Bake", 1, 5),
        lambda shop: scenarios.other_count(shop, "operator", 1),
        lambda shop: scenarios.other_count(shop, "Operator", -1, shop.crews[1:2]),
        lambda shop: scenarios.absent(shop, "Mould", 0, HOUR),
        lambda shop: scenarios.changed_delivery(shop, shop.materials[1], 5 * HOUR, 12),
    ],
)
def test_a_scenario_of_a_staffed_shop_reads_back(shop, change):
    changed = change(shop).problem
    assert read_sources([Source("book.xlsx", problem_workbook(changed))]) == changed != shop


def test_a_machine_comes_and_goes_with_its_needs_and_upkeep(shop):
    more = scenarios.added_machine(shop, "Saw").problem
    assert (more.machines[-1].needs, [task.machine for task in more.upkeep]) == (
        (("Operator", 1),),
        ["Saw", "Saw (new)"],
    )
    assert scenarios.removed_machine(more, "Saw").problem.upkeep == more.upkeep[1:]


def test_a_least_wait_also_counts_from_the_parts(shop):
    (assembly,) = scenarios.changed_waits(shop, "Bake", 1, 5).problem.jobs[-1].steps
    assert (assembly.min_wait, assembly.max_wait) == (1, None)


def test_the_command_line_has_each_change(tmp_path):
    names = {
        ("--more", "Operator,1"): "1 more Operator on each shift: The fastest plan",
        ("--more", "Mould,-1"): "1 fewer Mould: The fastest plan",
        ("--more-on-shift", "Operator,1,22:00"): "1 more Operator on 22:00 to 06:00, called in: The fastest plan",
        ("--absent", "Operator,0,8,"): "1 Operator away 8 h from Mon 3 Jan, 06:00: The fastest plan",
        ("--delivery", "Steel,,2050-01-03 12:00,"): "15 Steel, due Mon 3 Jan, 07:00, arrives Mon 3 Jan, 12:00: The",
        ("--delivery", "Steel,1,,4"): "15 Steel, due Mon 3 Jan, 07:00, arrives as 4: No plan.",
    }
    options = [part for option in names for part in option]
    printed = rhfsp("what-if", *csv_files(tmp_path, **STAFFED), "--runs", 1, "--iterations", 2, *options).stdout
    assert [name for name in names.values() if name not in printed] == []
    assert "The pay of regular staff is not counted." in printed


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--more", "Operater,1", "Did you mean 'Operator'?"),
        ("--more", "Mould,-2", "None would be left"),
        ("--more-on-shift", "Operator,1,7", "Name one of: 06:00 | 14:00 | 22:00"),
        ("--absent", "Mould,5,2,", "does not end after it starts"),
        ("--delivery", "Steel,9,12,", "Its deliveries are due: Mon 3 Jan, 07:00"),
    ],
)
def test_a_senseless_change_says_how_to_mend_it(tmp_path, option, value, message):
    run = rhfsp("what-if", *csv_files(tmp_path, **STAFFED), option, value)
    assert (run.returncode, message in run.stderr) == (2, True)
