"""Workbooks that are not .xlsx, and .xlsx as other programs write it. LibreOffice saved both fixtures from one file."""

import io
import struct
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
import xlsxwriter

from rhfsp_core import InputError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.file_kinds import read_grids
from rhfsp_core.reading.files.grid import Source
from tests.reading.test_workbooks import rewritten, with_jobs, workbook

FIXTURES = Path(__file__).parents[1] / "fixtures" / "workbooks"


def grids_of(name, report=None):
    return read_grids(Source(name, (FIXTURES / name).read_bytes()), report or Report())


@pytest.mark.parametrize("name", ["cells.xls", "cells.ods"])
def test_values_keep_their_kinds_and_places(name):
    jobs, hidden, empty = grids_of(name)
    assert jobs.rows[1][:5] == [10, "Cut", timedelta(hours=26.5), date(2027, 1, 5), datetime(2027, 1, 4, 6)]
    assert (type(jobs.cell(1, 0)), jobs.cell(2, 4), jobs.cell(3, 1)) == (int, time(6), "Cut")
    assert (hidden.hidden, hidden.cell(2, 2), empty.rows) == (True, "a", [])


def test_an_ods_file_shows_its_errors_units_zeros_and_hidden_rows():
    jobs = grids_of("cells.ods")[0]
    assert (jobs.cell(1, 5), jobs.cell(2, 2), jobs.cell(2, 2).unit, jobs.cell(3, 0)) == ("#DIV/0!", 30, "min", "0007")
    assert jobs.caveats[0].what.endswith("read like the others: 3.")


def test_an_xls_file_says_what_it_cannot_show():
    grids_of("cells.xls", report := Report())
    assert "errors as empty cells" in report.notes[0].what


def xlsb(cells):
    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(0x81) + record(0x94, bytes(16)) + record(0x91)
    for (row, column), value in cells.items():
        kind, body = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        sheet += record(0, struct.pack("<I", row) + bytes(13)) + record(kind, struct.pack("<II", column, 0) + body)
    book = record(0x9C, bytes(8) + text("rId1") + text("Jobs")) + record(0x90) + record(0x9D) + record(0x84)
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    with zipfile.ZipFile(content := io.BytesIO(), "w") as package:
        package.writestr("_rels/.rels", link.format(f"{kinds}/officeDocument", "xl/workbook.bin"))
        package.writestr("xl/_rels/workbook.bin.rels", link.format(f"{kinds}/worksheet", "worksheets/sheet1.bin"))
        package.writestr("xl/workbook.bin", book)
        package.writestr("xl/worksheets/sheet1.bin", sheet + record(0x92) + record(0x82))
    return content.getvalue()


ONE_JOB = {(0, 0): "job", (0, 1): "stage", (0, 2): "hours", (1, 0): "A", (1, 1): "Cut", (1, 2): 2.5}


def test_a_binary_workbook_is_read():
    assert with_jobs(xlsb(ONE_JOB), "jobs.xlsb").jobs[0].steps[0].hours == 2.5


def test_a_sheet_too_large_for_memory_is_refused_and_ends_nothing():
    with pytest.raises(InputError, match=r"save it as an Excel workbook"):
        with_jobs(xlsb(ONE_JOB | {(1_048_575, 16_383): "x"}), "jobs.xlsb")


@pytest.mark.parametrize(("value", "is_empty_text"), [(b"", False), (b"<v></v>", True)])
def test_a_text_formula_without_a_value_was_never_calculated(value, is_empty_text):
    def as_text(xml):
        return xml[: xml.index(b'<c r="D2"')] + b'<c r="D2" t="str"><f>24*2</f>%b</c></row></sheetData>' % value

    content = workbook([["job", "stage", "hours", "release"], ["A", "Cut", 1, 1]])
    content = rewritten(content, "xl/worksheets/sheet1.xml", as_text)
    if is_empty_text:
        assert with_jobs(content).jobs[0].release == 0
    else:
        with pytest.raises(InputError, match=r"D2.*no saved result"):
            with_jobs(content)


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}])
def test_escapes_leave_names_as_they_were_typed(options):
    with xlsxwriter.Workbook(content := io.BytesIO(), options) as book:
        sheet = book.add_worksheet("Jobs")
        for row, name in enumerate(["job", "A\x0bB", "C_x0041_", "D\x02"]):
            sheet.write_row(row, 0, [name, *(["Cut", 1] if row else ["stage", "hours"])])
    assert [job.name for job in with_jobs(content.getvalue()).jobs] == ["A B", "C_x0041_", "D"]
