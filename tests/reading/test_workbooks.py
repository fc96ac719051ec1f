import contextlib
import io
import zipfile
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from rhfsp_core import InputError, NoPlanError, evaluate, read_problem
from rhfsp_core.model import limits
from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.report.template import problem_workbook, template_workbook
from rhfsp_core.workbook.plain_form import cell_text, plain_sheets
from rhfsp_core.workbook.values.cells import ErrorValue
from rhfsp_core.workbook.values.names import folded, name_of
from rhfsp_core.workbook.vocabulary import SHEETS
from tests.shops import ONE_STEP, SAMPLES, random_problem, read_sources, sample, typed


def workbook(rows, change=None):
    book = Workbook()
    book.active.title = "Jobs"
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(content := io.BytesIO())
    return content.getvalue()


def with_jobs(content, name="jobs.xlsx"):
    others = ONE_STEP | {"settings": "setting,value\nstart,2027-01-04 00:00"}
    return read_sources(
        [Source(name, content), *(Source(f"{n}.csv", text.encode()) for n, text in others.items() if n != "jobs")]
    )


def rewritten(content, member, change):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(result := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return result.getvalue()


@settings(max_examples=120)
@given(st.integers(0, 10**6), st.booleans())
def test_any_problem_survives_write_and_read(seed, rules):
    problem = random_problem(seed, rules)
    assert read_sources([Source("book.xlsx", problem_workbook(problem))]) == problem


@given(
    st.lists(
        st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=12),
        min_size=1,
        max_size=5,
        unique_by=folded,
    )
)
def test_any_names_survive_write_and_read(names):
    problem = typed()
    problem = replace(problem, jobs=tuple(replace(problem.jobs[0], name=name_of(name)) for name in names))
    assert read_sources([Source("book.xlsx", problem_workbook(problem))]) == problem


@pytest.mark.parametrize("name", SAMPLES)
def test_samples_read_without_a_note_and_survive_as_csv_files(name):
    report = Report()
    problem = read_sources([sample(name)], report)
    quoted = {
        sheet: "\n".join(",".join(f'"{cell_text(cell)}"' for cell in row) for row in rows)
        for sheet, rows in plain_sheets(problem).items()
    }
    assert report.notes == []
    assert read_sources([Source(f"{sheet}.csv", text.encode()) for sheet, text in quoted.items()]) == problem


def test_the_template_is_a_small_problem():
    report = Report()
    assert len(read_sources([Source("template.xlsx", template_workbook())], report).jobs) == 2
    assert report.notes == []


def test_the_template_has_every_sheet_and_column_with_the_required_ones_first():
    book = load_workbook(io.BytesIO(template_workbook()))
    assert book.sheetnames[1:5] == ["Jobs", "Machines", "Tariff", "Optional extras"]
    for sheet in SHEETS:
        assert next(book[sheet.name].values) == tuple(column.name for column in sheet.columns)


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_a_problem_is_the_same_with_every_optional_column_on_show(seed):
    problem = random_problem(seed, True)
    assert read_plain(plain_sheets(problem, in_full=True), Report()) == problem


cells = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.dates(),
    st.datetimes(),
    st.times(),
    st.timedeltas(),
    st.text(min_size=1).map(lambda text: text.strip() or None),
    st.text("0123456789:.,-/ eh=;", min_size=1, max_size=18).map(lambda text: text.strip() or None),
    st.sampled_from(
        [
            ErrorValue(""),
            "all",
            "Mon",
            "Total",
            "job",
            "24:00",
            "1e308",
            "9999-12-31",
            "day 9999",
            "Press 1=0",
            "2027-05-03T00:00+14:00",
            0,
            24,
            1e-9,
            26_000,
        ]
    ),
)


@settings(max_examples=100)
@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 12), st.integers(0, 5), cells), min_size=1, max_size=3))
def test_any_cells_give_a_problem_or_an_input_error(plant, changes):
    sheets = plain_sheets(plant)
    for sheet, row, column, cell in changes:
        rows = list(sheets.values())[sheet]
        rows[row % len(rows)][column % len(rows[0])] = cell
    try:
        problem = read_plain(sheets, Report())
    except InputError as error:
        assert all(fault.where and fault.what for fault in error.faults)
    else:
        with contextlib.suppress(NoPlanError):
            assert evaluate(problem).plans


