"""What the words of a header tell about its column, in the languages of markets, suppliers and meters."""

import re

from rhfsp_core.workbook.values.names import folded, words_of
from rhfsp_core.workbook.values.units import load_unit, names_money, price_factor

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
_TOTAL = re.compile(r"\b(total[et]?|totaal|sum|summe|all in|gross|brutto|incl|inkl|ttc)\b|gesamt|合计|合計|总")
_VOLUME = re.compile(r"volume|demand|load|quantity|menge|consumption|verbrauch")
_SLOT = re.compile(
    r"hour|\b(he|hr|h|sp|time|zeit|uhrzeit|tunti|timme|hodina)\b|period|slot|interval|quarter|viertel|minut|block|stunde|heure|hora"
    r"|\bor[ae]\b|uur|godzina|时|時|час"
)
_END = re.compile(r"\b(to|end|ends|ending|until|bis|ende|fin|he)\b|hourending|intervalend|endtime|settlementdate")
_PUBLICATION = re.compile(
    r"publi|creat|updat|modifi|issued|emitido|emision|emission|emissione|emissao|export|download|generated|retriev|print|erstellt|veroffentlich|abgerufen"
    r"|aktualis|\b(stand|as of|run)\b"
)
# The day of delivery in some markets, and the day before it in others.
_TRADING = re.compile(r"\b(auction|trade|trading|handelstag)\b")
_VALIDITY = re.compile(r"\b(valid|effective|since|from|until|ab|seit|gultig|vigente|depuis|desde)\b|起")
_SUMMARY = re.compile(
    r"\b(totals?|sum|summe|gesamt|average|avg|mean|\w*mittel\w*|grundlast|spitzenlast|promedio|durchschnitt|moyenne|medi[ao]|(max|min)(imum|imo)?"
    r"|summary|base(load)?|(off ?)?peak(load)?|rtc|high(est)?|low(est)?)\b|合计|合計|平均|最[高低大小]"
)
_LOADS = {
    "limit_kw": re.compile(r"\blimit|grenze|上限"),
    "solar_kw": re.compile(
        r"solar|\bpv|photovolta|fotovolta|inverter|wechselrichter|yield|ertrag|erzeugung|generation|produc[tc]ion|光伏|发电"
    ),
    "other_kw": re.compile(
        r"\b(other|load|demand|usage|import(ed)?|meter|last|grid|site)\b|consum|consomm|verbrauch|bezug|lastgang|zahler"
        r"|verbruik|forbruk|负荷|用电"
    ),
}
_NO_LOAD = re.compile(r"export|feed|einspeis|reactive|blind|\bk?va(r|rh|h)?\b|\b(self|eigen)|cost|voltage|\bdc\b")


def says_price(header: str) -> bool:
    is_per_energy = price_factor(header) is not None and not load_unit(header)
    return bool(PRICE_WORD.search(words_of(header))) or names_money(header) or is_per_energy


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


def load_named_in(text: str) -> str | None:
    """The column of Forecast that a header or a title speaks of."""
    return next((column for column, words in _LOADS.items() if words.search(words_of(text))), None)


def says_no_load(header: str) -> bool:
    """What a meter or an inverter records besides the active power drawn or made."""
    return bool(_NO_LOAD.search(words_of(header)))


def says_running_total(header: str) -> bool:
    return bool(re.search(r"total|cumul|kumul|reading|register|stand\b|index|today|daily|tages|累计", words_of(header)))
