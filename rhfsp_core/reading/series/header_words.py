"""What the words of a header tell about its column, in the languages of markets, suppliers and meters.

Words that planners' tables have too come from the lexicon. The patterns here add those of markets alone.
"""

import re
from functools import lru_cache
from typing import Literal

from rhfsp_core.workbook.values.lexicon import any_spelling
from rhfsp_core.workbook.values.names import folded, words_of
from rhfsp_core.workbook.values.units import CARBON, load_unit, names_money, price_factor

PRICE_WORD = re.compile(
    r"price|preis|prix|precio|preco|prezzo|prijs|pris|cena|hinta|tariff?|\b(lb?mp|rrp|smp|spp|mcp|pun|rate|spot)\b"
    r"|电价|価格|単価|プライス|가격|цена"
)
_MARKET = re.compile(r"market|markt|mercado|marginal|day ?ahead|intraday|agile|epex|nord ?pool|entso|omie|\beex\b")
_PART = re.compile(
    r"\b(network|grid|distribution|delivery|transmission|supply|generation|energy|commodity|charges?|fees?|tax|taxes"
    r"|vat|levy|levies|duty|surcharges?|margin|markup|adder|rider|adjustment|duos|tnuos|mwst|ust|tva|iva|moms|btw|peaje"
    r"|cargos?|net|netto)\b|netz|entgelt|umlage|steuer|abgabe|aufschlag|nettleie|avgift|skatt|输配|附加|基金"
)
_TOTAL = re.compile(any_spelling("total") + r"|\b(sum|summe|all in|gross|brutto|incl|inkl|ttc)\b|gesamt|合计|合計")
_VOLUME = re.compile(r"volume|demand|load|quantity|menge|consumption|verbrauch")
_SLOT = re.compile(
    any_spelling("hours")
    + r"|hour|\b(he|sp|time|zeit|uhrzeit|tunti|timme|hodina)\b|period|slot|interval|quarter|viertel"
    r"|minut|block|stunde|heure|hora|\bora\b|uur|godzina|时|時|час"
)
_END = re.compile(any_spelling("end") + r"|\b(to|until|bis|he)\b|hourending|intervalend|endtime|settlementdate")
_PUBLICATION = re.compile(
    any_spelling("created")
    + r"|publi|creat|updat|modifi|issued|emitido|emision|emission|emissao|export|download|generated|retriev|print"
    r"|erstellt|veroffentlich|abgerufen|aktualis|\b(stand|as of|run)\b"
)
# The day of delivery in some markets, and the day before it in others.
_TRADING = re.compile(r"\b(auction|trade|trading|handelstag)\b")
_VALIDITY = re.compile(any_spelling("valid") + r"|\b(since|from|until|ab|seit|depuis|desde)\b|起")
_SUMMARY = re.compile(
    r"\b(totals?|sum|summe|gesamt|average|avg|mean|\w*mittel\w*|grundlast|spitzenlast|promedio|durchschnitt|moyenne|medi[ao]|(max|min)(imum|imo)?"
    r"|summary|base(load)?|(off ?)?peak(load)?|rtc|high(est)?|low(est)?)\b|合计|合計|平均|最[高低大小]"
)

Flow = Literal["neither", "export", "limit", "solar", "import", "load"]
"""What a meter's channel measures. `load` is what the site uses, and `import` the part of it that the grid gives."""
_FLOWS: dict[Flow, str] = {
    "neither": r"reac?tiv|reattiv|blind|inducti|capaciti|\bk?va(r|rh|h)?\b|\b(self|eigen|auto ?cons)|cost|voltage"
    r"|\bdc\b|batter|carbon|co2",
    "export": r"export|feed|\bfed\b|einspeis|inje[ck]t|inyec|vertid|excedent|immess|immiss|teruglever|\bto (the )?grid"
    r"|\b(received|sold|returned)\b|上网",
    "limit": r"\blimit|grenze|上限",
    "solar": r"solar|\bpv|photovolta|fotovolta|inverter|wechselrichter|yield|ertrag|erzeugung|generat(ion|ed)"
    r"|generacion|produ(c[tc]ion|ced|ktion|zione|ctie)|prodott|opwek|光伏|发电",
    "import": r"\b(import(ed|s)?|grid|delivered|purchased|levering)\b|bezug|offtake|afname|prelie?v"
    r"|preleva|soutir|下网",
    "load": r"\b(other|load|demand|usage|meter|last|site)\b|consum|consomm|verbrauch|lastgang|zahler|verbruik|forbruk"
    r"|负荷|用电",
}
# A+ and A-, and the same as OBIS codes.
_METER_CODES: dict[Flow, str] = {
    "import": r"\b[ap]\+|\+[ap]\b|(?<![\d.])1\.(5|8|9|29)\.\d",
    "export": r"\b[ap]-(?!\w)|(?<!\w)-[ap]\b|(?<![\d.])2\.(5|8|9|29)\.\d",
}


