import pytest

from rhfsp_core.dashboard.background import TaskRegistry, WhatIfStudy
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.storage.runs import RunStore, StoreError
from rhfsp_core.studies import scenarios
from rhfsp_core.studies.what_if import WhatIf, what_if_batch
from tests.shops import settings_csv, typed


@pytest.fixture
def study(tmp_path):
    shop = typed(jobs="job,stage,hours\nA,Cut,2\nB,Cut,2", settings=settings_csv(deadline=5))
    changes = [scenarios.added_machine(shop, "Saw"), scenarios.machine_down(shop, "Saw", 0, DAY)]
    batch = what_if_batch(shop, changes, Parameters(iterations=3), 2)
    (study := WhatIfStudy("Week 18", batch, RunStore(tmp_path / "runs.sqlite"))).run()
    return study


def test_what_if_results_survive_a_restart(study):
    again = TaskRegistry(RunStore(study.store.path)).find_study(study.id)
    before, after = WhatIf(study.batch), WhatIf(again.batch)
    assert (again.name, again.batch.variants, again.batch.fraction) == ("Week 18", study.batch.variants, 1)
    assert (after.tables(), after.fronts()) == (before.tables(), before.fronts())
    assert after.result("Another Saw").fastest.makespan_h == 2
    assert [saved.summary for saved in study.store.studies()] == ["Another Saw; Saw down 24 h from day 1, 00:00"]


@pytest.mark.parametrize(("old", "new"), [(b'"cost":4.0', b'"cost":1.0'), (b'"variants"', b'"?"')])
def test_an_altered_study_is_refused(study, old, new):
    study.store.save_study(study.id, "", "", study.store.load_study(study.id)[1].replace(old, new))
    with pytest.raises(StoreError, match="cannot be opened"):
        TaskRegistry(study.store).find_study(study.id)
