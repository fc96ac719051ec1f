"""A file's name never decides against its content."""

from functools import cache

import pytest

from rhfsp_core import InputError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.workbook.vocabulary import SHEETS
from tests.shops import faults_of, read_sources, settings_csv, typed

SHOP = {
    "Jobs": "job,route,quantity,family,due\nA,Part,10,Red,2027-01-08\nB,Part,3,Blue,2027-01-07",
    "Routes": "route,step,stage,hours,hours_per_unit,needs,uses\nPart,1,Cut,1,0.1,Jig,Steel=1\nPart,2,Bake,1,0,Cook,",
    "Machines": "machine,stage,power_kw\nSaw,Cut,5\nOven,Bake,9",
    "Tariff": "from,to,price\n06:00,22:00,0.3\n22:00,06:00,0.1",
    "Prices": "from,to,price\n2027-01-04 06:00,2027-01-04 07:00,0.2\n2027-01-04 07:00,2027-01-04 08:00,0.4",
    "Shifts": "machine,days,from,to\nSaw,Mon-Fri,06:00,22:00",
    "Downtime": "machine,from,to\nOven,2027-01-05 08:00,2027-01-05 12:00",
    "Changeovers": "machine,from_family,to_family,hours\nSaw,Red,Blue,0.5",
    "Crews": "name,count,days,from,to\nCook,2,Mon-Fri,06:00,22:00",
    "Tooling": "name,count\nJig,1",
    "Absence": "name,from,to,count\nCook,2027-01-06 06:00,2027-01-06 14:00,1",
    "Upkeep": "name,machine,hours,from,to\nOil,Saw,2,2027-01-04 12:00,2027-01-07 12:00",
    "Materials": "material,quantity,at\nSteel,10,\nSteel,30,2027-01-04 10:00",
    "Status": "job,step,status,machine,start,end\nA,1,running,Saw,2027-01-04 05:00,2027-01-04 07:00",
    "Site": "from,to,other_kw\n06:00,18:00,40",
    "Forecast": "from,to,solar_kw\n2027-01-04 10:00,2027-01-04 11:00,8\n2027-01-04 11:00,2027-01-04 12:00,9",
    "Demand": "name,price_per_kw,from,to\nPeak,12,08:00,20:00",
    "Carbon": "from,to,carbon\n2027-01-04 06:00,2027-01-04 07:00,0.3\n2027-01-04 07:00,2027-01-04 08:00,0.4",
    "Settings": settings_csv(start="2027-01-04 06:00"),
}


def read_as(names, answers=None):
    files = [Source(names.get(sheet, f"{sheet}.csv"), text.encode()) for sheet, text in SHOP.items()]
    return read_sources(files, Report(answers))


@cache
def the_shop():
    return read_as({})


@pytest.mark.parametrize("turn", range(1, len(SHOP)))
def test_each_file_under_the_name_of_each_other_sheet_is_read_alike_or_asked_about(turn):
    sheets = [sheet.name for sheet in SHEETS]
    names = {sheet: f"{other}.csv" for sheet, other in zip(sheets, sheets[turn:] + sheets[:turn], strict=True)}
    # Names and counts alone do not tell tools from crews, and weekly closures look like shifts.
    in_doubt = ["Tooling"] + ["Downtime"] * (names["Downtime"] == "Shifts.csv")
    in_doubt += ["Shifts"] * (names["Shifts"] in ("Downtime.csv", "Absence.csv", "Upkeep.csv"))
    with pytest.raises(InputError) as caught:
        read_as(names)
    offered = {fault.question.key: fault.question.options for fault in caught.value.faults if fault.question}
    answers = {f"sheet:{names[sheet]}": sheet for sheet in in_doubt}
    assert all(sheet in offered[key] for key, sheet in answers.items())
    assert read_as(names, answers) == the_shop()


@pytest.mark.parametrize("name", ["maintenance", "absence", "outages"])
@pytest.mark.parametrize("shifts", ["machine,days,from,to\nSaw,Mon-Fri,6,22", "machine,from,to\nSaw,06:00,22:00"])
def test_shifts_under_a_name_for_closures_are_asked_about(name, shifts):
    others = {"downtime": "machine,from,to\nSaw,2027-01-05 08:00,2027-01-05 12:00", "settings": SHOP["Settings"]}
    (fault,) = faults_of(**others, **{name: shifts})
    assert fault.question.options == ("Shifts", "Downtime", "not used")
    assert typed(Report({fault.question.key: "Shifts"}), **others, **{name: shifts}) == typed(**others, shifts=shifts)


@pytest.mark.parametrize("name", ["shifts", "maintenance"])
def test_changeovers_in_their_own_words_are_no_calendar(name):
    shop = {"jobs": "job,stage,hours,family\nA,Cut,1,Red\nB,Cut,1,Blue"}
    changeovers = "Resource,From,To,Setup time (min)\nSaw,Red,Blue,30"
    assert typed(**shop, **{name: changeovers}) == typed(**shop, changeovers=changeovers)
