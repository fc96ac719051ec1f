"""Which column of a price download holds the price, and in which unit."""

from collections.abc import Iterator

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.series.entries import chosen_rows, is_unpublished, read_entries, require_one_area
from rhfsp_core.reading.series.header_words import says_carbon, says_part_of_price, says_total
from rhfsp_core.reading.series.layout import PriceLayout
from rhfsp_core.reading.series.markets import conventions_of
from rhfsp_core.reading.series.parts import chosen_parts, which_parts
from rhfsp_core.reading.series.times import Entry
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import folded, shown, words_of
from rhfsp_core.workbook.values.numbers import tidy, unit_in, within
from rhfsp_core.workbook.values.units import PRICE, is_price_unit, load_unit, names_money, price_factor, price_unit_in

UNIT = Question("price-unit", "What are the prices per?", PRICE.options)


def price_entries(layout: PriceLayout, report: Report) -> list[Entry]:
    grid, columns = layout.grid, _price_columns(layout, report)
    rows = chosen_rows(layout, report)
    require_one_area(layout, rows, report)
    factors = {column: _unit_factor(layout, column, columns, report) for column in columns}
    unit = next((each for each in UNIT.options if price_factor(each) == factors[columns[0]]), None)
    report.series[grid.title].settle(UNIT, unit)
    numbers = grid.number_reader((grid.cell(row, column) for row in rows for column in columns), report)
    holders = {} if UNIT.key in report.answers else {column: _varying_units(layout, column) for column in columns}

    def part_in(row: int, column: int) -> float:
        holder = holders.get(column)
        own = None if holder is None else price_factor(str(grid.cell(row, holder)))
        return numbers.number(grid.cell(row, column), PRICE, own or factors[column])

    def price_in(row: int) -> float | None:
        if any(is_unpublished(grid.cell(row, column)) for column in columns):
            return None
        price = tidy(sum(part_in(row, column) for column in columns))
        return within(price, -limits.PRICE_PER_KWH, limits.PRICE_PER_KWH, "price")

    return read_entries(layout, rows, columns[0], price_in, report)


def _price_columns(layout: PriceLayout, report: Report) -> list[int]:
    """Several where the price is their sum."""
    labels = layout.labels([index for index in layout.value_columns if not says_carbon(layout.headers[index])])
    beside = [index for index, label in labels.items() if says_part_of_price(label) or says_total(label)]
    candidates = sorted({*layout.price_columns, *beside}) if layout.price_columns else list(labels)
    question = which_parts("price-column", labels, candidates)
    if not candidates:
        raise UnreadableError("No column of prices was found.", "Check that the file holds prices beside its dates.")
    if answer := report.answers.get(question.key):
        if not (chosen := chosen_parts(answer, layout.labels(layout.number_columns))):
            what = f"{shown(answer)} does not pick out one column of prices."
            raise UnreadableError(what, "Say which to use.", question)
    elif len(chosen := candidates) > 1:
        raise UnreadableError("There are several columns of prices.", "Say which to use.", question)
    meanings = dict.fromkeys(chosen, "part of the price" if chosen[1:] else "price")
    report.series[layout.grid.title].settle(question, " + ".join(map(layout.label, chosen)), meanings)
    return chosen


def _unit_factor(layout: PriceLayout, column: int, parts: list[int], report: Report) -> float:
    if answer := report.answers.get(UNIT.key):
        if (factor := price_factor(answer)) is None:
            raise UnreadableError(f"{shown(answer)} is not a unit of price.", "Use kWh, MWh or ct/kWh.", UNIT)
        return factor
    # A part that names no unit is in that of the others.
    kin = layout.price_columns if says_total(layout.label(column)) else []
    texts = (text for index in (column, *parts, *kin) for text in _unit_texts(layout, index))
    if stated := next(filter(None, map(price_factor, texts)), None):
        return stated
    if usual := conventions_of(layout).price_factor:
        return usual
    headers = [words_of(header) for header in layout.headers]
    if "from" in headers and headers[column] == "price":
        # These are the columns of our own Prices sheet, which is per kWh.
        return 1.0
    what = f"The unit of the prices, such as {shown(layout.sample[column][0])}, is not stated."
    raise UnreadableError(what, "Say whether they are per kWh, per MWh, or in cents per kWh.", UNIT)


def _unit_texts(layout: PriceLayout, column: int) -> Iterator[str]:
    """The nearest first. The money and the energy may stand in two places, as "öre" beside "Price per kWh"."""
    header, holders = layout.headers[column], _unit_columns(layout, column)
    beside = [str(layout.sample[index][0]) for index in holders]
    coins = " ".join(text for text in beside if "wh" not in folded(text))
    yield header if names_money(header) or not price_factor(header) else f"{coins} {header}"
    yield unit_in(layout.sample[column][0])
    yield from (f"{coins} {text}" for text in beside if "wh" in folded(text))
    yield price_unit_in(layout.captions)
    yield coins
    yield price_unit_in(layout.names.replace("_", " "))


def _unit_columns(layout: PriceLayout, column: int) -> list[int]:
    """The likeliest first: a price's unit before a bare energy, which may be a volume's, and then the nearest."""

    def is_unit(cell: Cell) -> bool:
        # A single letter is more likely the code of an area.
        return (
            isinstance(cell, str) and len(cell) > 1 and is_price_unit(cell) and not (cell.isupper() and len(cell) < 3)
        )

    found = [index for index, cells in enumerate(layout.sample) if cells and layout.mostly(index, is_unit)]
    return sorted(found, key=lambda i: (bool(load_unit(str(layout.sample[i][0]))), i < column, abs(i - column)))


def _varying_units(layout: PriceLayout, column: int) -> int | None:
    holders = [] if price_factor(layout.headers[column]) else _unit_columns(layout, column)
    return next((index for index in holders[:1] if len(set(layout.sample[index])) > 1), None)
