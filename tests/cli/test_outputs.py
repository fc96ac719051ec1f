"""Windows refuses to open or replace a file that Excel holds. Other systems do not, so that is acted here."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from rhfsp_core import InputError
from rhfsp_core.cli import app
from rhfsp_core.search import solving
from tests.shops import sample


@pytest.fixture
def open_in_excel(monkeypatch):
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
