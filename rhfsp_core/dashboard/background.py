"""Searches and studies on threads of their own, so that they outlive a page, a refresh and a closed browser."""

import logging
import os
import sys
import threading
import time
import weakref
from collections import OrderedDict
from contextlib import suppress
from dataclasses import asdict, replace
from typing import TypeVar

from rhfsp_core.bounding.tightening import tighten_bounds
from rhfsp_core.model.baselines import PlannedStarts
from rhfsp_core.model.errors import Fault, InputError, NoPlanError
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result
from rhfsp_core.search.plant_plan import repaired_plant_plan
from rhfsp_core.search.solving import Progress, solve
from rhfsp_core.storage.runs import DeletedError, RunStore, Status, StoreError, new_run_id
from rhfsp_core.studies.batch import Batch
from rhfsp_core.studies.saving import study_from_json, study_to_json

MOST_RUNNING = 8
MOST_FINISHED_IN_MEMORY = 12
ABANDONED_AFTER_SECONDS = 3600.0
_MAY_MAKE_WAY_AFTER_SECONDS = 90.0
_FIRST_SAVE_SECONDS, _SECONDS_BETWEEN_SAVES = 3.0, 10.0


class BusyError(Exception):
    pass


class Task:
    def __init__(self, task_id: str | None = None) -> None:
        self.id = task_id or new_run_id()
        self.stop, self.done = threading.Event(), threading.Event()
        self.failure: str | None = None
        self.last_seen = time.monotonic()

    def work(self) -> None:
        raise NotImplementedError

    def follow_up(self) -> None:
        """Work that nobody waits for, once the task is done."""

    def run(self) -> None:
        if sys.platform == "linux":
            # There this lowers only the present thread and those it starts, so pages stay quick during searches.
            os.nice(5)
        try:
            self.work()
        except (NoPlanError, InputError) as error:
            self.failure = str(error)
        except Exception as error:  # A thread has no caller to tell, so the page must.
            logging.getLogger(__name__).exception("A background task failed")
            self.failure = f"The search failed unexpectedly ({error!r}). Your data is unchanged."
        finally:
            self.done.set()

    def stop_if_abandoned(self) -> None:
        if time.monotonic() - self.last_seen > ABANDONED_AFTER_SECONDS:
            self.stop.set()


class Run(Task):
    """A search that is under way, or its result. `parent` and `scenario` are as in `SavedRun`."""

    def __init__(
        self,
        name: str,
        problem: Problem,
        store: RunStore,
        run_id: str | None = None,
        parent: str | None = None,
        scenario: str | None = None,
    ) -> None:
        super().__init__(run_id)
        self.name, self.problem, self.store, self.parent, self.scenario = name, problem, store, parent, scenario
        self.progress: Progress | None = None
        self.first_points: tuple[Point, ...] = ()
        self.result: Result | None = None
        self.chosen: int | None = None
        self.not_saved: str | None = None
        self.plant_plan_faults: list[Fault] = []
        """Why the planned starts that came with the data could not be compared with."""
        self._changing = threading.Lock()
        self.was_interrupted = False
        self.was_saved = False
        """From then on it is only brought up to date, so that a tab that still shows it cannot undo its deletion."""

    def save(self, result: Result, status: Status) -> None:
        try:
            self.store.save(self.id, self.name, result, status, self.parent, self.scenario, must_exist=self.was_saved)
            self.not_saved, self.was_saved = None, True
        except StoreError as error:
            self.not_saved = str(error)

    def finish(self, result: Result) -> None:
        # Shown first: saving a large run takes seconds.
        self.result, self.progress = result, None
        self.save(result, "running" if self.was_interrupted else "stopped" if result.stopped else "finished")
        if self.chosen:
            self.choose(self.chosen)

    def revise(self, result: Result) -> None:
        """Keep the result as the planner edited it. Taking a pin away changes its problem too."""
        with self._changing:
            self.problem = result.problem
            if self.chosen and self.chosen > len(result.all_plans):
                self.chosen = None
            self.finish(result)

    def choose(self, plan_number: int) -> None:
        self.chosen = plan_number
        try:
            self.store.choose(self.id, plan_number)
        except StoreError as error:
            self.not_saved = str(error)


