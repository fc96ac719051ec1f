"""Tables that complete each other: orders and their routes or operations, and machines and their work centres."""

from collections.abc import Mapping
from dataclasses import replace

from rhfsp_core.reading.columns.column_questions import doubts_in, unused_columns
from rhfsp_core.reading.columns.headers import Header, Rank, cells_below, find_header
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.recognition.layouts import Certainty, Match, Places, as_sheet
from rhfsp_core.reading.recognition.links import column_naming, linked, values_of
from rhfsp_core.reading.sheets.jobs.groups import bare_line_columns
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.names import folded

Matches = dict[Grid, Match | None]
"""Grids that are not to be used are left out."""


def pair_orders(matches: Matches, answers: Mapping[str, str], places: Places) -> None:
    """Finds the list of orders that goes with a table of steps, and the columns that tie the two."""
    with_steps = [match for match in matches.values() if match and _gives_steps(match)]
    lists = [
        grid
        for grid, match in matches.items()
        if not match or (match.name in ("Jobs", "Orders") and match not in with_steps)
    ]
    for steps in sorted(with_steps, key=lambda match: (match.grid.hidden, bool(match.header.missing), match.certainty)):
        is_sure = steps.certainty <= Certainty.PLAIN_NAME or steps.header.is_stated("route")
        for key in ("job", "route") if not is_sure else ("job",) if steps.name == "Jobs" else ("route",):
            sheet = known.JOBS if key == "job" else known.ROUTES
            seen = steps if steps.name == sheet.name else as_sheet(steps.source, sheet, answers, places)
            pairs = {grid: pair for grid in lists if (pair := _pair(seen, grid, matches[grid], key, answers))}
            for grid, (of_steps, of_orders) in pairs.items():
                matches[steps.source] = replace(seen, header=of_steps, certainty=min(steps.certainty, seen.certainty))
                matches[grid] = Match(grid, grid, of_orders, _certainty(matches[grid]))
            if pairs:
                return
    if [match.name for match in with_steps] == ["Routes"] or not with_steps:
        for grid, match in matches.items():
            if match and grid in lists and (match.name == "Orders" or with_steps):
                matches[grid] = replace(match, header=find_header(grid, known.ORDERS, answers))


def _gives_steps(match: Match) -> bool:
    header = match.header
    has_times = header.across or header.columns.keys() & {"hours", "step", *known.JOBS.column("hours").stand_ins}
    return match.name == "Routes" or (match.has_steps and bool(has_times or _repeats(match.grid, header, "job")))


def _certainty(match: Match | None) -> Certainty:
    return match.certainty if match else Certainty.COLUMNS


def _repeats(grid: Grid, header: Header, key: str) -> bool:
    cells = cells_below(grid, header.row, header.columns[key], len(grid.rows)) if key in header.columns else []
    return len({*map(folded, cells)}) < len(cells)


def _pair(
    steps: Match, grid: Grid, match: Match | None, key: str, answers: Mapping[str, str]
) -> tuple[Header, Header] | None:
    orders = find_header(grid, known.ORDER_LIST if key == "job" else known.ORDERS, answers)
    if found := linked(grid, orders, key, values_of(steps.grid, steps.header, key), answers):
        pair = steps.header, found
    elif found := linked(steps.grid, steps.header, key, values_of(grid, orders, key), answers):
        pair = found, orders
    elif key == "route" and key not in steps.header.columns and (same := _same_column(steps, grid, orders, answers)):
        pair = same
    else:
        return None
    if match and match.certainty == Certainty.ANSWERED:
        return pair
    if key == "route":
        return pair if match or grid.file != steps.grid.file or "job" in pair[1].columns else None
    # Another sheet of the same workbook may just be a report on the same jobs.
    adds = pair[1].columns.keys() - pair[0].columns.keys()
    has_status = any("status" in label_of(title).words for title in grid.rows[pair[1].row])
    is_bare = match and not pair[1].columns.keys() - {"job"}
    is_telling = grid.file != steps.grid.file and (is_bare or has_status or doubts_in(grid, pair[1]))
    is_wanted = adds or is_telling or (has_status and match and match.certainty < Certainty.COLUMNS)
    has_lines = "order_line" in pair[1].columns or bare_line_columns(grid, pair[1])
    return pair if is_wanted and not grid.hidden and (has_lines or not _repeats(grid, pair[1], "job")) else None


