from dataclasses import replace

from rhfsp_core import evaluate
from rhfsp_core.editing import pins
from rhfsp_core.editing.history import Edit, History, restored
from rhfsp_core.model.baselines import PlantPlan
from tests.shops import typed


def test_the_plants_plan_and_tighter_bounds_neither_clear_the_history_nor_are_undone():
    before = evaluate(typed())
    after, history = pins.pin(before, before.plans[0], [0]), History()
    history.add(Edit("Pinned", before, 1, after))
    now = replace(after, plant_plan=PlantPlan("ours.csv", before.plans[0]), plans=(replace(after.plans[0]),))
    assert history.leads_to(now)
    assert not history.leads_to(pins.unpin(now, now.own, [0]))
    undone = restored(history.undo().before, now)
    assert undone.own is None
    assert undone.plant_plan is now.plant_plan
    assert undone.plans is now.plans
    assert history.leads_to(undone)
