"""A warning for prices that are probably in the wrong unit."""

import re
from collections.abc import Sequence
from statistics import median

from rhfsp_core.model.errors import Question
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.workbook.values.names import folded
from rhfsp_core.workbook.values.units import PRICE

# Roughly how many units of a currency buy what one euro or dollar does.
_SMALL_CURRENCIES = {
    r"\b(cny|rmb|yuan|sek|nok|dkk|kr|pln|brl|hkd)\b|元": 8,
    r"\b(twd|czk|inr|thb|mxn|php|try|zar)\b|₹": 30,
    r"\b(jpy|yen|huf)\b|¥|円": 100,
    r"\b(krw|won|clp)\b|₩": 1_000,
    r"\b(vnd|idr)\b": 15_000,
}
_LOWEST_USUAL, _HIGHEST_USUAL = 0.004, 2.0


def note_unusual_level(
    prices: Sequence[float], currency: str | None, where: str, unit_key: str, report: Report
) -> None:
    level = median(abs(price) for price in prices)
    scale = next((scale for pattern, scale in _SMALL_CURRENCIES.items() if re.search(pattern, folded(currency))), 1)
    if level and not _LOWEST_USUAL * min(scale, 1 + scale / 30) <= level <= _HIGHEST_USUAL * scale:
        size, guess = ("high", "in cents or per MWh") if level > scale else ("low", "per kWh already")
        what = f"A typical price here is {level:.4g} per kWh, which is unusually {size}."
        question = Question(unit_key, "What are the prices per?", PRICE.options)
        report.note(where, what, f"Check the unit: they may be {guess}.", question)
