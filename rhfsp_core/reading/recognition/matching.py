"""Which grid is which sheet: by its name, or else by its columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rhfsp_core.model.errors import Question
from rhfsp_core.reading.columns.headers import NOT_USED, Rank, find_header, grid_key
from rhfsp_core.reading.columns.stated_units import caption_words
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.recognition import pairing
from rhfsp_core.reading.recognition.by_content import (
    calendar_against_name,
    first_cells,
    has_clock_times,
    has_dates,
    plain_readings,
    times_fit,
)
from rhfsp_core.reading.recognition.erp_columns import claim_erp_columns
from rhfsp_core.reading.recognition.joins import MORE_COLUMNS, next_join
from rhfsp_core.reading.recognition.layouts import (
    Certainty,
    Match,
    Places,
    as_sheet,
    as_turned_matrix,
    certainty_by_name,
)
from rhfsp_core.reading.recognition.material_lists import material_lists
from rhfsp_core.reading.recognition.matrix_pairs import paired_matrices
from rhfsp_core.reading.series.layout import (
    has_dated_carbon,
    is_carbon_download,
    looks_like_load,
    looks_like_prices,
    said_to_be_prices,
)
from rhfsp_core.reading.sheets.bill.site import with_plain_price_header
from rhfsp_core.reading.sheets.bill.tariff_shapes import is_dated
from rhfsp_core.reading.sheets.changeovers import place_in_captions
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.names import shown, words_of
from rhfsp_core.workbook.vocabulary import Sheet
from rhfsp_core.workbook.vocabulary.of_erp import HELD_TOOL, MATERIAL_LISTS, PEOPLE

_EITHER = "By its columns, it could be {}."
_SHOP = ("Jobs", "Routes", "Machines")
_KINDS = (
    known.JOBS,
    known.ORDER_LIST,
    known.ROUTES,
    known.MACHINES,
    known.WORK_CENTRES,
    *known.SHEETS[3:],
    *MATERIAL_LISTS,
)


class Recognised(NamedTuple):
    tables: dict[str, Match]
    changeovers: list[Match]
    """The one of `tables`, or a matrix for each of several machines."""
    price_grids: list[Grid]
    forecast_grids: list[Grid]
    unused: list[Grid]
    carbon_grids: list[Grid]
    """A grid of prices may be among them too."""
    parts: dict[Grid, tuple[Grid, ...]]
    """For each source that was put together from several grids: those. It goes by the name of the first."""
    material_lists: list[Match]
    """Bills of materials, stock lists and purchase orders."""


def recognise(grids: Sequence[Grid], report: Report, in_use: Iterable[str] = ()) -> Recognised:
    """`in_use` are the materials of data that the grids are to be added to."""
    grids = [
        grid
        for grid in grids
        if not _is_ours(grid, grids) and any(any(cell is not None for cell in row) for row in grid.rows)
    ]
    wanted = [grid for grid in grids if answer_on(grid, report.answers) != NOT_USED]
    lists = material_lists(wanted, report.answers, partial(answer_on, answers=report.answers), in_use)
    listed = [match.source for match in lists]
    matches, places, parts = _joined_matches([grid for grid in wanted if grid not in listed], report)
    claim_erp_columns(matches, report.answers)
    forecast_grids = _forecast_grids(matches)
    carbon_grids = [grid for grid in _carbon_grids(matches) if grid not in forecast_grids or has_dated_carbon(grid)]
    others = (match for grid, match in matches.items() if match and grid not in forecast_grids)
    found = _without_idle_lists([match for match in others if match.name != known.CARBON.name], bool(lists))
    matrices = [match for match in found if match.name == "Changeovers" and match.header.across]
    has_one_each = (
        len({place_in_captions(match.grid, match.header, places.names) for match in matrices}) == len(matrices) > 1
    )
    tables = {}
    for name in dict.fromkeys(match.name for match in found if match.name != known.PRICES.name):
        rivals = [match for match in found if match.name == name]
        tables[name] = rivals[0] if rivals == matrices and has_one_each else _choose(rivals, report)
    changeovers = matrices if has_one_each else [tables["Changeovers"]] if "Changeovers" in tables else []
    orders = [tables[name] for name in ("Orders", "Jobs", "Routes") if name in tables]
    if pairing.link_families(orders, changeovers):
        grid, header = next((each.grid, each.header) for each in orders if "family" in each.header.columns)
        place = (header.row, header.columns["family"])
        report.note(
            grid.where(*place), f"{shown(grid.cell(*place))} was taken for the family, as Changeovers names its values."
        )
    price_grids = [match.source for match in found if match.name == known.PRICES.name]
    used = [*(match.source for match in (*tables.values(), *changeovers)), *price_grids, *forecast_grids, *carbon_grids]
    used += listed
    for match in (*found, *lists):
        is_optional = match.name not in ("Jobs", "Machines", "Tariff") and match.source in used
        if match.certainty == Certainty.COLUMNS and match.grid.sheet and is_optional:
            report.note(
                match.grid.title, f"By its columns, it was read as {match.name}.", "", which_sheet(match.source)
            )
    used += [part for source in used for part in parts.get(source, ())]
    unused = [grid for grid in grids if grid not in used]
    for grid in (grid for grid in unused if answer_on(grid, report.answers) == MORE_COLUMNS):
        what = "None of its columns names the orders, steps, items or machines of another table, each on one row."
        report.fault(grid.title, what, "Say what else it holds, or that it is not used.", which_sheet(grid))
    return Recognised(tables, changeovers, price_grids, forecast_grids, unused, carbon_grids, parts, lists)


def _without_idle_lists(found: list[Match], has_material_lists: bool) -> list[Match]:
    """A planner's own list of people, tools or material counts only where some column needs or uses any."""
    columns = [match.header.sheet.column(name) for match in found for name in match.header.columns]
    is_listing = any(
        each.kind in (known.Kind.NEEDS, known.Kind.MATERIALS) or each in (HELD_TOOL, PEOPLE) for each in columns
    )
    if is_listing or has_material_lists or any(match.header.step_rules for match in found):
        return found
    has_pools = any(match.name in ("Crews", "Tooling") and match.header.is_plain for match in found)
    return [
        match
        for match in found
        if not match.header.sheet.by_name_only
        or match.certainty == Certainty.ANSWERED
        or (match.header.is_plain and (has_pools or match.name != "Absence"))
        or (match.name == "Upkeep" and len(match.header.columns) > 2)
    ]


