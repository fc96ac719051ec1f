"""A header cell as the words that it is made of, whatever its language and style, and the unit that it names."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.lexicon import SPELLINGS, TIME_UNITS
from rhfsp_core.workbook.values.names import words_of

_WORDS = {
    spelling.replace(" ", ""): word.replace(" ", "")
    for word, others in SPELLINGS.items()
    for spelling in (word, *others.split(","))
    if spelling
}
_BRACKETED = re.compile(r"[(\[{【]([^)\]}】]*)[)\]}】]?")
_WORD_BREAK = re.compile(
    r"(?<=[A-Za-z][a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)"
)
_HAN = re.compile("[\u3400-\u9fff]")
_BY_CHANCE = {"tage", "stage", "count", "base"}
"""Endings of words such as voltage and discount."""
_FOR_EACH = {"te", "each", "ea", "unitaire", "unitario", "单件"}
_CYCLE = re.compile(r"cycle|zyklus|takt|ciclo|cicli|shot|schuss|stroke|节拍|周期")
_PER_CYCLE = re.compile(
    r"(.*) (?:per|pro|je|par|por|a) (cycle|shot|stroke|mou?ld|zyklus|takt|schuss|hub|coup|ciclo|golpe|colpo)"
)
_BEFORE_OF = {"n", "no", "num", "numero", "code", "codigo", "ref", "etat", "statut", "estado", "qte", "de", "la"}
"""After these, OF is an ordre de fabrication or an orden de fabricación."""
_ELIDED = re.compile(r"\b(d|l|dell)['’]", re.IGNORECASE)
_DECISIVE = {"piece", "setup", "wait", "idle", "actual", "max", "hourly", "daily", "cavities"}
"""In brackets, only these change what a header means."""


class Label(NamedTuple):
    words: tuple[str, ...]
    """Those of the lexicon in their plain spelling, and any others as typed."""
    time_unit: str | None = None
    pieces: float = 1.0
    """The 100 of "minutes per 100 pieces"."""
    remark: str = ""
    """What stands in brackets and is not understood."""
    is_per_piece: bool = False
    """It tells the time "per piece" from the quantity "pieces"."""
    is_per_cycle: bool = False
    """It is a machine's cycle, shot or stroke, which may make several pieces."""


@lru_cache(maxsize=8192, typed=True)
def label_of(cell: Cell) -> Label:
    if not isinstance(cell, str) or len(cell) > 120:
        return Label(())
    text = with_whole_kw(unicodedata.normalize("NFKC", cell))
    outside = _BRACKETED.sub(" ", text)
    main = _read(outside if words_of(outside) else text)
    bracketed = " ".join(_BRACKETED.findall(text))
    aside = _read(bracketed)
    decisive = _DECISIVE | {"order"} if re.search(r"/|\bper\b", bracketed) else _DECISIVE
    return Label(
        (*main.words, *(word for word in aside.words if word in decisive)),
        aside.time_unit or main.time_unit,
        max(main.pieces, aside.pieces),
        " ".join(word for word in aside.words if word == "shift" or word not in (*SPELLINGS, "hourly")),
        main.is_per_piece or aside.is_per_piece,
        (main.is_per_cycle or aside.is_per_cycle) and not (main.is_per_piece or aside.is_per_piece),
    )


def with_whole_kw(text: str) -> str:
    """Split as words are, "PowerkW" and "K W" would be watts."""
    return re.sub(r"(?:(?<![A-Za-z])[Kk][ ._-][Ww]|kW)(?![A-Za-z])", " kw", text)


def apart(text: str) -> str:
    """With spaces between the words of "JobClosed" or "Op10"."""
    return _WORD_BREAK.sub(" ", text)


