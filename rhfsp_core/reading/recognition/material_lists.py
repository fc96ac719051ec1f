"""Bills of materials, stock lists and purchase orders, which by their columns alone could pass for routes or orders."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from rhfsp_core.reading.columns.headers import Rank, cells_below, find_header
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.files.header_rows import first_filled_rows
from rhfsp_core.reading.recognition.layouts import Certainty, Match, certainty_by_name, own_name
from rhfsp_core.reading.recognition.links import linked, values_of
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.names import folded, words_of
from rhfsp_core.workbook.vocabulary.of_erp import BILL_OF_MATERIALS, MATERIAL_LISTS, PURCHASES, STOCK

_OF_A_PURCHASE = re.compile(r"supplier|vendor|purchas|lieferant|einkauf|fournisseur|proveedor|fornitore|供应商|采购")
_OF_A_BILL = re.compile(r"\bboms?\b|bills? of|component|stuckliste|nomenclature|distinta|物料清单")
_QUANTITIES = {"quantity", "open_quantity"}
_TIMES = {"hours", *known.JOBS.column("hours").stand_ins}


def material_lists(
    grids: Sequence[Grid], answers: Mapping[str, str], said: Callable[[Grid], str], in_use: Iterable[str] = ()
) -> list[Match]:
    """Stock and purchases count only where they name material that the grids use, or that is `in_use` elsewhere.

    `said` gives the planner's answer on a grid.
    """
    told = {
        grid: Match(grid, grid, find_header(grid, sheet, answers), Certainty.ANSWERED)
        for grid in grids
        for sheet in MATERIAL_LISTS
        if said(grid) == words_of(sheet.name)
    }
    open_grids = [grid for grid in grids if grid.file and not said(grid) and not grid.hidden]
    found = [*told.values(), *filter(None, (_as_bill(grid, answers) for grid in open_grids))]
    used = {name for match in found for name in values_of(match.grid, match.header, "component")}
    used |= {name for grid in grids for name in _under_uses(grid)} | {*map(folded, in_use)}
    others = [grid for grid in open_grids if used and all(grid is not match.grid for match in found)]
    return [*found, *filter(None, (_as_supply(grid, used, answers) for grid in others))]


def may_be_supply(grid: Grid) -> bool:
    """Whether it would be stock or purchases, if its materials were used."""
    header = find_header(grid, STOCK, {})
    return bool(_as_supply(grid, values_of(grid, header, "material"), {}))


def _as_bill(grid: Grid, answers: Mapping[str, str]) -> Match | None:
    header, certainty = find_header(grid, BILL_OF_MATERIALS, answers), certainty_by_name(grid, BILL_OF_MATERIALS)
    is_sure = [header.ranks.get(name, Rank.LAST_RESORT) < Rank.LAST_RESORT for name in ("parent", "component")]
    # Some systems call a routing a bill of materials, so the lexicon takes "Routes" for the same name.
    is_named = certainty != Certainty.COLUMNS and bool(_OF_A_BILL.search(words_of(own_name(grid))))
    if (not is_named and (header.missing or not any(is_sure))) or "component" not in header.columns:
        return None
    # An order list may have the parent and the quantity of each order, or the material that it is made of.
    as_jobs = find_header(grid, known.JOBS, {})
    is_by_order = header.columns.get("parent") == as_jobs.columns.get("job")
    has_orders = as_jobs.ranks.get("job", Rank.LAST_RESORT) < Rank.LAST_RESORT and not (is_by_order and is_sure[1])
    has_work = as_jobs.columns.keys() & (_TIMES if is_named else {*_TIMES, "due"})
    return None if has_work or (has_orders and not is_named) else Match(grid, grid, header, certainty)


def _as_supply(grid: Grid, used: set[str], answers: Mapping[str, str]) -> Match | None:
    as_jobs = find_header(grid, known.JOBS, {})
    if as_jobs.columns.keys() & _TIMES or find_header(grid, known.MATERIALS, {}).is_plain:
        return None
    stock, purchases = (
        linked(grid, find_header(grid, sheet, answers), "material", used, answers) for sheet in (STOCK, PURCHASES)
    )
    titles = " ".join(map(words_of, grid.rows[as_jobs.row]))
    says_stock = certainty_by_name(grid, STOCK) != Certainty.COLUMNS or (
        stock and stock.ranks.get("in_stock", Rank.LAST_RESORT) < Rank.LAST_RESORT
    )
    says_purchases = certainty_by_name(grid, PURCHASES) != Certainty.COLUMNS
    has_orders = as_jobs.ranks.get("job", Rank.LAST_RESORT) < Rank.LAST_RESORT
    if not ((says_stock and not (has_orders and "due" in as_jobs.columns)) or says_purchases):
        says_purchases = bool(_OF_A_PURCHASE.search(titles)) and bool(purchases and not purchases.missing)
        if not says_purchases and (has_orders or certainty_by_name(grid, known.JOBS) != Certainty.COLUMNS):
            return None
        # Taken for stock, what is still to come would be there at once.
        dates = (
            cell for index in range(len(grid.rows[as_jobs.row])) for cell in cells_below(grid, as_jobs.row, index, 5)
        )
        says_purchases = bool(purchases and purchases.columns.keys() & _QUANTITIES and any(map(stamp_of, dates)))
        if not says_purchases and (not stock or stock.missing):
            return None
    header = purchases if says_purchases else stock
    return Match(grid, grid, header, certainty_by_name(grid, header.sheet)) if header else None


def _under_uses(grid: Grid) -> set[str]:
    """The materials that a plain column `uses` names."""
    heads = ((row, i) for row in first_filled_rows(grid) for i, cell in enumerate(grid.rows[row]) if cell == "uses")
    cells = (cell for row, index in heads for cell in cells_below(grid, row, index, len(grid.rows)))
    return {folded(part.partition("=")[0]) for cell in cells for part in str(cell).split(";")}