def _forecast_grids(matches: pairing.Matches) -> list[Grid]:
    """A meter's export counts as a file of its own, or as a sheet named Forecast. Other logs in a workbook do not."""
    shop_files = {
        grid.file for grid, match in matches.items() if match and match.name in ("Jobs", "Machines") and grid.sheet
    }

    def is_export(grid: Grid, match: Match | None) -> bool:
        is_loose = match and (match.name in ("Prices", "Carbon", "Downtime", "Site") or match.header.missing)
        is_free = not match or (is_loose and match.certainty != Certainty.ANSWERED)
        return (
            bool(is_free)
            and (grid.file not in shop_files or words_of(grid.sheet) == "forecast")
            and looks_like_load(grid)
        )

    return [grid for grid, match in matches.items() if (match and match.name == "Forecast") or is_export(grid, match)]


def _carbon_grids(matches: pairing.Matches) -> list[Grid]:
    """The sheet Carbon, prices with a column of carbon, and downloads in files of their own."""
    shop_files = {
        grid.file for grid, match in matches.items() if match and match.name in ("Jobs", "Machines") and grid.sheet
    }

    def has_carbon(grid: Grid, match: Match | None) -> bool:
        if match and match.name == "Prices":
            return "carbon" in match.header.columns or has_dated_carbon(grid)
        return match.name == "Carbon" if match else grid.file not in shop_files and has_dated_carbon(grid)

    return [grid for grid, match in matches.items() if has_carbon(grid, match)]


def which_sheet(grid: Grid) -> Question:
    return Question(
        f"sheet:{grid_key(grid)}",
        f"What does {grid.title} hold?",
        (*(kind.name for kind in _KINDS), MORE_COLUMNS, NOT_USED),
    )


def answer_on(grid: Grid, answers: Mapping[str, str]) -> str:
    """A sheet may also be called by its name alone."""
    return words_of(answers.get(which_sheet(grid).key) or answers.get(f"sheet:{grid.sheet or grid.file}"))


