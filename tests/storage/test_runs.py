import gc
import shutil
import sqlite3
import subprocess
import sys
import threading
import weakref
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from rhfsp_core import evaluate, read_problem
from rhfsp_core.dashboard import background
from rhfsp_core.dashboard.background import BusyError, Search, TaskRegistry
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.storage import runs
from rhfsp_core.storage.result_file import result_from_json
from rhfsp_core.storage.runs import DeletedError, RunStore, StoreError

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1"
FOREVER = Parameters("imoalo", seconds=3600)


@pytest.fixture
def store(tmp_path):
    return RunStore(tmp_path / "runs.sqlite")


def test_save_rename_choose_and_delete(store, plant_result):
    assert (store.runs(), store.load("a"), store.path.exists()) == ([], None, False)
    store.save("a", "first", plant_result, "running")
    store.rename("a", "'; DROP TABLE runs")
    store.save("a", "first", plant_result, "finished")
    store.choose("a", 2)
    saved, result = RunStore(store.path).load("a")
    assert (saved.name, saved.status, saved.chosen, saved.points) == (
        "'; DROP TABLE runs",
        "finished",
        2,
        plant_result.points,
    )
    assert (result.problem, result.parameters) == (plant_result.problem, plant_result.parameters)
    store.delete("a")
    assert store.runs() == []


def test_what_format_1_stored_still_opens(store):
    """These files were written by the first release. Never write them again."""
    shutil.copy(FORMAT_1 / "runs.sqlite", store.path)
    saved, stored = store.load("0123456789ab")
    result = result_from_json((FORMAT_1 / "result.json").read_bytes(), "result.json")
    assert (saved.name, saved.chosen, saved.points) == ("Week 18", 2, result.points)
    assert stored.problem == result.problem == read_problem(FORMAT_1 / "plan.xlsx")
    assert (len(result.problem.operations), result.parameters.seed, stored.points) == (126, 7, result.points)


def test_a_store_of_format_1_is_untouched_by_reading_and_migrated_by_writing(store, plant_result):
    shutil.copy(FORMAT_1 / "runs.sqlite", store.path)
    (old,) = store.runs()
    assert (old.parent, store.studies(), store.load(old.id)[0]) == (None, [], old)
    assert store.path.read_bytes() == (FORMAT_1 / "runs.sqlite").read_bytes()
    store.save("new", "Tuesday", plant_result, "running", parent=old.id)
    store.save("new", "Tuesday", plant_result, "finished")
    new, kept = RunStore(store.path).runs()
    assert (new.parent, kept, store.load(old.id)[1].points) == (old.id, old, old.points)
    store.delete(old.id)
    assert TaskRegistry(store).find_run("new").parent == old.id


def test_a_planners_own_plan_stays_with_its_run(store, paper):
    run = TaskRegistry(store).adopt("run", searched := evaluate(paper), parent="Monday")
    own = replace(evaluate(paper, ["J2", "J1", "J3", "J4"]).fastest, by_hand=True, pins=frozenset({0, 5}))
    run.choose(2)
    run.revise(replace(searched, own=own))
    again = TaskRegistry(store).find_run(run.id)
    assert (again.chosen, again.parent, again.result.points) == (2, "Monday", searched.points)
    assert (again.result.own.cost, again.result.own.pins, again.result.own.by_hand) == (own.cost, own.pins, True)
    run.revise(searched)
    again = TaskRegistry(store).find_run(run.id)
    assert (again.chosen, again.result.own) == (None, None)


@pytest.mark.parametrize("is_same_server", [True, False])
def test_a_deleted_run_stays_deleted_when_another_tab_edits_it(store, paper, is_same_server):
    run = (registry := TaskRegistry(store)).adopt("run", evaluate(paper))
    (registry if is_same_server else TaskRegistry(store)).delete(run.id)
    run.revise(replace(run.result, own=replace(run.result.fastest, by_hand=True, pins=frozenset({0}))))
    assert (store.runs(), run.not_saved, run.result.own.pins) == ([], "It has been deleted on the Runs page.", {0})


def test_tabs_share_one_run_even_after_it_has_left_the_registrys_memory(store, paper, monkeypatch):
    monkeypatch.setattr(background, "MOST_FINISHED_IN_MEMORY", 1)
    registry = TaskRegistry(store)
    held, _ = (registry.adopt(name, evaluate(paper)) for name in ("first", "second"))
    registry.rename(held.id, "renamed")
    assert (registry.find_run(held.id), held.name, store.find(held.id).name) == (held, "renamed", "renamed")


