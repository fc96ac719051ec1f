"""Priorities in words, as the weights of an hour's lateness, and those in numbers or letters as levels."""

import re

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import folded, shown, words_of

# Yes and no answer a header such as "Rush".
_WORDS = {
    0.25: "lowest,very low,sehr niedrig,tres basse,muy baja,molto bassa",
    0.5: "low,l,minor,niedrig,gering,basse,bas,faible,baja,bajo,bassa,basso,低",
    1.0: (
        "normal,medium,m,no,n,false,nein,non,med,standard,regular,routine,"
        "default,not urgent,mittel,normale,moyenne,moyen,media,medio,"
        "中,普通,正常,一般"
    ),
    2.0: "high,h,important,major,hoch,wichtig,haute,haut,elevee,alta,alto,importante,高,重要",
    4.0: (
        "urgent,yes,y,x,true,ja,oui,si,rush,hot,expedite,express,asap,very high,"
        "dringend,eilig,eil,eilauftrag,sehr hoch,urgente,tres haute,"
        "muy alta,molto alta,紧急,加急,急"
    ),
    8.0: "critical,highest,very urgent,emergency,super hot,kritisch,sofort,critique,critica,critico,特急",
}
_WEIGHTS = {word: weight for weight, words in _WORDS.items() for word in words.split(",")}


def _word(cell: Cell) -> str:
    """Without the rank in "1 - High", and without the word priority."""
    return re.sub(r"^p?\d+ | \d+$| prio\w*$| lot$", "", words_of(cell))


def is_priority(cell: Cell) -> bool:
    return _word(cell) in _WEIGHTS


def level_of(cell: Cell) -> int | None:
    """The place of a priority such as 2, P2 or B in its scale."""
    found = re.fullmatch(r"(?:p|prio ?)?([0-9]{1,6})(?:[.,]0+)?|([a-z])", folded(cell))
    return None if not found else int(found[1]) if found[1] else ord(found[2]) - ord("a") + 1


def priority_weight(cell: Cell) -> float:
    if not is_priority(cell):
        raise UnreadableError(f"{shown(cell)} is not a priority.", "Use low, normal, high, urgent or critical.")
    return _WEIGHTS[_word(cell)]