def _joined_matches(grids: list[Grid], report: Report) -> tuple[pairing.Matches, Places, dict[Grid, tuple[Grid, ...]]]:
    """Tables that only make sense together are made one, and then all are recognised again."""
    answers, parts = report.answers, dict[Grid, tuple[Grid, ...]]()
    while True:
        matches, places = _matches(grids, trial := Report(answers))
        loose = [
            grid
            for grid, match in matches.items()
            if grid not in parts
            and (not match or (match.name in ("Jobs", "Routes") and (match.header.missing or match.header.across)))
            and not (grid.hidden or (match and match.certainty == Certainty.ANSWERED))
        ]
        told = {grid for grid in grids if answer_on(grid, answers) == MORE_COLUMNS}
        read = partial(_match, report=Report(answers), places=places)
        joined = paired_matrices(loose, places.names) or next_join(matches, told, answers, read, which_sheet)
        if not joined:
            break
        parts[joined.grid] = tuple(part for grid in joined.parts for part in parts.get(grid, (grid,)))
        grids = [joined.grid if grid is joined.parts[0] else grid for grid in grids if grid not in joined.parts[1:]]
    for fault in trial.faults:
        report.fault(fault.where, fault.what, fault.remedy, fault.question)
    return matches, places, parts


def _matches(grids: list[Grid], report: Report) -> tuple[pairing.Matches, Places]:
    """Machines are found first, since their names tell the other tables' columns."""
    answers = report.answers
    matches = {grid: _match(grid, report, Places()) for grid in grids}
    pairing.pair_machines(matches, answers)
    machines = [match for match in matches.values() if match and match.name == "Machines"]
    machines = [match for match in machines if not match.header.missing] or machines
    pairing.link_machines(matches, answers)
    places = Places(machines)
    for grid, match in matches.items():
        if (
            not match
            or match.name in ("Jobs", "Routes", "Changeovers")
            or (match.header.missing and match not in machines)
        ):
            matches[grid] = _match(grid, report, places)
    if not any(match and match.has_steps for match in matches.values()):
        for grid in (
            grid for grid, match in matches.items() if not match or (match.name == "Jobs" and match.header.missing)
        ):
            matches[grid] = as_turned_matrix(grid, answers, places) or matches[grid]
    pairing.pair_orders(matches, answers, places)
    pairing.link_machines(matches, answers)
    return matches, places


def _is_ours(grid: Grid, grids: Sequence[Grid]) -> bool:
    siblings = {other.sheet for other in grids if other.file == grid.file}
    return grid.sheet in (known.INSTRUCTIONS, known.EXTRAS) or (
        grid.sheet in known.EXPORTED_SHEETS and {"Summary", "Front", "Jobs"} <= siblings
    )


def _choose(rivals: list[Match], report: Report) -> Match:
    def doubt(match: Match) -> tuple[bool, bool, int]:
        return match.certainty != Certainty.ANSWERED, bool(match.header.missing), match.certainty

    # Beside another list of crews, a file of names and counts may be one of tools, whatever it is called.
    for match in rivals if rivals[1:] and rivals[0].header.sheet.by_name_only else ():
        is_open = match.certainty != Certainty.ANSWERED and match.source.sheet is None
        if is_open and (plain := plain_readings(match.source, report.answers, Places()))[1:]:
            _asked_about(plain, _EITHER, report)
    least = min(map(doubt, rivals))
    equals = [match for match in rivals if doubt(match) == least]
    if all(match.grid.hidden and match.certainty != Certainty.ANSWERED for match in equals):
        equals += [match for match in rivals if not match.grid.hidden]
    if len(equals) == 1:
        return equals[0]
    name, titles = equals[0].name, tuple(match.grid.title for match in equals)
    question = Question(f"use:{name}", f"Which of these holds the {name} to use?", titles)
    answer = report.answers.get(question.key)
    chosen = next(
        (match for match in equals if answer in (match.grid.title, match.grid.sheet or match.grid.file)), None
    )
    if chosen is None:
        hidden = "".join(f" {match.grid.sheet} is hidden." for match in equals if match.grid.hidden)
        what = f"Each of these could be the {name}.{hidden}"
        report.fault("; ".join(titles), what, "Keep one, or say which to use.", question)
    return chosen or equals[0]


