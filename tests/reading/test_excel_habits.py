"""Workbooks as Excel and other programs really save them."""

import re
from datetime import datetime

import pytest

from rhfsp_core import InputError
from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from tests.reading.test_workbooks import rewritten, workbook
from tests.shops import faults_of, settings_csv, typed

JOBS = [["job", "stage", "hours"], ["A", "Cut", 1], ["B", "Cut", 2]]
SETTINGS = settings_csv(start="2027-01-04 00:00")


def with_sheet(name, rows, state="visible"):
    def change(jobs):
        sheet = jobs.parent.create_sheet(name)
        sheet.sheet_state = state
        for row in rows:
            sheet.append(row)

    return change


def notes_on(content, **answers):
    problem = typed(report := Report(answers), jobs=content, settings=SETTINGS)
    return problem, " ".join(map(str, report.notes))


@pytest.mark.parametrize("number", [*range(27, 37), *range(50, 59)])
def test_east_asian_formats(number):
    def formatted(sheet):
        sheet["C2"].number_format = sheet["D2"].number_format = "0.00"

    content = workbook([["job", "stage", "hours", "release"], ["A", "Cut", 1 / 3, 46392.25]], formatted)
    content = rewritten(content, "xl/styles.xml", lambda xml: xml.replace(b'numFmtId="2"', b'numFmtId="%d"' % number))
    (job,) = notes_on(content)[0].jobs
    assert (job.steps[0].hours, job.release) == (8, 30 * HOUR)


def test_formulas_stored_as_zero_by_a_program_that_cannot_calculate():
    content = workbook([*JOBS, ["C", "Cut", "=1+2"]])
    content = rewritten(content, "xl/worksheets/sheet1.xml", lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", xml))
    with pytest.raises(InputError, match="cell C4: The formula has no saved result"):
        notes_on(content)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Prices", [["from", "price"], [datetime(2027, 1, 4), 0.5]]),
        ("Forecast", [["from", "to", "limit_kw"], [0, 5, 10]]),
        ("Tariff", [["from", "to", "price"], [0, 24, 0.5]]),
    ],
)
def test_a_hidden_sheet_never_overrides_unasked(name, rows):
    content = workbook(JOBS, with_sheet(name, rows, "hidden"))
    (fault,) = faults_of(jobs=content, settings=SETTINGS)
    readings = [notes_on(content, **{fault.question.key: option})[0] for option in fault.question.options]
    assert readings.count(notes_on(workbook(JOBS))[0]) == 1


def test_filtered_out_rows_are_mentioned():
    content = workbook(JOBS, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    problem, notes = notes_on(content)
    assert (len(problem.jobs), "filtered out or hidden" in notes) == (2, True)
    assert len(notes_on(content, **{"hidden-rows:Jobs": "leave them out"})[0].jobs) == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: sheet.cell(600_000, 2, "x"),
        lambda sheet: sheet.cell(2, 16_384, 1),
        with_sheet("Scratch", [list(range(1500))] * 3),
        with_sheet("Log", [["Time", "Load (kW)"], *([datetime(2027, 1, 4, hour), 5] for hour in range(24))]),
    ],
    ids=["far below", "far right", "wide sheet", "a meter's log"],
)
def test_what_lies_beside_the_tables_changes_nothing(change):
    assert notes_on(workbook(JOBS, change))[0] == notes_on(workbook(JOBS))[0]


def test_broken_print_titles_refuse_nothing():
    content = workbook(JOBS, lambda sheet: setattr(sheet, "print_title_rows", "1:1"))
    broken = rewritten(content, "xl/workbook.xml", lambda xml: re.sub(rb"'?Jobs'?![^<]*", b"#REF!", xml))
    assert broken != content
    assert notes_on(broken) == notes_on(workbook(JOBS))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b'[{"job": "A"}]', "JSON"),
        ('{"job": "A"}'.encode("utf-16"), "JSON"),
        (b'<?xml version="1.0"?>\n<Publication_MarketDocument>', "XML"),
        (
            rewritten(
                workbook(JOBS),
                "xl/workbook.xml",
                lambda xml: xml.replace(
                    b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
                ),
            ),
            "Strict",
        ),
    ],
    ids=range(4),
)
def test_a_format_that_is_not_read_is_refused_by_its_name(content, name):
    assert name in faults_of(jobs=content)[0].what