def says_carbon(text: str) -> bool:
    """Whether it names the carbon of each kWh, and neither a price of carbon nor an amount of it."""
    words = words_of(text)
    is_named = re.search(r"\bcarbon\b|co2|emission", words) and not (names_money(text) or PRICE_WORD.search(words))
    is_per_kwh = CARBON.factor(text) or re.search(r"intensi|fa[ck]tor|^(carbon|co2)$", words)
    return bool(is_named and is_per_kwh)


def says_price(header: str) -> bool:
    if says_carbon(header):
        return False
    is_per_energy = price_factor(header) is not None and not load_unit(header)
    return bool(PRICE_WORD.search(words_of(header))) or names_money(header) or is_per_energy


def says_amount_paid(header: str) -> bool:
    """Whether it is what an interval's energy cost, as a supplier lists it beside the meter's values."""
    return bool(re.search(any_spelling("cost") + r"|\b(amount|betrag)\b", words_of(header))) and "wh" not in folded(
        header
    )


def names_prices(title: str) -> bool:
    """Whether a title or a file's name speaks of prices, or of a market."""
    return bool(PRICE_WORD.search(words_of(title)) or _MARKET.search(words_of(title)))


def says_part_of_price(header: str) -> bool:
    return bool(_PART.search(words_of(header))) and not _says_volume(header)


def says_other_charge(header: str) -> bool:
    """One that is not per kWh, or a count of hours."""
    per = r"(/|\bper |\bpro )\s?(kwa?|kva|day|month|year|tag|monat|jahr)\b"
    is_named = re.search(r"\b(demand|standing|fixed|hours|leistungspreis|grundpreis)\b", words_of(header))
    return bool(is_named or re.search(per, folded(header))) and not price_factor(header)


def says_total(header: str) -> bool:
    return bool(_TOTAL.search(words_of(header))) and not _says_volume(header)


def _says_volume(header: str) -> bool:
    return bool(_VOLUME.search(words_of(header)) or load_unit(header))


def says_slot(header: str) -> bool:
    return bool(_SLOT.search(words_of(header))) and not says_price(header)


def says_end(header: str) -> bool:
    return bool(_END.search(words_of(header)))


def says_publication(header: str) -> bool:
    return bool(_PUBLICATION.search(words_of(header)))


def says_trading(header: str) -> bool:
    return bool(_TRADING.search(words_of(header)))


def says_validity(text: str) -> bool:
    return bool(_VALIDITY.search(words_of(text)))


def says_summary(text: str) -> bool:
    return bool(_SUMMARY.search(words_of(text)))


@lru_cache(maxsize=256)
def flow_named_in(text: str, is_title: bool = False) -> Flow | None:
    """What a header or a register's name says that it measures. In a title, "export" means only a download."""
    flows = list(_FLOWS)[2:] if is_title else _FLOWS
    named = next((flow for flow in flows if re.search(_FLOWS[flow], words_of(text))), None)
    if is_title or named not in (None, "load"):
        return named
    return next((flow for flow, code in _METER_CODES.items() if re.search(code, folded(text))), named)


def says_running_total(header: str) -> bool:
    return bool(re.search(r"total|cumul|kumul|reading|register|stand\b|index|today|daily|tages|累计", words_of(header)))
