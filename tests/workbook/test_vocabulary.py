from dataclasses import fields, is_dataclass

import pytest

from rhfsp_core.model.problem import Job, Problem, Route, Step
from rhfsp_core.workbook.vocabulary import SETTING_ROWS, SETTINGS, SHEETS, columns_of

ROWS = {
    Problem: {"jobs", "routes", "withdrawn", *(sheet.field for sheet in SHEETS if sheet.field)},
    Job: {"steps"},
    Step: {"label"},
    Route: {"steps"},
}
"""Fields that hold a sheet's rows, and not a cell. A step's label is the spelling of its number's cell."""
RECORDS = dict.fromkeys([Problem, Job, Route, Step, *(sheet.record for sheet in SHEETS if sheet.record)])


@pytest.mark.parametrize("record", RECORDS)
def test_every_field_of_the_model_has_a_declared_column(record):
    names = {field.name for field in fields(record)} if is_dataclass(record) else set(record._fields)
    assert names == {*columns_of(record), *ROWS.get(record, ())}


def test_every_column_of_the_template_has_an_example_and_every_sheet_a_purpose():
    columns = [*SETTING_ROWS, *(column for sheet in SHEETS if sheet is not SETTINGS for column in sheet.columns)]
    assert [column.name for column in columns if not column.example] == []
    assert all(sheet.purpose for sheet in SHEETS)
