"""Units named in a header or a cell, as factors to hours, kW and whole currency units per kWh."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from rhfsp_core.workbook.values.names import folded, words_of

TIME_UNIT_SPELLINGS = {
    "hours": "h,hr,hrs,hour,std,stunde,stunden,heure,heures,hora,horas,ore,小时",
    "minutes": "m,min,mins,minute,minuten,minuto,minutos,minuti,分钟,分",
    "seconds": "s,sec,secs,second,sek,sekunde,sekunden,seconde,secondes,seg,segundos,secondi,秒",
    "days": "d,day,tag,tage,jour,jours,dia,dias,giorno,giorni,天",
}
_HOURS = {
    spelling: hours
    for (unit, others), hours in zip(TIME_UNIT_SPELLINGS.items(), (1.0, 1 / 60, 1 / 3600, 24.0), strict=True)
    for spelling in (unit, *others.split(","))
}
_KILOWATTS = {"w": 0.001, "watt": 0.001, "watts": 0.001, "kw": 1.0, "kilowatt": 1.0, "kilowatts": 1.0, "mw": 1000.0}
_PER_ENERGY = re.compile(r"(?<![a-z])([km]) ?w[ .·-]?hr?(?![a-z])")
_IN_SYMBOLS = {
    r"kilowatt[ -]?(hours?|stunden?)|квт[ .·*]?ч|千瓦[时時]|(?<=[/每])度": "kwh",
    r"megawatt[ -]?(hours?|stunden?)|мвт[ .·*]?ч|兆瓦[时時]": "mwh",
}
# 分 is also the first half of "time of use".
_HUNDREDTHS = re.compile(
    r"¢|(?<![^\W\d])(ct?s?|c[eé]nt(s|i|ai|imes?|imos?|avos?|esimi)?|(euro?|us|za|au|nz) ?-?c(ents?|t)?|p|pence|gbx"
    r"|snt|sentti[aä]?|senti|sen|[øöo]re|aurar|rp|rappen|gr|grosz[ey]?|hal(éř[eů]?)?|h(?=/)|fill[eé]r|bani|stotinki"
    r"|kuru[sş]|krş|pais[ae]|satang|agorot|halalas?|fen|коп(еек|ейки|ійок)?|ст|λεπτά)(?![^\W\d])|[分銭](?=钱|\W|每|$)"
)
_CURRENCY = re.compile(
    r"[€$£¥₹₩₺元円]|(?<![a-z])(eur|euros?|usd|gbp|chf|cny|rmb|yuan|jpy|krw|twd|aud|cad|[sdn][eko]k|kr|pln|zł|czk|kč|inr)(?![a-z])"
)
_WHOLE_MONEY_PER_ENERGY = re.compile(
    rf"[(\[](?:{_CURRENCY.pattern}) ?(?:/|per) ?kwh|(?:{_CURRENCY.pattern}) ?(?:/|per) ?mwh"
)
_UNIT_IN_PROSE = re.compile(r"[^\s(\[]* ?(?:/|\b(?:per|pro|je|par|por)\b) ?[km]wh")

_KILOGRAMS = {"g": 0.001, "kg": 1.0, "t": 1000.0, "lb": 0.45359237}
_CARBON_UNIT = re.compile(r"(?<![a-z])(g|kg|t|lb)s? ?(?:co2[ -]?(?:eq?|äq)?\.?)? ?(?:/|per|pro| ) ?([km])wh")


def _by_last_word(factors: dict[str, float]) -> Callable[[str], float | None]:
    return lambda text: next((factors[word] for word in reversed(words_of(text).split()) if word in factors), None)


@lru_cache(maxsize=1024)
def _in_symbols(text: str) -> str:
    text = folded(text.replace("GBp", "pence")).replace("_", " ")
    for spelling, symbol in _IN_SYMBOLS.items():
        text = re.sub(spelling, symbol, text)
    return text


def price_factor(text: str) -> float | None:
    """None unless the text names the energy or the hundredths: a bare currency leaves the unit open."""
    text = _in_symbols(text)
    # The GR of "GR (EUR/kWh)" is an area, not a coin.
    if whole := _WHOLE_MONEY_PER_ENERGY.search(text):
        text = whole[0]
    energy, hundredths = _PER_ENERGY.search(text), _HUNDREDTHS.search(text)
    if not energy and not ((hundredths and len(hundredths[0]) > 1) or text in ("c", "p", "¢")):
        return None
    return (0.001 if energy and energy[1] == "m" else 1.0) * (0.01 if hundredths else 1.0)


def price_unit_in(prose: str) -> str:
    """The unit in a title or a note, if it names exactly one."""
    text = _in_symbols(prose)
    named = _UNIT_IN_PROSE.findall(text) or [
        word for word in re.findall(r"(?:\bin |[(\[])([^\s)\],.]+)", text) if is_price_unit(word) and "wh" not in word
    ]
    return named[0] if len(set(map(price_factor, named))) == 1 and price_factor(named[0]) else ""


def is_price_unit(text: str) -> bool:
    """Whether the text is nothing but a currency, an energy unit or both."""
    rest = whole = _in_symbols(text)
    for pattern in (_PER_ENERGY, _HUNDREDTHS, _CURRENCY, re.compile(r"\b(per|pro|je|par|por|in)\b")):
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


class LoadUnit(NamedTuple):
    factor: float
    """To kW, or to kWh."""
    is_energy: bool


def load_unit(text: str) -> LoadUnit | None:
    """For a meter's values, which are either a power or the energy of each interval. None for a price's unit."""
    found = re.search(
        r"(/ ?|per )?(?<![a-z])([km]?)w(?:atts?)?(h?)(?![a-z])", _PER_ENERGY.sub(r"\1wh", _in_symbols(text))
    )
    if not found or found[1] or names_money(text):
        return None
    return LoadUnit(_KILOWATTS[found[2] + "w"], bool(found[3]) and "wh/h" not in folded(text))


def _demand_price_factor(text: str) -> float | None:
    power = re.findall(r"(?<![a-z])([km])wa?(?![a-z])", _in_symbols(text))
    return (0.001 if power[-1] == "m" else 1.0) * (0.01 if _HUNDREDTHS.search(folded(text)) else 1.0) if power else None


def _is_demand_price_unit(text: str) -> bool:
    return bool(_demand_price_factor(text)) or (is_price_unit(text) and not price_factor(text))


def _carbon_factor(text: str) -> float | None:
    """To kg per kWh, from such as gCO₂eq/kWh or lb/MWh."""
    found = _CARBON_UNIT.search(_in_symbols(text))
    return _KILOGRAMS[found[1]] * (0.001 if found[2] == "m" else 1.0) if found else None


def _is_only(factors: dict[str, float]) -> Callable[[str], bool]:
    return lambda text: words_of(text).removeprefix("in ") in factors


HOURS = Dimension(tuple(TIME_UNIT_SPELLINGS), _by_last_word(_HOURS), _is_only(_HOURS))
POWER = Dimension(("kW", "W", "MW"), _by_last_word(_KILOWATTS), _is_only(_KILOWATTS))
PRICE = Dimension(("kWh", "MWh", "ct/kWh"), price_factor, is_price_unit)
CARBON = Dimension(("kg/kWh", "g/kWh"), _carbon_factor, lambda text: bool(_CARBON_UNIT.fullmatch(_in_symbols(text))))
DEMAND_PRICE = Dimension(("per kW", "per MW"), _demand_price_factor, _is_demand_price_unit)


def is_known_unit(text: str) -> bool:
    """Also with what it is counted per, as in min/piece."""
    return any(dimension.factor(text) for dimension in (HOURS, POWER, PRICE, CARBON)) or bool(load_unit(text))
