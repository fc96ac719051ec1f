"""Saved runs, studies and drafts, in one SQLite file. One that is damaged, foreign or newer is never written to."""

import errno
import json
import secrets
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import Clock
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.result import Point, Result
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from rhfsp_core.system.locations import data_folder

# The tables that each format added. A result has one of its own so that renaming its run does not rewrite it.
_NEW_TABLES = (
    (
        """runs (id TEXT PRIMARY KEY, name TEXT NOT NULL, created REAL NOT NULL, status TEXT NOT NULL,
        chosen INTEGER, summary TEXT NOT NULL)""",
        "results (id TEXT PRIMARY KEY, result BLOB NOT NULL)",
    ),
    (
        "parents (id TEXT PRIMARY KEY, parent TEXT NOT NULL)",
        """studies (id TEXT PRIMARY KEY, name TEXT NOT NULL, created REAL NOT NULL, summary TEXT NOT NULL,
        study BLOB NOT NULL)""",
    ),
    ("drafts (id TEXT PRIMARY KEY, kind TEXT NOT NULL, run TEXT, updated REAL NOT NULL, content BLOB NOT NULL)",),
)
FORMAT = len(_NEW_TABLES)
_RUNS = "runs LEFT JOIN parents USING (id)"
Status = Literal["running", "finished", "stopped"]
MOST_DRAFTS = 30
"""Of each kind, the drafts that were changed last are kept."""
# A page waits for a draft to be saved, but not for a run.
_PATIENCE_SECONDS, _PATIENCE_FOR_DRAFTS_SECONDS = 30.0, 2.0

_MOVE_IT = "It has been left as it is. Move it away, or set RHFSP_HOME to another folder, to save runs again."
_LOCKED = "is locked by another program", "Close that program, or wait for it, and try again. No saved run is harmed."
_FULL = "cannot grow, because the disk is full", "Free some space, and try again. No saved run is harmed."
_NO_ACCESS = "Give this user the right to write to it and to its folder, or set RHFSP_HOME to another folder."
_BY_SQLITE_CODE = {
    sqlite3.SQLITE_BUSY: _LOCKED,
    sqlite3.SQLITE_LOCKED: _LOCKED,
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_READONLY: ("cannot be written", _NO_ACCESS),
    sqlite3.SQLITE_CANTOPEN: ("cannot be opened", _NO_ACCESS),
    sqlite3.SQLITE_IOERR: (
        "cannot be read or written",
        "Check that its disk is connected and has room, and try again.",
    ),
}


class StoreError(Exception):
    """The store cannot be read or written. The message is for the planner."""


class DeletedError(StoreError):
    """What was to be brought up to date has been deleted meanwhile, and stays deleted."""

    def __init__(self) -> None:
        super().__init__("It has been deleted on the Runs page.")


class SavedRun(NamedTuple):
    id: str
    name: str
    created: float
    status: Status
    chosen: int | None
    """The number of the plan that was picked, from 1."""
    algorithm: str | None
    jobs: int
    currency: str | None
    points: tuple[Point, ...]
    parent: str | None
    """The id of the run that this one came from, which may have been deleted since."""
    scenario: str | None = None
    """The what-if scenario that it plans for. Such a run is not of the real plant, so the floor never works to it."""
    clock: Clock = Clock()
    """It has no start for a shop without dates, and for runs that format 1 or 2 saved."""


class SavedStudy(NamedTuple):
    id: str
    name: str
    created: float
    summary: str


class SavedDraft(NamedTuple):
    id: str
    run: str | None
    """The id of the run that it builds on."""
    updated: float


def new_run_id() -> str:
    return secrets.token_hex(6)


