"""The command line destroys nothing."""

import errno
import os
import signal
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook

from rhfsp_core import InputError
from rhfsp_core.cli import app
from rhfsp_core.search import solving
from rhfsp_core.system.atomic import write_atomically
from tests.shops import rhfsp, sample

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs modes, links and signals")


@pytest.fixture
def open_in_excel(monkeypatch):
    """Windows refuses to open or replace a file that Excel holds. Other systems do not, so that is acted here."""
    held, real_open, real_replace = set(), Path.open, Path.replace

    def unless_held(path):
        if path in held:
            raise PermissionError(13, "Permission denied")
        return path

    monkeypatch.setattr(Path, "open", lambda path, *more, **options: real_open(unless_held(path), *more, **options))
    monkeypatch.setattr(Path, "replace", lambda path, target: real_replace(path, unless_held(target)))
    return held.add


@pytest.fixture
def book(tmp_path):
    (path := tmp_path / "plan.xlsx").write_bytes(b"last week")
    return path


def solve_into(book):
    outputs = ["--excel", str(book), "--json", str(book.with_suffix(".json"))]
    app(["solve", str(sample("paper-example")), "--iterations", "2", *outputs])


def test_an_open_file_is_noticed_before_the_search(open_in_excel, book, monkeypatch):
    monkeypatch.setattr(solving, "solve", lambda *_, **__: pytest.fail("The search was started."))
    open_in_excel(book)
    with pytest.raises(InputError, match="Close it if it is open in Excel"):
        solve_into(book)


def test_a_file_opened_during_the_search_costs_no_plan(open_in_excel, book, monkeypatch, capsys):
    real_solve = solving.solve
    monkeypatch.setattr(
        solving, "solve", lambda *given, **options: open_in_excel(book) or real_solve(*given, **options)
    )
    with pytest.raises(InputError, match=r"saved as .*plan \(2\).xlsx instead"):
        solve_into(book)
    assert {path.name for path in book.parent.iterdir()} == {"plan.xlsx", "plan (2).xlsx", "plan.json"}
    assert "Summary" in load_workbook(book.with_name("plan (2).xlsx"))
    assert "fastest" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve shop.xlsx --excel ./shop.xlsx", "also an input"),
        ("evaluate shop.xlsx --mapping map.json --json map.json", "also an input"),
        ("compare shop.xlsx --excel shop.xlsx", "also an input"),
        ("what-if other.xlsx --tariff shop.xlsx --excel shop.xlsx", "also an input"),
        ("advance shop.xlsx --now 1 --out shop.xlsx", "also an input"),
        ("solve shop.xlsx --json out --excel out", "two outputs"),
        ("solve shop.xlsx --json shop.xlsx", "the name says a workbook. Name it shop.json"),
        ("solve shop.xlsx --excel out.CSV", "the name says CSV. Name it out.xlsx"),
        ("generate map.json", "the name says JSON"),
        ("solve shop.xlsx --plan 0", "no plan '0'"),
    ],
)
def test_an_output_that_would_cost_something_is_refused(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    before = {"shop.xlsx": sample("paper-example").read_bytes(), "map.json": b"{}"}
    for name, content in before.items():
        Path(name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        app(arguments.split())
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


@posix_only
def test_an_input_is_known_behind_a_link(book):
    (link := book.with_name("link.xlsx")).symlink_to(book)
    assert "also an input" in rhfsp("solve", book, "--excel", link).stderr


def test_a_plan_number_beyond_the_last_costs_no_search(book):
    run = rhfsp("solve", sample("paper-example"), "--iterations", 2, "--excel", book, "--plan", 99)
    assert (run.returncode, "was written instead" in run.stderr) == (2, True)
    assert "Summary" in load_workbook(book)


def test_a_folder_that_denies_writing_is_probed_once_and_named(book, monkeypatch):
    tries = []

    def denied(path, **_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "touch", denied)
    with pytest.raises(InputError, match="folder does not allow writing"):
        solve_into(book)
    assert len(tries) <= 2


def test_a_full_disk_is_named_and_the_old_file_stays(book, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="Make room"):
        write_atomically(book, b"this week")
    assert [path.read_bytes() for path in book.parent.iterdir()] == [b"last week"]


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions(book, mode):
    book.chmod(mode)
    write_atomically(book, b"this week")
    assert (book.read_bytes(), book.stat().st_mode & 0o777) == (b"this week", mode)


@posix_only
def test_a_request_to_end_leaves_no_draft(book, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGTERM))
    assert rhfsp("generate", book).returncode == 128 + signal.SIGTERM
    assert [path.read_bytes() for path in book.parent.iterdir()] == [b"last week"]


def test_the_draft_of_a_killed_program_goes_at_a_later_write(book):
    for name in (".rhfsp-old.tmp", ".rhfsp-in-use.tmp", ".other.tmp"):
        book.with_name(name).touch()
    for name in (".rhfsp-old.tmp", ".other.tmp"):
        os.utime(book.with_name(name), (0, 0))
    write_atomically(book, b"this week")
    assert {path.name for path in book.parent.iterdir()} == {"plan.xlsx", ".rhfsp-in-use.tmp", ".other.tmp"}