def _read(text: str) -> Label:
    text = apart(re.sub(r"(?<=\d)[,.'](?=\d{3}\b)", "", text))
    typed = words_of(_ELIDED.sub("", text).replace("/", " per ").replace("#", " no ")).split()
    if typed[-1:] == ["of"] and _BEFORE_OF.issuperset(typed[:-1]):
        typed[-1] = "order"
    if typed[-2:-1] in (["a"], ["al"], ["am"]) and _WORDS.get(typed[-1]) == "days":
        typed[-2] = "per"
    if per_cycle := _PER_CYCLE.fullmatch(" ".join(typed)):
        each = _read(per_cycle[1])
        is_count = {*each.words} <= {"piece", "product", "quantity", "cavities", "count", "output", "teile"}
        return Label(("cavities",)) if is_count else each._replace(is_per_cycle=True)
    words = _in_plain_spelling(typed)
    # These are units only where they end the header or stand beside "per": "min wait", "std time", "S/N", "M code".
    if len(words) > 1 and words[1] != "per":
        first = {"min": "minimum", "std": "planned", "num": "count", "n": "count", "no": "count"}
        if typed[0] in ("min", "std") or words[1] in ("machines", "piece", "parallel"):
            words[0] = first.get(typed[0], words[0])
        if typed[0] in ("m", "s", "d"):
            words[0] = typed[0]
    # German joins "Maschinen" to what is said of one machine.
    words = [
        "machine" if word == "machines" and after in ("id", "name", "group", "type", "time", "status") else word
        for word, after in pairwise([*words, ""])
    ]
    kept, unit, pieces = [], None, 1.0
    for before, word in pairwise(["", *words]):
        if before == "per" and word.isdecimal():
            pieces, word = float(word) or 1.0, "piece"
        elif before == "per" and word in TIME_UNITS:
            unit, word = unit or word, "daily" if word == "days" else "hourly"
        elif before == "per" and word in ("product", "panel", "board", "sheet"):
            word = "piece"
        elif word in TIME_UNITS:
            unit = word
        if word != "per" or words == ["per"]:
            kept.append(word)
    # "Pieces per run" counts pieces, and "run per piece" is a time.
    is_divided = "per" in words and "piece" not in words[: words.index("per")]
    is_per_piece = "piece" in kept and (is_divided or not _FOR_EACH.isdisjoint(typed))
    is_per_cycle = "cycles" in kept or any(map(_CYCLE.match, typed))
    return Label(tuple(kept), unit, pieces, "", is_per_piece, is_per_cycle)


def _in_plain_spelling(typed: list[str]) -> list[str]:
    """Several words may be one, as in "work centre", and one may be several, as in "Rüstzeit"."""
    words: list[str] = []
    place = 0
    while place < len(typed):
        runs = (size for size in (4, 3, 2) if place + size <= len(typed))
        size = next((size for size in runs if "".join(typed[place : place + size]) in _WORDS), 1)
        joined = "".join(typed[place : place + size])
        words += _han_words(joined) if _HAN.search(joined) else _compound(joined) or _known_ending(joined)
        place += size
    return [word for word in words if word]


@lru_cache(maxsize=8192)
def _compound(text: str) -> tuple[str, ...]:
    """Empty unless every part is known. German joins them with an s or an n."""
    if text in _WORDS or text in ("hourly", "daily"):
        return (_WORDS.get(text, text),)
    for cut in range(min(len(text) - 2, 24), 2, -1):
        if _WORDS.get(text[:cut]):
            rest = text[cut:]
            for tail in (rest, rest[1:]) if rest[0] in "sn" else (rest,):
                if (len(tail) > 2 or tail in ("id", "nr", "no")) and (words := _compound(tail)):
                    return (_WORDS[text[:cut]], *words)
    return ()


def _known_ending(text: str) -> tuple[str, ...]:
    cut = next((cut for cut in range(3, len(text) - 3) if text[cut:] in _WORDS and text[cut:] not in _BY_CHANCE), None)
    return (text,) if cut is None else (text[:cut], _WORDS[text[cut:]])


def _han_words(text: str) -> tuple[str, ...]:
    words = []
    while text:
        latin = re.match("[a-z]+", text)
        size = latin.end() if latin else next((size for size in (4, 3, 2) if text[:size] in _WORDS), 1)
        words.append(_WORDS.get(text[:size], text[:size]))
        text = text[size:]
    return tuple(words)


def bare_words(cell: Cell) -> str:
    """Return a header's words as they were typed, without what stands in brackets."""
    return words_of(_BRACKETED.sub(" ", unicodedata.normalize("NFKC", str(cell)))) or words_of(cell)