def _match(grid: Grid, report: Report, places: Places) -> Match | None:
    answers, answer = report.answers, answer_on(grid, report.answers)
    if answer == MORE_COLUMNS:
        return None
    if answered := next((sheet for sheet in _KINDS if words_of(sheet.name) == answer), None):
        match = as_sheet(grid, answered, answers, places)
        match.certainty = Certainty.ANSWERED
        return match
    if grid.sheet is None and is_carbon_download(grid):
        return as_sheet(grid, known.CARBON, answers, places)
    found = _match_by_name(grid, trial := Report(answers), places)
    if grid.sheet is None and not (found and found.header.is_plain and times_fit(found)):
        plain = plain_readings(grid, answers, places)
        if len(plain) == 1 and not (found and found.name == plain[0].name):
            found, trial = plain[0], Report(answers)
        elif plain[1:] and all(match.header.sheet.by_name_only for match in plain):
            return _asked_about(plain, _EITHER, report)
    if found and (calendar := calendar_against_name(found, answers, places)):
        other = as_sheet(grid, known.SHIFTS if calendar.name == "Downtime" else known.DOWNTIME, answers, places)
        what = "Its name and its rows disagree on whether the machines are open or closed then: {}."
        return _asked_about([calendar, other], what, report)
    for fault in trial.faults:
        report.fault(fault.where, fault.what, fault.remedy, fault.question)
    return found


def _asked_about(readings: list[Match], what: str, report: Report) -> Match:
    """The first stands in until the planner has answered, so that nothing else seems to be missing."""
    grid, names = readings[0].source, [match.name for match in readings]
    question = replace(which_sheet(grid), options=(*names, NOT_USED))
    report.fault(grid.title, what.format(" or ".join(names)), "Say which it is.", question)
    return readings[0]


def _match_by_name(grid: Grid, report: Report, places: Places) -> Match | None:
    """Some sheets have such common columns that it takes their name as well."""
    answers, found = report.answers, _match_by_name_or_columns(grid, report, places)
    for sheet in (sheet for sheet in known.SHEETS if sheet.by_name_only):
        if certainty_by_name(grid, sheet) != Certainty.COLUMNS:
            named = as_sheet(grid, sheet, answers, places)
            # "Materials" may as well be a list of orders, and "Upkeep" one of downtime.
            is_other = bool(found and not found.header.missing)
            if found and found.name in ("Tariff", "Prices", "Shifts"):
                is_other = is_other and bool(named.header.missing) and _evidence(found) > _evidence(named)
            elif found and found.name != "Downtime" and len(named.header.columns) == named.header.width:
                is_other = False
            if named.header.is_plain or (named.header.columns and not is_other and not _is_plain_calendar(found)):
                return named
    return found


def _is_plain_calendar(match: Match | None) -> bool:
    return bool(match and match.name in ("Shifts", "Downtime") and match.header.is_plain)


def _match_by_name_or_columns(grid: Grid, report: Report, places: Places) -> Match | None:
    answers, sheets = report.answers, [sheet for sheet in known.SHEETS if not sheet.by_name_only]
    first = min(sheets, key=lambda sheet: certainty_by_name(grid, sheet))
    named = as_sheet(grid, first if _has_telltale(grid, first, answers) else known.JOBS, answers, places)
    if named.certainty != Certainty.COLUMNS and not named.header.missing and _content_fits(named, named):
        return _shop_table_instead(named, answers, places) or named
    possible = [sheet for sheet in sheets if _has_telltale(grid, sheet, answers)]
    candidates = {sheet.name: as_sheet(grid, sheet, answers, places) for sheet in possible}
    complete = [match for match in candidates.values() if not match.header.missing and _content_fits(match, named)]
    if named.certainty == Certainty.PLAIN_NAME:
        complete = [
            match for match in complete if _evidence(match) > _evidence(named) or match.name in ("Tariff", "Prices")
        ]
    if complete:
        best = max(complete, key=_evidence)
        if best.name == "Downtime" and candidates["Shifts"] in complete:
            remedy = "Name it Shifts or Downtime, or say which."
            report.fault(grid.title, "These could be shifts or downtime.", remedy, which_sheet(grid))
        return best
    is_named = named.certainty != Certainty.COLUMNS
    says_prices = is_named and named.name in ("Tariff", "Prices")
    is_said = says_prices or (grid.sheet is None and not is_named and said_to_be_prices(grid, answers))
    is_open = says_prices or not is_named or (grid.sheet is None and bool(named.header.missing))
    if is_open and looks_like_prices(grid, must_say_so=not is_said):
        return candidates["Prices"]
    if grid.sheet is None and not is_named and looks_like_prices(grid, must_say_so=False) and not looks_like_load(grid):
        question = replace(which_sheet(grid), options=("Prices", "Forecast", NOT_USED))
        what = "It has dated values, but nothing says whether they are prices, or a meter's load or solar."
        report.fault(grid.title, what, "Say Prices, or Forecast for a meter's values.", question)
        return None
    if named.certainty == Certainty.PLAIN_NAME or (is_named and named.header.columns):
        return named
    # A file of its own was given for a reason, so it is worth a question on the one column that is missing.
    nearly = [candidates[name] for name in ("Jobs", "Routes", "Machines") if len(candidates[name].header.missing) == 1]
    best_guess = max(nearly, key=_evidence, default=None)
    return best_guess if best_guess and grid.sheet is None and len(best_guess.header.columns) >= 3 else None