class RunStore:
    def __init__(self, path: Path | None = None) -> None:
        self.path = path or data_folder() / "runs.sqlite"
        self._found_sound: tuple[int, int] | None = None

    def save(
        self,
        run_id: str,
        name: str,
        result: Result,
        status: Status,
        parent: str | None = None,
        scenario: str | None = None,
        must_exist: bool = False,
    ) -> None:
        """Add a run, or bring its plans up to date; its name and parent are then kept.

        With `must_exist`, a run that is no longer there raises DeletedError.
        """
        problem, content = result.problem, zlib.compress(result_to_json(result), 1)
        summary = {
            "algorithm": result.parameters and result.parameters.algorithm,
            "jobs": len(problem.jobs),
            "currency": problem.currency,
            "points": result.points,
            "scenario": scenario,
            "start": problem.clock.start and problem.clock.start.isoformat(),
            "timezone": problem.clock.timezone,
            "second_pass": problem.clock.second_pass,
        }
        with self._transaction(write=True) as database:
            if must_exist:
                _require_run(database, run_id)
            database.execute(
                "INSERT INTO runs VALUES (?, ?, ?, ?, NULL, ?) ON CONFLICT (id) DO UPDATE SET status = excluded.status,"
                " summary = excluded.summary, chosen = NULL",
                (run_id, name, time.time(), status, json.dumps(summary)),
            )
            database.execute("REPLACE INTO results VALUES (?, ?)", (run_id, content))
            if parent:
                database.execute("INSERT OR IGNORE INTO parents VALUES (?, ?)", (run_id, parent))

    def runs(self) -> list[SavedRun]:
        """Newest first."""
        rows = self._select(f"SELECT runs.*, parent FROM {_RUNS} ORDER BY created DESC")
        return [self._saved_run(*row) for row in rows]

    def find(self, run_id: str) -> SavedRun | None:
        """The run as it is named now, without its plans."""
        rows = self._select(f"SELECT runs.*, parent FROM {_RUNS} WHERE id = ?", run_id)
        return self._saved_run(*rows[0]) if rows else None

    def load(self, run_id: str) -> tuple[SavedRun, Result] | None:
        for *row, content in self._select(
            f"SELECT runs.*, parent, result FROM {_RUNS} JOIN results USING (id) WHERE id = ?", run_id
        ):
            try:
                return self._saved_run(*row), result_from_json(zlib.decompress(content), "The saved run")
            except (zlib.error, TypeError, InputError) as error:
                raise StoreError(f"This run cannot be opened. {error}") from error
        return None

    def rename(self, run_id: str, name: str) -> None:
        with self._transaction(write=True) as database:
            database.execute("UPDATE runs SET name = ? WHERE id = ?", (name, run_id))

    def choose(self, run_id: str, plan_number: int) -> None:
        with self._transaction(write=True) as database:
            database.execute("UPDATE runs SET chosen = ? WHERE id = ?", (plan_number, run_id))

    def save_study(self, study_id: str, name: str, summary: str, content: bytes) -> None:
        with self._transaction(write=True) as database:
            database.execute(
                "INSERT INTO studies VALUES (?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET summary = excluded.summary,"
                " study = excluded.study",
                (study_id, name, time.time(), summary, zlib.compress(content, 1)),
            )

    def studies(self) -> list[SavedStudy]:
        """Newest first."""
        rows = self._select("SELECT id, name, created, summary FROM studies ORDER BY created DESC")
        return [SavedStudy(*row) for row in rows]

    def load_study(self, study_id: str) -> tuple[str, bytes] | None:
        """Its name and content."""
        for name, content in self._select("SELECT name, study FROM studies WHERE id = ?", study_id):
            try:
                return name, zlib.decompress(content)
            except (zlib.error, TypeError) as error:
                raise StoreError(f"This study cannot be opened. {error}") from error
        return None

    def save_draft(self, draft_id: str, kind: str, content: bytes, run: str | None = None) -> None:
        """Keep what a planner has entered on a page. `kind` names the page, which alone knows the content's format.

        A draft that builds on a `run` is deleted with it, and raises DeletedError if the run is gone already.
        """
        content = zlib.compress(content, 1)
        with self._transaction(write=True, patience=_PATIENCE_FOR_DRAFTS_SECONDS) as database:
            if run:
                _require_run(database, run)
            database.execute("REPLACE INTO drafts VALUES (?, ?, ?, ?, ?)", (draft_id, kind, run, time.time(), content))
            database.execute(
                "DELETE FROM drafts WHERE id IN"
                " (SELECT id FROM drafts WHERE kind = ? ORDER BY updated DESC, rowid DESC LIMIT -1 OFFSET ?)",
                (kind, MOST_DRAFTS),
            )

    def drafts(self, kind: str) -> list[SavedDraft]:
        """The one that was changed last comes first."""
        rows = self._select(
            "SELECT id, run, updated FROM drafts WHERE kind = ? ORDER BY updated DESC, rowid DESC", kind
        )
        return [SavedDraft(*row) for row in rows]

    def load_draft(self, draft_id: str) -> bytes | None:
        for (content,) in self._select("SELECT content FROM drafts WHERE id = ?", draft_id):
            try:
                return zlib.decompress(content)
            except (zlib.error, TypeError) as error:
                raise StoreError(f"These entries cannot be opened. {error}") from error
        return None

    def delete(self, saved_id: str) -> None:
        """Delete a study, a draft, or a run with the drafts that build on it."""
        with self._transaction(write=True) as database:
            for table in ("runs", "results", "parents", "studies", "drafts"):
                database.execute(f"DELETE FROM {table} WHERE id = ?", (saved_id,))
            database.execute("DELETE FROM drafts WHERE run = ?", (saved_id,))

    def _saved_run(
        self,
        run_id: str,
        name: str,
        created: float,
        status: Status,
        chosen: int | None,
        summary: str,
        parent: str | None,
    ) -> SavedRun:
        try:
            facts = json.loads(summary)
            points = tuple(Point(*point) for point in facts["points"])
            start = datetime.fromisoformat(facts["start"]) if facts.get("start") else None
            return SavedRun(
                run_id,
                name,
                created,
                status,
                chosen,
                facts["algorithm"],
                facts["jobs"],
                facts["currency"],
                points,
                parent,
                facts.get("scenario"),
                Clock(start, facts.get("timezone"), facts.get("second_pass", False)),
            )
        except (ValueError, LookupError, TypeError) as error:
            raise self._error("is damaged") from error

    def _select(self, query: str, *values: str) -> list[tuple]:
        with self._transaction(write=False) as database:
            return database.execute(query, values).fetchall()

    @contextmanager
    def _transaction(self, write: bool, patience: float | None = None) -> Iterator[sqlite3.Connection]:
        """Until the first write there is no file, and reading sees an empty store in memory."""
        try:
            if write:
                self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            is_on_disk = write or (self.path.exists() and self.path.stat().st_size > 0)
            place, timeout = self.path if is_on_disk else ":memory:", patience or _PATIENCE_SECONDS
            with closing(sqlite3.connect(place, timeout=timeout, isolation_level=None)) as database:
                database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                self._require_usable(database, write)
                yield database
                database.execute("COMMIT" if write else "ROLLBACK")
            if write:
                self._found_sound = self._fingerprint()
        except sqlite3.OperationalError as error:
            # The low byte is the kind of error, and the rest its detail.
            known = _BY_SQLITE_CODE.get(error.sqlite_errorcode & 0xFF)
            raise self._error(*known or (f"cannot be used ({error})", _MOVE_IT)) from error
        except sqlite3.Error as error:
            raise self._error(f"is damaged ({error})") from error
        except OSError as error:
            if error.errno == errno.ENOSPC:
                raise self._error(*_FULL) from error
            raise self._error(f"cannot be written ({error.strerror})", _NO_ACCESS) from error

    def _require_usable(self, database: sqlite3.Connection, write: bool) -> None:
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise self._error("was written by a newer version of this program")
        if version < 1 and (version or database.execute("SELECT 1 FROM sqlite_master").fetchone()):
            raise self._error("belongs to another program")
        # Checking every page is slow, so it is done only when something else has touched the file.
        if (
            write
            and self._found_sound != self._fingerprint()
            and database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",)
        ):
            raise self._error("is damaged")
        # An older file is brought up to date by its first write. Until then, reading sees the new tables as empty.
        for table in (table for tables in _NEW_TABLES[version:] for table in tables):
            database.execute(f"CREATE {'' if write else 'TEMP'} TABLE {table}")
        if write and version < FORMAT:
            database.execute(f"PRAGMA user_version = {FORMAT}")

    def _fingerprint(self) -> tuple[int, int]:
        return self.path.stat().st_mtime_ns, self.path.stat().st_size

    def _error(self, what: str, remedy: str = _MOVE_IT) -> StoreError:
        return StoreError(f"The file of saved runs, {self.path}, {what}. {remedy}")


def _require_run(database: sqlite3.Connection, run_id: str) -> None:
    if not database.execute("SELECT 1 FROM runs WHERE id = ?", (run_id,)).fetchone():
        raise DeletedError
