"""What travels with an order although planning does not read it: its item, its quantity, its customer and the like."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import Job
from rhfsp_core.reading.columns.headers import BLANKS
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.workbook.plain_form import cell_text
from rhfsp_core.workbook.values.names import plain_text, words_of
from rhfsp_core.workbook.values.numbers import PLAIN_NUMBERS
from rhfsp_core.workbook.vocabulary import INFO, INFO_ITEM, INFO_QUANTITY, is_info

_Place = tuple[Table, int]
"""A column of one of the tables that list the jobs."""


def with_details(jobs: Sequence[Job], rows: Sequence[Sequence[Row]]) -> list[Job]:
    """`rows` has each job's own. A column whose text differs within one job describes steps, and is passed over."""
    tables = dict.fromkeys(row.table for own in rows for row in own)
    titles = {(table, index): title for table in reversed(tables) for index, title in _titles(table).items()}
    texts = {place: found for place in titles if (found := _texts(place, rows))}
    item = min((place for place in texts if _is_item(titles[place])), key=lambda p: _doubt(titles[p]), default=None)
    quantity = next((place for place in texts if titles[place] == INFO_QUANTITY.name), None)
    headers: dict[str, _Place] = {}
    for place in (place for place in texts if place not in (item, quantity) and _is_detail(*place)):
        header = _own_header(titles[place])
        if header not in headers or texts[headers[header]] != texts[place]:
            headers[_unused_header(header, headers)] = place
    if not (item or quantity or headers):
        return list(jobs)
    return [
        replace(
            job,
            item=texts[item].get(number) if item else None,
            quantity=_number(texts[quantity].get(number)) if quantity and job.quantity is None else job.quantity,
            details=tuple(
                (header, texts[place][number]) for header, place in headers.items() if number in texts[place]
            ),
        )
        for number, job in enumerate(jobs)
    ]


def _titles(table: Table) -> dict[int, str]:
    """The columns that planning does not read, and those that it reads but that are worth showing too."""
    header = table.header
    also = {header.columns.get(name) for name in ("route", "family", "parent_order")}
    titles = enumerate(plain_text(cell) for cell in table.grid.rows[header.row])
    return {index: title for index, title in titles if title and (index not in header.used or index in also)}


def _is_detail(table: Table, index: int) -> bool:
    """An order's parent may be a sales order, which no plan has."""
    return index not in table.header.used or index == table.columns.get("parent_order")


def _texts(place: _Place, rows: Sequence[Sequence[Row]]) -> dict[int, str]:
    """By the place of each job that has one."""
    (table, index), texts = place, dict[int, str]()
    for number, own in enumerate(rows):
        for cell in (row.cell_at(index) for row in own if row.table is table):
            text = "" if cell in BLANKS else plain_text(cell_text(cell))
            if text and texts.setdefault(number, text) != text:
                return {}
    return texts


def _is_item(title: str) -> bool:
    return title == INFO_ITEM.name or {*label_of(title).words} - {"id"} == {"product"}


def _doubt(title: str) -> tuple[bool, bool]:
    """Beside an item, "Material" is what it is made of."""
    return title != INFO_ITEM.name, "material" in words_of(title)


def _own_header(title: str) -> str:
    header = (title[len(INFO) :].strip() or title) if is_info(title) else title
    # The plain form keeps these two for the order's own item and quantity.
    return header.capitalize() if f"{INFO} {header}" in (INFO_ITEM.name, INFO_QUANTITY.name) else header


def _unused_header(header: str, taken: dict[str, _Place]) -> str:
    return next(each for each in (header, *(f"{header} ({n + 2})" for n in range(len(taken)))) if each not in taken)


def _number(text: str | None) -> float | None:
    with suppress(UnreadableError):
        return PLAIN_NUMBERS.number(text)
    return None
