from datetime import date

import pytest

from rhfsp_core import InputError, read_problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.mapping import mapped_grids, mapping_file, mapping_of, read_mapping, with_answer
from rhfsp_core.reading.reader import read_sheets
from rhfsp_core.report.reading_outcome import outcome
from tests.shops import ONE_STEP, read_sources, settings_csv, typed

JOBS = "Order,Work centre,Qty,Aufwand,Wunsch\nA,Cut,10,6,2020-01-05"
ANSWERS = {
    "column:Jobs.hours": "D: Aufwand, per piece",
    "unit:Jobs.hours_per_unit": "minutes",
    "meaning:week 1.csv:Wunsch": "due",
    "start": "2020-01-04 06:00",
}


def sources(**files):
    texts = {"machines": ONE_STEP["machines"], "tariff": ONE_STEP["tariff"]} | files
    return [Source(f"{name}.csv", text if isinstance(text, bytes) else text.encode()) for name, text in texts.items()]


def mapping_after(answers, **files):
    read_sources(sources(**files), report := Report(answers))
    return read_mapping(Source("mapping.json", mapping_file(mapping_of(report.tables, answers))))


def read_with(mapping, **files):
    grids, _ = mapped_grids(sources(**files), mapping, report := Report())
    report.raise_faults()
    return read_sheets(grids, report)


@pytest.fixture(scope="module")
def mapping():
    return mapping_after(ANSWERS, **{"week 1": JOBS})


def test_it_fits_another_name_and_order_of_columns_and_moves_the_start_on(mapping):
    today = date.today()
    problem = read_with(mapping, export="Wunsch,Aufwand,Order,Qty,Work centre\n2020-01-12,3,B,40,Cut")
    assert (problem.jobs[0].steps[0].hours, problem.clock.wall(problem.jobs[0].due).date()) == (2, date(2020, 1, 13))
    assert problem.clock.wall(0).date() >= today
    assert problem.clock.wall(0).hour == 6


def test_a_start_in_settings_wins(mapping):
    assert read_with(mapping, export=JOBS, settings=settings_csv(start="2020-01-01 00:00")).jobs[0].due == 120 * 3600


def test_other_headers_are_asked_about_again(mapping):
    with pytest.raises(InputError, match="No column for 'hours'"):
        read_with(mapping, export=JOBS.replace("Wunsch", "Termin"))


def test_plain_files_need_none():
    assert mapping_after({}, jobs=ONE_STEP["jobs"]) == []


def test_an_encoding_is_remembered():
    jobs = "工单,工段,工时\n蚀刻,Cut,1".encode("gbk")
    mapping = mapping_after({"encoding:a.csv": "gbk"}, a=jobs)
    assert read_with(mapping, b=jobs).jobs[0].name == "蚀刻"


def test_tables_with_the_same_headers_are_told_apart_by_name():
    rules = {"jobs": ONE_STEP["jobs"], "open 1": "machine,from,to\nSaw,6,14", "closed 1": "machine,from,to\nSaw,7,8"}
    mapping = mapping_after({"sheet:open 1.csv": "Shifts", "sheet:closed 1.csv": "Downtime"}, **rules)
    problem = read_with(mapping, **{name.replace("1", "2"): text for name, text in rules.items()})
    assert (problem.shifts[0].start, problem.downtime[0].start) == (6 * 3600, 7 * 3600)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_api_uses_a_mapping_only_when_given_one(mapping, tmp_path):
    paths = [tmp_path / source.name for source in sources(export=JOBS)]
    for path, source in zip(paths, sources(export=JOBS), strict=True):
        path.write_bytes(source.content)
    (tmp_path / "mapping.json").write_bytes(mapping_file(mapping))
    assert read_problem(*paths, mapping=tmp_path / "mapping.json").jobs[0].steps[0].hours == 1
    with pytest.raises(InputError, match="No column for 'hours'"):
        read_problem(*paths)
    with pytest.raises(InputError, match="It is not a mapping"):
        read_problem(*paths, mapping=paths[0])


def test_the_screen_shows_the_reading_and_a_meaning_can_move_to_another_column():
    jobs = "Order,Work centre,Qty,Run (min/pc),Alt,Remark\nA,Cut,120,3,2,x"
    problem = typed(report := Report(), jobs=jobs)
    columns = report.tables[0].columns
    assert [(each.meaning.value, each.unit and each.unit.value) for each in columns[2:]] == [
        ("quantity", None),
        ("hours_per_unit", "minutes"),
        ("not used", None),
        ("not used", None),
    ]
    assert outcome(problem, report.quantities)[0] == "Order A, 120 pieces: Cut 6 h."
    answers = with_answer({}, columns[4].meaning.question.key, "hours_per_unit", report.tables)
    report = Report(answers)
    assert typed(report, jobs=jobs).jobs[0].steps[0].hours == 240
    answers = with_answer(answers, columns[3].meaning.question.key, "hours", report.tables)
    answers = with_answer(answers, "unit:Jobs.hours_per_unit", "seconds", report.tables)
    assert typed(Report(answers), jobs=jobs).jobs[0].steps[0].hours == pytest.approx((3 + 120 * 2 / 60) / 60)


def download_as_read(answers, header, line):
    text = header + "".join(f"\n{line.format(hour=hour, value=50 + hour % 5)}" for hour in range(24))
    typed(report := Report(answers), download=text, settings=settings_csv(start="2027-01-14 00:00"))
    table = next(table for table in report.tables if table.file == "download.csv")
    return [column.meaning.value for column in table.columns], [choice.value for choice in table.choices]


def test_a_price_download_shows_each_columns_meaning_and_what_can_be_changed():
    file = "Day,Time,Spot (EUR/MWh),Fee (EUR/MWh),Volume", "2027-01-14,{hour}:00,{value},20,900"
    meanings, choices = download_as_read({"price-column": "Spot + Fee"}, *file)
    assert meanings == ["date", "time of day", "part of the price", "part of the price", "not used"]
    assert choices == ["Spot (EUR/MWh) + Fee (EUR/MWh)", "MWh", "start"]
    meanings, choices = download_as_read({"price-column": "Fee", "price-unit": "ct/kWh", "price-stamps": "end"}, *file)
    assert (meanings[2:4], choices) == (["not used", "price"], ["Fee (EUR/MWh)", "ct/kWh", "end"])


def test_start_or_end_is_not_offered_where_the_file_gives_both():
    file = "Day,Period,Price (EUR/MWh)", "2027-01-14,{hour}:00-{hour}:30,{value}"
    assert download_as_read({}, *file)[1] == ["Price (EUR/MWh)", "MWh"]


def test_a_meters_export_shows_its_columns_too():
    meanings, choices = download_as_read({}, "Time,Consumption (kWh),Voltage", "2027-01-14 {hour}:00,{value},400")
    assert meanings == ["date and time", "other load", "not used"]
    assert choices == ["Consumption (kWh) as other load", "kWh", "start"]