class Search(Run):
    def __init__(
        self,
        name: str,
        problem: Problem,
        store: RunStore,
        parameters: Parameters,
        earlier: Result | None = None,
        parent: str | None = None,
        scenario: str | None = None,
    ) -> None:
        super().__init__(name, problem, store, parent=parent, scenario=scenario)
        self.parameters, self._earlier = parameters, earlier
        self.planned_starts: PlannedStarts | None = None
        self._saver: threading.Thread | None = None
        self._next_save = _FIRST_SAVE_SECONDS

    def work(self) -> None:
        try:
            result = solve(
                self.problem,
                stop=self.stop,
                on_progress=self._on_progress,
                continue_from=self._earlier,
                **asdict(self.parameters),
            )
            self.result = result = self._with_plant_plan(result)
        finally:
            self._earlier = self.progress = None
            if self._saver:
                self._saver.join()
        self.finish(result)

    def _with_plant_plan(self, result: Result) -> Result:
        """A plant's plan that cannot be repaired costs only its comparison."""
        if stated := self.planned_starts and self.planned_starts.stated(result.problem):
            try:
                return replace(result, plant_plan=repaired_plant_plan(result.problem, stated))
            except InputError as error:
                self.plant_plan_faults = list(error.faults)
        return result

    def follow_up(self) -> None:
        """Raise the cost bounds while the planner looks at the plans. An edit made meanwhile is kept."""
        if (found := self.result) is None:
            return
        proved = tighten_bounds(found, stop=self.stop)
        with self._changing:
            if proved is not found and self.result and self.result.plans is found.plans and not self.stop.is_set():
                self.finish(replace(self.result, plans=proved.plans))

    def _on_progress(self, progress: Progress) -> None:
        self.progress, self.first_points = progress, self.first_points or progress.points
        self.stop_if_abandoned()
        if progress.points and progress.seconds >= self._next_save and not (self._saver and self._saver.is_alive()):
            self._saver = threading.Thread(target=self._save_so_far, args=(progress,), name="rhfsp-saver", daemon=True)
            self._saver.start()

    def _save_so_far(self, progress: Progress) -> None:
        began = time.monotonic()
        self.save(progress.result(), "running")
        self._next_save = progress.seconds + max(_SECONDS_BETWEEN_SAVES, 20 * (time.monotonic() - began))


class Study(Task):
    def __init__(self, batch: Batch, study_id: str | None = None) -> None:
        super().__init__(study_id)
        self.batch = batch

    def work(self) -> None:
        self.batch.run(self.stop, lambda _: self._on_progress())

    def _on_progress(self) -> None:
        self.stop_if_abandoned()


class WhatIfStudy(Study):
    """Saved as its runs finish. `name` is that of the data."""

    def __init__(self, name: str, batch: Batch, store: RunStore, study_id: str | None = None) -> None:
        super().__init__(batch, study_id)
        self.name, self.store = name, store
        self.not_saved: str | None = None
        self._runs_saved, self._next_save = len(batch.outcomes), 0.0

    def work(self) -> None:
        try:
            super().work()
        finally:
            self._save()

    def _on_progress(self) -> None:
        super()._on_progress()
        if time.monotonic() >= self._next_save:
            self._save()

    def _save(self) -> None:
        if (runs := len(self.batch.outcomes)) == self._runs_saved:
            return
        began, summary = time.monotonic(), "; ".join(variant.name for variant in self.batch.variants[1:])
        try:
            self.store.save_study(self.id, self.name, summary, study_to_json(self.batch))
            self._runs_saved, self.not_saved = runs, None
        except StoreError as error:
            self.not_saved = str(error)
        self._next_save = time.monotonic() + max(_SECONDS_BETWEEN_SAVES, 20 * (time.monotonic() - began))


SomeTask = TypeVar("SomeTask", bound=Task)


