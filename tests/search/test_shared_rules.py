"""The searches under people, tools, wages, upkeep, assemblies, material and transfer lots."""

import pytest

from rhfsp_core import evaluate, solve
from rhfsp_core.model.clock import HOUR
from tests.shops import settings_csv, typed

both_searches = pytest.mark.parametrize("algorithm", ["refined", "imoalo"])
CHEAP_NIGHTS = "from,to,price\n0,12,1\n12,24,0.1"
TWO_SAWS = "machine,stage,power_kw,needs\nSaw,Cut,10,{0}\nAxe,Cut,10,{0}"
TWO_JOBS = "job,stage,hours\nA,Cut,2\nB,Cut,2"


def hours(seconds):
    return [each / HOUR for each in seconds]


@both_searches
@pytest.mark.parametrize(("needs", "makespan"), [("Operator", 4), ("Operator=0.5", 2)])
def test_one_operator_minds_one_machine_or_two(algorithm, needs, makespan):
    problem = typed(jobs=TWO_JOBS, machines=TWO_SAWS.format(needs), crews="name,count\nOperator,1")
    plan = solve(problem, algorithm=algorithm, iterations=5).fastest
    assert plan.makespan_h == plan.before_shift.makespan / HOUR == makespan


def test_an_operator_who_only_loads_goes_on_to_the_next_machine():
    machines = "machine,stage,power_kw,load_needs,load_hours\nSaw,Cut,1,Operator,0.5\nAxe,Cut,1,Operator,0.5"
    plan = evaluate(typed(jobs=TWO_JOBS, machines=machines, crews="name,count\nOperator,1"), right_shift=False).fastest
    assert hours(plan.timing.start) == [0, 0.5]


def test_a_paused_step_keeps_its_mould():
    problem = typed(
        jobs="job,stage,hours,needs,machines\nA,Cut,4,Mould,Saw\nB,Cut,1,Mould,Axe",
        machines="machine,stage,power_kw,can_pause\nSaw,Cut,1,yes\nAxe,Cut,1,no",
        downtime="machine,from,to\nSaw,2,6",
        tooling="name,count\nMould,1",
    )
    assert hours(evaluate(problem).fastest.timing.start) == [0, 8]


def test_a_setter_prepares_by_day_a_press_that_starts_at_night():
    problem = typed(
        jobs="job,stage,hours,family,release\nA,Cut,2,red,0\nB,Cut,2,blue,20",
        machines="machine,stage,power_kw,changeover_needs\nSaw,Cut,1,Setter",
        changeovers="machine,from_family,to_family,hours\nSaw,red,blue,1",
        crews="name,count,from,to\nSetter,1,6,14",
    )
    timing = evaluate(problem, right_shift=False).fastest.timing
    assert timing.start[1] == 20 * HOUR
    assert 6 * HOUR <= timing.changeover_start[1] <= 13 * HOUR


@both_searches
@pytest.mark.parametrize(("premium", "start", "total"), [(5, 12, 7), (50, 0, 20)])
def test_cheap_power_is_waited_for_only_if_it_pays_the_night_shift(algorithm, premium, start, total):
    problem = typed(
        jobs="job,stage,hours,release\nA,Cut,2,0\nLast,Bake,1,20",
        machines="machine,stage,power_kw,needs\nSaw,Cut,10,Operator\nOven,Bake,0,",
        crews=f"name,count,from,to,cost_per_shift\nOperator,1,0,12,\nOperator,1,12,24,{premium}",
        tariff=CHEAP_NIGHTS,
    )
    plan = solve(problem, algorithm=algorithm, iterations=20).cheapest
    assert (plan.timing.start[0] >= 12 * HOUR, plan.total_cost) == (start == 12, pytest.approx(total))


@both_searches
def test_upkeep_waits_for_the_work_where_its_window_allows(algorithm):
    upkeep = "name,machine,hours,from,to\nSoon,Saw,1,0,3\nLater,Saw,3,0,30"
    plan = solve(typed(jobs=TWO_JOBS, upkeep=upkeep), algorithm=algorithm, iterations=20).fastest
    assert plan.makespan_h == 5
    assert plan.timing.upkeep_start[1] >= 5 * HOUR


def test_a_part_goes_first_when_its_assembly_does():
    jobs = "job,stage,hours,after,min_wait\nKit,Cut,1,Part,0.5\nOther,Cut,3,,\nPart,Cut,2,,"
    assert hours(evaluate(typed(jobs=jobs), right_shift=False).fastest.timing.start) == [2.5, 3.5, 0]


def test_a_step_waits_for_its_delivery_and_for_what_another_makes():
    problem = typed(
        jobs="job,stage,hours,uses,makes\nUser,Cut,1,Blank=2,\nMaker,Cut,2,Steel=40,Blank=2",
        materials="material,quantity,at\nSteel,30,0\nSteel,10,5",
    )
    assert hours(evaluate(problem, right_shift=False).fastest.timing.start) == [7, 5]


@pytest.mark.parametrize(("baking", "start"), [(8, 1), (2, 2.5)])
def test_transfer_lots_overlap_two_steps_without_letting_the_second_run_dry(baking, start):
    problem = typed(
        jobs=f"job,stage,hours,transfer_lots\nA,Cut,4,4\nA,Bake,{baking},",
        machines="machine,stage,power_kw\nSaw,Cut,1\nOven,Bake,1",
    )
    assert hours(evaluate(problem, right_shift=False).fastest.timing.start) == [0, start]


@pytest.mark.parametrize(("carbon_price", "start", "cost"), [(0, 12, 2), (5, 0, 20)])
def test_a_price_on_carbon_moves_work_but_is_no_part_of_the_bill(carbon_price, start, cost):
    problem = typed(
        jobs="job,stage,hours\nA,Cut,2",
        machines="machine,stage,power_kw\nSaw,Cut,10",
        tariff="from,to,price,carbon\n0,12,1,0.1\n12,24,0.1,0.9",
        settings=settings_csv(carbon_price=carbon_price),
    )
    plan = solve(problem, iterations=300).plans[-1]
    assert (hours(plan.timing.start), plan.cost) == ([start], pytest.approx(cost))