@given(st.integers(0, 9000), st.binary(max_size=8), st.booleans())
def test_damaged_bytes_give_a_problem_or_an_input_error(position, noise, is_cut_short):
    content = sample("paper-example").read_bytes()
    content = content[:position] + noise + (b"" if is_cut_short else content[position + len(noise) :])
    try:
        assert read_sources([Source("book.xlsx", content)]) == read_problem(sample("paper-example"))
    except InputError as error:
        assert error.faults[0].remedy


def test_merged_cells_formats_and_excel_times():
    def change(sheet):
        sheet.merge_cells("A1:D1")
        sheet.merge_cells("A3:A4")
        sheet.merge_cells("B3:B4")
        sheet["A3"].number_format, sheet["C4"].number_format = "000", "hh:mm"

    rows = [
        ["Week 1"],
        ["job", "stage", "hours", "due"],
        [7, "Cut", time(1, 30), date(2027, 1, 4)],
        [None, None, 1.25, None],
        ["B", "Cut", timedelta(hours=26), datetime(2027, 1, 5)],
    ]
    first, second = with_jobs(workbook(rows, change)).jobs
    assert (first.name, [step.hours for step in first.steps], first.due) == ("007", [1.5, 30], 24 * HOUR)
    assert (second.steps[0].hours, second.due) == (26, 24 * HOUR)


def test_the_papers_table_with_its_merged_header():
    def change(sheet):
        for cells in ("A1:A2", "B1:C1"):
            sheet.merge_cells(cells)

    (job,) = with_jobs(workbook([["job", "First pass", None], [None, "Cut", "Cut"], ["A", 1, 2]], change)).jobs
    assert [step.hours for step in job.steps] == [1, 2]


def test_formulas_count_by_their_saved_results():
    content = workbook([["job", "stage", "hours", "release"], ["A", "Cut", 1, "=1+2"]])
    with pytest.raises(InputError, match="cell D2: The formula has no saved result"):
        with_jobs(content)
    saved = rewritten(
        content,
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b"<v />", b"<v>3</v>").replace(b"<v></v>", b"<v>3</v>"),
    )
    assert with_jobs(saved).jobs[0].release == 3 * HOUR


def test_a_sheet_formatted_to_its_last_row_is_ordinary():
    empty_rows = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (row, row) for row in range(3, 1_048_577))
    content = workbook([["job", "stage", "hours"], ["A", "Cut", 1]])
    assert (
        len(
            with_jobs(
                rewritten(
                    content,
                    "xl/worksheets/sheet1.xml",
                    lambda xml: xml.replace(b"</sheetData>", empty_rows + b"</sheetData>"),
                )
            ).jobs
        )
        == 1
    )


def test_the_content_counts_and_not_the_files_name():
    assert with_jobs(workbook([["job", "stage", "hours"], ["A", "Cut", 1]]), "jobs.csv") == with_jobs(
        ONE_STEP["jobs"].encode(), "jobs.xlsx"
    )


def zipped(name):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(name, "<x/>")
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"damaged.*save it as"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (zipped("content.xml"), r"damaged.*save it as"),
        (zipped("word/document.xml"), "Word document"),
        (b"<html><table>", "web page"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)) * 4, "not UTF-8|neither a workbook"),
    ],
    ids=range(7),
)
def test_other_kinds_of_file_get_advice(content, message):
    with pytest.raises(InputError, match=message):
        with_jobs(content)


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("UNPACKED_MEGABYTES", 0, "Unpacked"),
        ("ROWS", 2, "more than 2 rows"),
        ("COLUMNS", 2, "more than 2 columns"),
        ("CELLS", 5, "more than 5 cells"),
        ("OPERATIONS", 2, "more than 2 operations"),
        ("MACHINE_CHOICES", 2, "possible machines"),
    ],
)
def test_past_a_limit_the_file_is_refused(monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        with_jobs(workbook([["job", "stage", "hours"], *[["A", "Cut", 1]] * 3]))