def _same_column(steps: Match, grid: Grid, orders: Header, answers: Mapping[str, str]) -> tuple[Header, Header] | None:
    """Where neither table names the route in words that we know, the two may still have a column in common."""
    for index in unused_columns(steps.grid, steps.header):
        names = {*map(folded, cells_below(steps.grid, steps.header.row, index))}
        of_steps, of_orders = (
            linked(*each, "route", names, answers) for each in ((steps.grid, steps.header), (grid, orders))
        )
        if of_steps and of_orders:
            return of_steps, of_orders
    return None


def pair_machines(matches: Matches, answers: Mapping[str, str]) -> None:
    """Finds a second table on the same machines or stages, with columns that the first lacks."""
    found = [match for match in matches.values() if match and match.name == "Machines"]
    if not found:
        return
    main = max(
        found,
        key=lambda m: (not m.grid.hidden, len(values_of(m.grid, m.header, "machine", "stage")), not m.header.missing),
    )
    names = values_of(main.grid, main.header, "machine", "stage")
    for grid, match in matches.items():
        if match is main or (match and match.name not in ("Machines", known.WORK_CENTRES.name)) or grid.hidden:
            continue
        header = find_header(grid, known.WORK_CENTRES, answers)
        key = next((key for key in ("machine", "stage") if column_naming(grid, header, key, names) is not None), None)
        header = (key and linked(grid, header, key, names, answers)) or header
        adds = header.columns.keys() - main.header.columns.keys() - {"machine", "stage"}
        is_alternative = "power_kw" in header.columns.keys() & main.header.columns.keys()
        is_separate = match or grid.file != main.grid.file
        if (key and adds and is_separate and not is_alternative and not _repeats(grid, header, key)) or (
            match and match.name != "Machines"
        ):
            matches[grid] = Match(grid, grid, header, _certainty(match))
            main.header.waived |= header.columns.keys() - main.header.columns.keys()
            return


def link_machines(matches: Matches, answers: Mapping[str, str]) -> None:
    """Of a work centre's code and its name, the one that the steps use counts."""
    found = [match for match in matches.values() if match]
    names = {name for match in found if match.has_steps for name in values_of(match.grid, match.header, "stage")}
    for match in (match for match in found if match.name == "Machines"):
        header = match.header
        if header.rivals.keys() & {"machine", "stage"} or not names & values_of(match.grid, header, "machine", "stage"):
            keys = sorted(("stage", "machine"), key=lambda key: (key not in header.rivals, key not in header.columns))
            options = (linked(match.grid, header, key, names, answers) for key in keys)
            match.header = replace(next(filter(None, options), header), waived=header.waived)


def link_families(orders: list[Match], changeovers: list[Match]) -> bool:
    """Where no column is the family, the one whose values Changeovers names: often the product. Returns if found."""
    names = {name for match in changeovers for name in values_of(match.grid, match.header, "from_family", "to_family")}
    if not names or any(match.header.columns.keys() & {"family", "recipe"} for match in orders):
        return False
    for match in (match for match in orders if match.name != "Routes" and "family" not in match.header.waived):
        index = column_naming(match.grid, match.header, "family", names, may_share=True)
        others = {match.header.columns.get(name) for name in ("stage", "machines", "step")} | match.header.dismissed
        if index is not None and index not in others:
            match.header.take("family", index, Rank.LINKED)
            return True
    return False