def _shop_table_instead(named: Match, answers: Mapping[str, str], places: Places) -> Match | None:
    """A file called status.csv may hold the steps themselves, and one called routes.csv the jobs' own."""
    header = named.header
    is_guessed = named.name == "Routes" and header.ranks.get("route", Rank.PLAIN) >= Rank.LAST_RESORT
    if named.grid.sheet or not (is_guessed or (named.name not in _SHOP and header.width > len(header.used))):
        return None
    others = (as_sheet(named.source, sheet, answers, places) for sheet in known.SHEETS[:3] if sheet is not header.sheet)
    complete = (match for match in others if not match.header.missing and _evidence(match)[0] > _evidence(named)[0])
    return max(complete, key=_evidence, default=None)


def _evidence(match: Match) -> tuple[int, int, int]:
    header = match.header
    sure = sum(rank <= Rank.DESCRIBED for rank in header.ranks.values())
    return sure + len(header.across), len(header.columns), -match.certainty


def _has_telltale(grid: Grid, sheet: Sheet, answers: Mapping[str, str]) -> bool:
    grid = with_plain_price_header(grid) if sheet is known.DEMAND else grid
    return not sheet.telltales or bool(find_header(grid, sheet, answers).columns.keys() & sheet.telltales)


def _content_fits(match: Match, named: Match) -> bool:
    """Several sheets share their columns; their cells tell them apart."""
    header = match.header
    times = first_cells(match, "from") + first_cells(match, "to")
    if match.name == "Tariff" and is_dated(match.source):
        return False
    if match.name in ("Tariff", "Prices"):
        # Numbers are hours since the start in a sheet called Prices, but a file prices.csv is as often a tariff.
        could_be_daily = (
            "to" in header.columns
            and match.grid.sheet != "Prices"
            and any(re.fullmatch(r"\d\d?([.,]\d*)?", str(cell)) for cell in times)
        )
        counts_hours = named.name == "Prices" and not has_clock_times(match) and not could_be_daily
        return (has_dates(match) or counts_hours) == (match.name == "Prices")
    if match.name in ("Shifts", "Downtime") and times and not any(re.search(r"\d", str(cell)) for cell in times):
        return False
    if match.certainty != Certainty.COLUMNS:
        return True
    # An optional sheet of another name must be little else than its columns, or any old plan would pass for downtime.
    if match.name not in ("Jobs", "Routes", "Machines") and header.width > len(header.used) + 1:
        return False
    if match.name == "Changeovers":
        says_setups = match.grid.sheet is None or {"setup", "changeover"} & caption_words(match.grid, header)
        is_unsaid = (header.across or "machine" not in header.columns) and not says_setups
        cells = first_cells(match, "from_family")
        return not is_unsaid and not any(stamp_of(cell) or not isinstance(cell, str) or ":" in cell for cell in cells)
    return times_fit(match) if match.name in ("Shifts", "Site", "Downtime", "Forecast", "Carbon") else True
