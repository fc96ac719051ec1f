"""Units named in a header or a cell, as factors to hours, kW and whole currency units per kWh."""

import re
from collections.abc import Callable
from typing import NamedTuple

from rhfsp_core.reading.cells.names import folded, words_of

_HOURS = {
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours", "std", "stunden", "heures", "horas", "小时"], 1.0),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes", "minuten", "分钟"], 1 / 60),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "sek", "sekunden", "秒"], 1 / 3600),
    **dict.fromkeys(["d", "day", "days", "tage", "天"], 24.0),
}
_KILOWATTS = {"w": 0.001, "watt": 0.001, "watts": 0.001, "kw": 1.0, "kilowatt": 1.0, "kilowatts": 1.0, "mw": 1000.0}
_PER_ENERGY = re.compile(r"(?<![a-z])([km])whr?(?![a-z])")
_HUNDREDTHS = re.compile(
    r"¢|(?<![a-z])(ct|cts|c|cent|cents|eurocents?|p|pence|gbx|øre|öre|ore|rp|rappen|gr|paise|fen|分)(?![a-z])"
)
_CURRENCY = re.compile(
    r"[€$£¥₹₩₺元円]|(?<![a-z])(eur|euros?|usd|gbp|chf|cny|rmb|yuan|jpy|krw|twd|aud|cad|[sdn][eko]k|kr|pln|zł|czk|kč|inr)(?![a-z])"
)


def _by_last_word(factors: dict[str, float]) -> Callable[[str], float | None]:
    return lambda text: next((factors[word] for word in reversed(words_of(text).split()) if word in factors), None)


def price_factor(text: str) -> float | None:
    """None unless the text names the energy or the hundredths: a bare currency leaves the unit open."""
    text = folded(text).replace("_", " ")
    energy, hundredths = _PER_ENERGY.search(text), _HUNDREDTHS.search(text)
    if not energy and not ((hundredths and len(hundredths[0]) > 1) or text in ("c", "p", "¢")):
        return None
    return (0.001 if energy and energy[1] == "m" else 1.0) * (0.01 if hundredths else 1.0)


def is_price_unit(text: str) -> bool:
    """Whether the text is nothing but a currency, an energy unit or both."""
    rest = whole = folded(text).replace("_", " ")
    for pattern in (_PER_ENERGY, _HUNDREDTHS, _CURRENCY, re.compile(r"\b(per|pro|in)\b")):
        rest = pattern.sub("", rest)
    # Beside an energy unit, any short word is taken for a currency.
    return rest != whole and bool(
        re.fullmatch(r"[^\W\d]{0,3}" if _PER_ENERGY.search(whole) else "", rest.strip(" /.()[]"))
    )


def names_money(text: str) -> bool:
    return bool(_CURRENCY.search(folded(text).replace("_", " ")))


class Dimension(NamedTuple):
    options: tuple[str, ...]
    """Units to offer; the first is the plain one."""
    factor: Callable[[str], float | None]
    """From any text that names a unit."""
    is_unit: Callable[[str], bool]


def _is_only(factors: dict[str, float]) -> Callable[[str], bool]:
    return lambda text: words_of(text).removeprefix("in ") in factors


HOURS = Dimension(("hours", "minutes", "seconds", "days"), _by_last_word(_HOURS), _is_only(_HOURS))
POWER = Dimension(("kW", "W", "MW"), _by_last_word(_KILOWATTS), _is_only(_KILOWATTS))
PRICE = Dimension(("kWh", "MWh", "ct/kWh"), price_factor, is_price_unit)


def is_known_unit(text: str) -> bool:
    """Also with what it is counted per, as in min/piece."""
    return any(dimension.factor(text) for dimension in (HOURS, POWER, PRICE))