def test_drafts_outlive_a_restart_but_not_their_run_and_the_oldest_make_way(store, paper, monkeypatch):
    monkeypatch.setattr(runs, "MOST_DRAFTS", 2)
    store.save("run", "Monday", evaluate(paper), "finished")
    store.save_draft("on the run", "replan", b"entries", run="run")
    for name in "abca":
        store.save_draft(name, "data", name.encode())
    again = RunStore(store.path)
    assert ([draft.id for draft in again.drafts("data")], again.load_draft("on the run")) == (["a", "c"], b"entries")
    store.delete("run")
    with pytest.raises(DeletedError):
        store.save_draft("on the run", "replan", b"more", run="run")
    assert (store.drafts("replan"), store.load_draft("on the run"), store.load_draft("a")) == ([], None, b"a")


def test_a_locked_or_full_store_is_not_to_be_moved_away(store, plant_result, monkeypatch):
    store.save_draft("a", "data", b"")
    monkeypatch.setattr(runs, "_PATIENCE_SECONDS", 0.01)
    with closing(sqlite3.connect(store.path, isolation_level=None)) as other_program:
        other_program.execute("BEGIN EXCLUSIVE")
        with pytest.raises(StoreError, match=r"is locked by another program\. Close that program"):
            store.runs()

    def connect_to_a_full_disk(*place, connect=sqlite3.connect, **options):
        (database := connect(*place, **options)).execute("PRAGMA max_page_count = 1")
        return database

    monkeypatch.setattr(sqlite3, "connect", connect_to_a_full_disk)
    with pytest.raises(StoreError, match=r"the disk is full\. Free some space"):
        store.save("a", "first", plant_result, "finished")


def set_version(path, version):
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"PRAGMA user_version = {version}")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(b"not a database" * 99), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-8192] + bytes(8192)), "damaged"),
        (lambda path: set_version(path, runs.FORMAT + 1), "newer version"),
        (lambda path: set_version(path, 0), "another program"),
    ],
)
def test_a_spoilt_store_is_reported_and_left_alone(store, plant_result, spoil, message):
    store.save("a", "first", plant_result, "finished")
    spoil(store.path)
    before = store.path.read_bytes()
    with pytest.raises(StoreError, match=message):
        RunStore(store.path).save("b", "second", plant_result, "finished")
    assert store.path.read_bytes() == before


def test_a_run_survives_a_store_that_cannot_be_written(tmp_path, paper):
    (tmp_path / "file").touch()
    registry = TaskRegistry(RunStore(tmp_path / "file" / "runs.sqlite"))
    run = registry.start(Search("run", paper, registry.store, Parameters(iterations=2)))
    run.done.wait()
    assert run.result.plans
    assert "cannot be written" in run.not_saved


def test_a_kill_in_mid_save_leaves_the_earlier_save_whole(store, plant_result):
    store.save("a", "first", plant_result, "running")
    dies_before_commit = f"""
import os, pathlib
from rhfsp_core.storage.runs import RunStore
with RunStore(pathlib.Path({str(store.path)!r}))._transaction(write=True) as database:
    database.execute("PRAGMA cache_size = 1")
    database.execute("REPLACE INTO results VALUES ('a', ?)", (os.urandom(3_000_000),))
    os._exit(9)
"""
    size = store.path.stat().st_size
    assert subprocess.run([sys.executable, "-c", dies_before_commit], check=False).returncode == 9
    assert store.path.stat().st_size > size
    assert RunStore(store.path).load("a")[1].points == plant_result.points


def test_abandoned_runs_are_stopped_saved_and_forgotten(store, paper, monkeypatch):
    monkeypatch.setattr(background, "ABANDONED_AFTER_SECONDS", 0)
    monkeypatch.setattr(background, "MOST_FINISHED_IN_MEMORY", 2)
    registry, threads_before, alive = TaskRegistry(store), set(threading.enumerate()), weakref.WeakSet()
    for _ in range(6):
        alive.add(registry.start(Search("run", paper, store, FOREVER)))
    for thread in set(threading.enumerate()) - threads_before:
        if thread.name == "rhfsp-task":
            thread.join()
    gc.collect()
    assert (len(alive), set(threading.enumerate()) - threads_before) == (2, set())
    assert [registry.find_run(saved.id).result.stopped for saved in store.runs()] == [True] * 6


def test_the_number_of_running_searches_is_capped(store, paper, monkeypatch):
    monkeypatch.setattr(background, "MOST_RUNNING", 1)
    registry = TaskRegistry(store)
    registry.start(Search("first", paper, store, FOREVER))
    with pytest.raises(BusyError):
        registry.start(Search("second", paper, store, FOREVER))
    registry.stop_all()
    assert [(saved.name, saved.status) for saved in store.runs()] == [("first", "stopped")]
