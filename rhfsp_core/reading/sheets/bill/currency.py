"""Prices that are headed in another currency than the one in Settings."""

import re

from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.workbook.values.names import folded

# A sign stands for every currency that uses it.
_SIGNS = {
    "€": "eur",
    "euro": "eur",
    "$": "usd cad aud nzd mxn sgd hkd brl twd",
    "£": "gbp",
    "¥": "cny jpy",
    "元": "cny twd",
    "円": "jpy",
    "rmb": "cny",
    "₹": "inr",
    "₩": "krw",
    "zł": "pln",
    "kč": "czk",
    "kr": "sek nok dkk isk",
}
_CODES = {"chf", "huf", "ron", "zar", *" ".join(_SIGNS.values()).split()}
_PRICED_SHEETS = ("Tariff", "Prices", "Demand")


def note_other_currency(currency: str | None, report: Report) -> None:
    """Nothing is converted, so the planner must hear that the figures get another label."""
    if not (own := _currencies_in(currency or "")):
        return
    for table in (table for table in report.tables if table.holds.value in _PRICED_SHEETS):
        titles = (column.title for column in table.columns if "price" in (column.meaning.value or ""))
        if title := next((title for title in titles if (named := _currencies_in(title)) and not named & own), None):
            what = f"The prices are headed '{title}', but the currency is {currency}. They are not converted."
            report.note(table.title, what, "Convert them, or change the currency in Settings.")


def _currencies_in(text: str) -> set[str]:
    words = re.findall(r"[a-złč]+|\S", folded(text))
    return _CODES.intersection(words) or {code for word in words for code in _SIGNS.get(word, "").split()}
