from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.result import Point, Result
from rhfsp_core.studies.indicators import measure
from rhfsp_core.studies.standings import joint_result, standings
from tests.by_hand import written_plan
from tests.shops import settings_csv, typed


def joint(problem, *texts, change_cost=0):
    results = [Result(problem, (written_plan(problem, text),), change_cost=change_cost) for text in texts]
    return [texts[[each.fastest for each in results].index(plan)] for plan in joint_result(results).plans]


def test_the_least_late_by_weight_wins_though_it_is_later_in_hours():
    shop = typed(jobs="job,stage,hours,due,lateness_weight\nA,Cut,1,1,1\nB,Cut,3,3,9")
    assert joint(shop, "Saw 0-1, Saw 1-4", "Saw 3-4, Saw 0-3") == ["Saw 3-4, Saw 0-3"]


def test_an_allowance_admits_later_plans_up_to_it():
    shop = typed(
        jobs="job,stage,hours,due\nA,Cut,1,1",
        tariff="from,to,price\n0,2,3\n2,3,2\n3,24,1",
        settings=settings_csv(lateness_allowance=2),
    )
    assert joint(shop, "Saw 3-4", "Saw 2-3", "Saw 1-2", "Saw 0-1") == ["Saw 0-1", "Saw 2-3"]
    fronts = {"early": [Point(1, 3)], "late": [Point(3, 2, 2 * HOUR)]}
    assert (measure(fronts, 2)["late"].share, measure(fronts, 1)["late"].share) == (0.5, 0)


def test_changes_count_and_the_steadiest_stays_though_it_is_beaten():
    shop = typed(tariff="from,to,price\n0,4,1\n4,24,3", status="job,step,status,machine,start\nA,1,planned,Saw,9")
    assert joint(shop, "Saw 9-10", "Saw 0-1", "Saw 2-3", change_cost=0.5) == ["Saw 0-1", "Saw 9-10"]
    assert standings(Result(shop, (written_plan(shop, "Saw 0-1"),), change_cost=0.5)) == (Point(HOUR, 1.5),)