class TaskRegistry:
    """The tasks of one server. Finished runs leave memory, oldest first, and come back from the store on demand."""

    def __init__(self, store: RunStore) -> None:
        self.store = store
        self._tasks: OrderedDict[str, Task] = OrderedDict()
        # While any session holds a task, every other gets that same one, and so sees it renamed, edited or deleted.
        self._held: weakref.WeakValueDictionary[str, Task] = weakref.WeakValueDictionary()
        self._lock = threading.RLock()

    def start(self, task: SomeTask) -> SomeTask:
        with self._lock:
            running = [other for other in self._tasks.values() if not other.done.is_set() and not other.stop.is_set()]
            if len(running) >= MOST_RUNNING:
                stalest = min(running, key=lambda other: other.last_seen)
                if time.monotonic() - stalest.last_seen < _MAY_MAKE_WAY_AFTER_SECONDS:
                    raise BusyError(
                        f"{MOST_RUNNING} searches are running on this server already. Try again in a moment."
                    )
                stalest.stop.set()
            self._keep(task)
        threading.Thread(target=self._run, args=(task,), name="rhfsp-task", daemon=True).start()
        return task

    def adopt(self, name: str, result: Result, parent: str | None = None) -> Run:
        """Keep a result that was made elsewhere."""
        return self._adopt(Run(name, result.problem, self.store, parent=parent), result)

    def scenario_run(self, study: WhatIfStudy, scenario: str, result: Result) -> Run:
        """The run of one scenario of a study. It is saved when it is first opened, and found again after that."""
        run_id = f"{study.id}-{[variant.name for variant in study.batch.variants].index(scenario)}"
        with suppress(StoreError):
            if found := self.find_run(run_id):
                return found
        return self._adopt(Run(f"{study.name}, {scenario}", result.problem, self.store, run_id, None, scenario), result)

    def in_memory(self, task_id: str) -> Task | None:
        with self._lock:
            if task := self._held.get(task_id):
                task.last_seen = time.monotonic()
                if task_id in self._tasks:
                    self._tasks.move_to_end(task_id)
            return task

    def is_running(self, task_id: str) -> bool:
        return (task := self._tasks.get(task_id)) is not None and not task.done.is_set()

    def find_run(self, run_id: str) -> Run | None:
        """Raises StoreError if it must come from a store that cannot be read."""
        if isinstance(task := self.in_memory(run_id), Run):
            return task
        if (loaded := self.store.load(run_id)) is None:
            return None
        saved, result = loaded
        run = Run(saved.name, result.problem, self.store, run_id, saved.parent, saved.scenario)
        run.was_saved = True
        run.result, run.chosen, run.was_interrupted = result, saved.chosen, saved.status == "running"
        run.done.set()
        self._keep(run)
        return run

    def find_study(self, study_id: str) -> Study | None:
        """Raises StoreError like `find_run`."""
        if isinstance(task := self.in_memory(study_id), Study):
            return task
        if (loaded := self.store.load_study(study_id)) is None:
            return None
        name, content = loaded
        study = WhatIfStudy(name, study_from_json(content), self.store, study_id)
        study.done.set()
        self._keep(study)
        return study

    def rename(self, run_id: str, name: str) -> None:
        self.store.rename(run_id, name)
        if isinstance(task := self.in_memory(run_id), Run):
            task.name = name

    def delete(self, run_id: str) -> None:
        if task := self.in_memory(run_id):
            task.stop.set()
            task.done.wait()
        self.store.delete(run_id)
        with self._lock:
            self._tasks.pop(run_id, None)
            self._held.pop(run_id, None)
        if isinstance(task, Run | WhatIfStudy):
            task.not_saved = str(DeletedError())

    def stop_all(self) -> None:
        """Stop every task, and wait until it has saved what it has."""
        for task in (tasks := list(self._tasks.values())):
            task.stop.set()
        for task in tasks:
            task.done.wait()

    def _adopt(self, run: Run, result: Result) -> Run:
        run.finish(result)
        run.done.set()
        self._keep(run)
        return run

    def _run(self, task: Task) -> None:
        task.run()
        self._forget_oldest()
        task.follow_up()

    def _keep(self, task: Task) -> None:
        with self._lock:
            self._tasks[task.id] = self._held[task.id] = task
        self._forget_oldest()

    def _forget_oldest(self) -> None:
        with self._lock:
            for task in [task for task in self._tasks.values() if task.done.is_set()][:-MOST_FINISHED_IN_MEMORY]:
                del self._tasks[task.id]
