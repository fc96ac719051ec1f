"""Files -> Problem."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike

from rhfsp_core.model import limits
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.columns.column_questions import doubts_in
from rhfsp_core.reading.columns.headers import Header, find_header
from rhfsp_core.reading.columns.table import Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.file_kinds import load_source
from rhfsp_core.reading.files.grid import Grid, Source
from rhfsp_core.reading.flaws import report_flaws
from rhfsp_core.reading.mapping import mapped_grids, read_mapping
from rhfsp_core.reading.planned_starts import planned_starts
from rhfsp_core.reading.recognition.describing import described
from rhfsp_core.reading.recognition.matching import Recognised, answer_on, recognise, which_sheet
from rhfsp_core.reading.series.layout import has_dated_carbon
from rhfsp_core.reading.sheets.bill.carbon import note_unknown_carbon, read_carbon
from rhfsp_core.reading.sheets.bill.currency import note_other_currency
from rhfsp_core.reading.sheets.bill.forecast import read_forecast
from rhfsp_core.reading.sheets.bill.prices import note_hidden_tariff, read_prices
from rhfsp_core.reading.sheets.bill.site import read_demand, read_site
from rhfsp_core.reading.sheets.bill.tariff import read_tariff
from rhfsp_core.reading.sheets.bill.usage import usage_beside_prices
from rhfsp_core.reading.sheets.calendars import read_downtime, read_shifts
from rhfsp_core.reading.sheets.changeovers import read_changeovers
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.jobs.shared_stages import with_shared_stages
from rhfsp_core.reading.sheets.settings import read_settings
from rhfsp_core.reading.sheets.shop import read_shop
from rhfsp_core.reading.sheets.status import note_actual_times, with_status
from rhfsp_core.workbook.values.dates import DATE_ORDER, evident_order
from rhfsp_core.workbook.values.moments import MomentReader
from rhfsp_core.workbook.values.names import shown
from rhfsp_core.workbook.vocabulary import JOBS, ORDERS, SHEETS
from rhfsp_core.workbook.vocabulary.of_erp import PURCHASES

FileName = str | PathLike[str]

_NEEDED_COLUMNS = {
    "Jobs": "job, step, stage and hours",
    "Machines": "machine, stage and power_kw",
    "Tariff": "from, to and price",
}
_DATE_COLUMNS = sorted(
    {"value", *(column.name for sheet in (*SHEETS, PURCHASES) for column in sheet.readable if column.is_moment)}
)


def read_problem(
    *files: FileName,
    prices: FileName | None = None,
    answers: Mapping[str, str] | None = None,
    mapping: FileName | None = None,
) -> Problem:
    """Read one workbook, or one file per sheet. `prices` is a market's price download, in place of any Prices sheet.

    Raises InputError with every fault found. Where a fault carries a question, call again with the answer under the
    question's key in `answers`. What was ignored or assumed is issued as warnings. `mapping` is a file of such answers
    from the dashboard.
    """
    report = Report(answers)
    problem = read_files(files, prices, report, mapping)
    for note in report.notes:
        warnings.warn(str(note), stacklevel=2)
    return problem


def read_files(
    files: Sequence[FileName], prices: FileName | None, report: Report, mapping: FileName | None = None
) -> Problem:
    tables = read_mapping(load_source(mapping)) if mapping else []
    grids, known = mapped_grids(_sources(files, report), tables, report)
    price_grids, known_prices = mapped_grids(_sources([prices] if prices else [], report), tables, report)
    report.raise_faults()
    if mapping and len(known + known_prices) < len(tables):
        what = (
            f"It knows the headers of {len(tables)} tables, but {len(known + known_prices)} of those given have them."
        )
        report.note(str(mapping), what, "The others were read without it.")
    return read_sheets(grids, report, price_grids)


def _sources(files: Sequence[FileName | Source], report: Report) -> list[Source]:
    sources = []
    for file in files:
        with report.at(""):
            sources.append(file if isinstance(file, Source) else load_source(file))
    return sources


def grids_in(files: Sequence[FileName | Source], report: Report) -> list[Grid]:
    return mapped_grids(_sources(files, report), [], report)[0]


def read_sheets(grids: Sequence[Grid], report: Report, price_grids: Sequence[Grid] | None = None) -> Problem:
    found = recognise(grids, report)
    for grid in dict.fromkeys(
        match.grid for match in (*found.tables.values(), *found.changeovers, *found.material_lists)
    ):
        grid.report_use(report)
    tables = {name: Table(match.grid, match.header, report) for name, match in found.tables.items()}
    material_lists = [Table(match.grid, match.header, report) for match in found.material_lists]
    date_order = _date_order([*tables.values(), *material_lists], report)
    settings = read_settings(tables.get("Settings"), date_order, report)
    moments = MomentReader(settings.clock, date_order)
    changeovers = [Table(match.grid, match.header, report) for match in found.changeovers]
    shop = read_shop(settings, tables, changeovers, material_lists, CellReader(moments), report)
    plant, jobs = shop.plant, shop.problem.jobs
    for table in (table for table in changeovers if table.header.across and "Jobs" in tables):
        table.units.steps_unit = tables["Jobs"].units.steps_unit
    site, demand = read_site(tables.get("Site"), settings.clock), read_demand(tables.get("Demand"), settings.clock)
    # Without these, what the rest of the site draws changes no plan.
    load_matters = bool(site or demand or found.forecast_grids)
    usage = usage_beside_prices(price_grids or found.price_grids, load_matters, report)
    problem = replace(
        shop.problem,
        tariff=read_tariff(tables.get("Tariff"), settings.clock, settings.holidays, settings.currency),
        prices=read_prices(price_grids or found.price_grids, moments, settings.currency, report),
        shifts=read_shifts(tables.get("Shifts"), plant, settings.clock),
        downtime=read_downtime(tables.get("Downtime"), plant, moments),
        changeovers=read_changeovers(changeovers, plant, jobs),
        site=site,
        forecast=read_forecast([*found.forecast_grids, *usage], moments, report),
        carbon=read_carbon([*filter(has_dated_carbon, price_grids or ()), *found.carbon_grids], moments, report),
        demand=demand,
    )
    problem = with_shared_stages(problem, tables["Jobs"].grid.title, report) if not report.faults and jobs else problem
    problem = with_status(problem, tables.get("Status"), shop.progress, moments, report)
    if "Routes" in tables and tables["Routes"].data_rows and jobs and tables["Jobs"].sheet is not ORDERS:
        _report_unused_routes(found, report)
    note_hidden_tariff(problem, report)
    note_unknown_carbon(problem, report)
    note_actual_times(grids, report)
    report.tables = described(grids, found, [*tables.values(), *changeovers, *material_lists], report.series)
    note_other_currency(problem.currency, report)
    _report_missing_and_unused(problem, found, bool(price_grids), report)
    report.raise_faults()
    _check_size(problem, tables["Jobs"].grid.title, report)
    report.raise_faults()
    report_flaws(problem, shop.origins, report)
    report.planned_starts = planned_starts(problem, [*tables.values()], shop.origins, moments)
    report.raise_faults()
    return problem


def _date_order(tables: list[Table], report: Report) -> str | None:
    if (answer := report.answers.get(DATE_ORDER.key)) in DATE_ORDER.options:
        return answer
    columns = (
        (table.grid, table.columns.get(name, 1 if name == "value" and table.sheet.name == "Settings" else None))
        for table in tables
        for name in _DATE_COLUMNS
    )
    return evident_order(
        grid.cell(row, index) for grid, index in columns if index is not None for row in range(len(grid.rows))
    )


def _report_unused_routes(found: Recognised, report: Report) -> None:
    jobs, routes = found.tables["Jobs"].source, found.tables["Routes"].source
    is_ours = routes.file == jobs.file and found.tables["Jobs"].header.is_stated("stage")
    if jobs.file and routes.file and not is_ours and not answer_on(jobs, report.answers):
        what = f"It seems to give the jobs' own steps, so {routes.title} would not be used."
        report.fault(jobs.title, what, "Say Jobs to keep it so, or Orders to take the routes.", which_sheet(jobs))
    else:
        report.note(routes.title, "No job names a route, so it is not used.")


def _report_missing_and_unused(problem: Problem, found: Recognised, has_price_file: bool, report: Report) -> None:
    missing = [name for name in ("Jobs", "Machines") if name not in found.tables]
    has_price_sheets = "Tariff" in found.tables or found.price_grids or has_price_file
    if not problem.tariff and not problem.prices and not (has_price_sheets and report.faults):
        missing.append("Tariff")
    # A file of its own may well be what is missing, so "add a file" waits until the planner has said what it holds.
    unknown = {grid.file for grid in found.unused if not answer_on(grid, report.answers)} - _used_files(found)
    for name in missing if len(missing) > len(unknown) else ():
        what = "No prices were found." if name == "Tariff" else f"No {name} were found."
        remedy = f"Add a sheet or file named {name}, with the columns {_NEEDED_COLUMNS[name]}"
        report.fault(name, what, remedy + (", or a download of market prices." if name == "Tariff" else "."))
    for grid in found.unused:
        question = which_sheet(grid)
        if missing and not answer_on(grid, report.answers):
            what = f"It was not recognised by its name or its columns. Still missing: {', '.join(missing)}."
            report.fault(grid.title, what, "Say what it holds.", question)
        elif _seems_to_matter(grid, found, report):
            what = "It was not recognised, but it has times, dates or quantities."
            report.fault(grid.title, what, "Say what it holds, or that it is not used.", question)
        else:
            report.note(grid.title, "It is not used.", "", question)


def _used_files(found: Recognised) -> set[str | None]:
    used = (*(match.source for match in found.tables.values()), *found.price_grids, *found.forecast_grids)
    return {grid.file for grid in (*used, *found.carbon_grids)}


def _seems_to_matter(grid: Grid, found: Recognised, report: Report) -> bool:
    """A workbook has spare sheets, but a whole file is given for a reason."""
    is_settled = answer_on(grid, report.answers) or any(key.startswith("use:") for key in report.answers)
    if is_settled or report.faults or grid.hidden or grid.file in _used_files(found):
        return False
    return bool(doubts_in(grid, Header(JOBS, find_header(grid, JOBS, {}).row)))


def _check_size(problem: Problem, where: str, report: Report) -> None:
    steps = [(job, step) for job, step, *_ in problem.operations]
    if sum(len(step.machines or problem.stages[step.stage]) for _, step in steps) > limits.MACHINE_CHOICES:
        what = f"Operations times their possible machines come to more than {limits.MACHINE_CHOICES:,}."
        report.fault(where, what, "Plan fewer jobs at a time.")
        return
    slowest = {
        stage: min(problem.machines[index].speed for index in indices) for stage, indices in problem.stages.items()
    }
    for job, step in steps:
        if (
            step.hours / slowest[step.stage] > limits.HORIZON_HOURS
            and max(problem.durations(step).values()) > limits.HORIZON_HOURS * HOUR
        ):
            what = (
                f"Step {step.number} of {shown(job.name)} takes more than {limits.HORIZON_DAYS:,} days on its slowest"
                " machine."
            )
            report.fault(where, what, "Check its hours and quantity, and the machines' speeds.")
