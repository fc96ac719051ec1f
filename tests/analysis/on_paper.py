"""Plans small enough to check on paper, one for each group of rules."""

from dataclasses import replace

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.result import Result
from tests.by_hand import written_plan
from tests.shops import settings_csv, typed


def column(listing, title):
    return [row[list(listing.columns).index(title)] for row in listing.rows]


def review_of(problem, text, before_shift=None):
    plan = written_plan(problem, text, before_shift)
    return PlanReview(Result(problem, (plan,)), plan)


def furnace():
    """A and B share the first batch, 3 of its 4 places. C has the second to itself. The furnace is off between."""
    problem = typed(
        jobs="job,stage,hours,batch_places,max_wait\nA,Cut,1,2,\nA,Bake,2,,3\nB,Cut,1,1,\nB,Bake,1,,0.5\nC,Bake,2,1,",
        machines="machine,stage,power_kw,batch_capacity,off_after,warm_up,warm_up_kw\n"
        "Saw,Cut,1,,,,\nOven,Bake,30,4,2,1,10",
        settings=settings_csv(start="2027-01-04 00:00"),
    )
    return review_of(problem, "Saw 0-1, Oven 2-4, Saw 1-2, Oven 2-4, Oven 8-10")


def billed():
    """Together, A and B would pass the limit. So B waits, and then runs on the sun."""
    problem = typed(
        jobs="job,stage,hours\nA,Cut,1\nB,Bake,1",
        machines="machine,stage,power_kw\nSaw,Cut,60\nOven,Bake,40",
        site="from,to,other_kw,solar_kw,limit_kw\n0,24,10,,100\n2,3,,40,",
        demand="name,price_per_kw,above_kw\nPeak,5,50",
        settings=settings_csv(start="2027-01-04 00:00", currency="EUR"),
    )
    return review_of(problem, "Saw 0-1, Oven 2-3", "Saw 0-1, Oven 0-1")


def replanned():
    """R runs on. The steadiest plan slides A by half an hour and B by two; the freer one waits for free power."""
    problem = typed(
        jobs="job,stage,hours\nR,Cut,2\nA,Cut,1\nB,Cut,1\nNew,Cut,1",
        machines="machine,stage,power_kw\nSaw,Cut,10\nLaser,Cut,10",
        tariff="from,to,price\n0,6,1\n6,24,0",
        status="job,step,status,machine,start,end\nR,1,running,Saw,-1,1.5\nA,1,planned,Saw,1,2\nB,1,planned,Laser,0,1",
        settings=settings_csv(start="2027-01-04 00:00", currency="EUR"),
    )
    steady = written_plan(problem, "Saw 0-1.5, Saw 1.5-2.5, Laser 2-3, Laser 0-1")
    free = written_plan(problem, "Saw 0-1.5, Laser 6-7, Saw 6-7, Laser 0-1")
    return PlanReview(Result(problem, (steady, free)), steady)


def moulding():
    """Lids in two lots and a tub go into a kit. The setter changes P1 by day for a tub that runs at night.

    One operator is there by day. A second is called in on Monday's day shift, and one for the night.
    """
    problem = typed(
        jobs="job,stage,hours,family,due,needs,after,uses,makes\n"
        "0071 lot 1,Mould,2,lid,11,Lid mould,,Resin=10,Lids=500\n"
        "0071 lot 2,Mould,2,lid,11,Lid mould,,Resin=10,Lids=500\n"
        "0072,Mould,4,tub,48,Tub mould,,Resin=30,\n"
        "0073,Pack,3,,48,,0072,Lids=600,\n"
        "0074,Pack,1,,,,,,",
        machines="machine,stage,power_kw,needs,changeover_needs\n"
        "P1,Mould,10,Operator,Setter\nP2,Mould,10,Operator,Setter\nBench,Pack,1,Operator,",
        changeovers="machine,from_family,to_family,hours\nMould,any,any,1",
        crews="name,count,from,to,cost_per_hour,cost_per_shift\n"
        "Operator,1,6,18,,\nOperator,1,6,18,20,\nOperator,2,18,6,5,100\nSetter,1,7,15,,",
        tooling="name,count\nLid mould,1\nTub mould,1",
        materials="material,quantity,at\nResin,25,\nResin,40,16",
        upkeep="name,machine,hours,to,needs\nGrease,P2,2,72,Setter",
        downtime="machine,from,to\nP2,8,16",
        tariff="from,to,price\n6,22,1\n22,6,0.5",
        settings=settings_csv(start="2027-01-04 00:00", currency="EUR"),
    )
    details = (("Customer", "=Acme"), ("Start", "asap"))
    made = [("Lid", 500, "0071"), ("Lid", 500, "0071"), ("Tub", 600, None), ("Kit", 600, None), ("Spares", 20, None)]
    jobs = [
        replace(job, item=item, quantity=pieces, lot_of=order, details=details)
        for job, (item, pieces, order) in zip(problem.jobs, made, strict=True)
    ]
    problem = replace(problem, jobs=tuple(jobs))
    return review_of(problem, "P1 8-10, P1 10-12, P1 22-26@13, Bench 30-33, Bench 9-10 | 34")
