"""Names and words as typed, and how two spellings of one name are matched."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import lru_cache

from rhfsp_core.model import limits
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.workbook.values.cells import Cell, ErrorValue, Measure

_ERROR_TEXT = re.compile(r"#(N/A|NV|(DIV/0|VALUE|WERT|REF|BEZUG|NUM|NULL|SPILL)!|NAME\?)")
_SPACES = re.compile("[\t\n\r\x0b\x0c\xa0\u2028\u2029\u202f]")
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x1f\x7f-\x9f\u200b\ufeff\ufffe\uffff\ud800-\udfff]")
_YES = {"yes", "y", "true", "1", "1 0", "x", "ja", "j", "wahr", "oui", "vrai", "si", "verdadero", "vero", "是"}
_TICKS = ("✓", "✔", "☑", "☒", "✅", "√")
_NO = {"no", "n", "false", "0", "0 0", "nein", "falsch", "non", "faux", "falso", "否"}


def shown(cell: Cell) -> str:
    """A cell as a message quotes it."""
    text = plain_text(cell)
    return f"'{text[:60]}…'" if len(text) > 60 else f"'{text}'"


def refuse_error_value(cell: Cell) -> None:
    if cell == ErrorValue(""):
        remedy = "Open the file in Excel and save it, which calculates it. In LibreOffice, press Ctrl+Shift+F9 first."
        raise UnreadableError("The formula has no saved result.", remedy)
    if isinstance(cell, ErrorValue) or (isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell)):
        raise UnreadableError(f"The cell shows the error {cell}.", "Mend the formula, or type the value.")


def plain_text(cell: Cell) -> str:
    if cell is None:
        return ""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", _SPACES.sub(" ", text))).strip()


@lru_cache(maxsize=4096, typed=True)
def name_of(cell: Cell) -> str:
    refuse_error_value(cell)
    name = plain_text(cell)
    if not name or len(name) > limits.NAME_CHARACTERS:
        raise UnreadableError(
            f"{shown(cell)} cannot be a name.", f"Use 1 to {limits.NAME_CHARACTERS} visible characters."
        )
    return name


@lru_cache(maxsize=4096, typed=True)
def folded(cell: Cell) -> str:
    """The same for any letter case, spacing or width of characters."""
    return " ".join(unicodedata.normalize("NFKC", plain_text(cell)).casefold().split())


@lru_cache(maxsize=4096, typed=True)
def words_of(cell: Cell) -> str:
    """For keywords: also the same for any punctuation and accents."""
    text = unicodedata.normalize("NFKD", folded(cell))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c))))


def yes_or_no(cell: Cell) -> bool:
    if folded(cell).rstrip("\ufe0f") in _TICKS:
        return True
    if words_of(cell) not in _YES | _NO:
        raise UnreadableError(f"{shown(cell)} is neither yes nor no.", "Type yes or no.")
    return words_of(cell) in _YES


class KnownNames:
    """Finds a name by any spelling of it, and suggests the nearest for one that is not there."""

    def __init__(self, names: Iterable[str], kind: str, home: str) -> None:
        self._by_key = {folded(name): name for name in names}
        self._kind, self._home = kind, home
        self._suggestions: dict[str, str | None] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_key.values())

    def get(self, cell: Cell) -> str | None:
        return self._by_key.get(folded(cell))

    def nearest(self, cell: Cell, cutoff: float = 0.5) -> str | None:
        key = folded(cell)[:100]
        if key not in self._suggestions and len(self._suggestions) < 200:
            matches = difflib.get_close_matches(key, self._by_key, 1, cutoff)
            self._suggestions[key] = self._by_key[matches[0]] if matches else None
        return self._suggestions.get(key)

    def find(self, cell: Cell) -> str:
        name = name_of(cell)
        # With no names to go by, the fault lies in their own sheet and is reported there.
        if found := self.get(name) if self._by_key else name:
            return found
        hint = f"Did you mean '{nearest}'? " if (nearest := self.nearest(name)) else ""
        raise UnreadableError(
            f"{shown(name)} is not a {self._kind} in {self._home}.",
            f"{hint}Correct the name, or add it to {self._home}.",
        )


def first_few(cells: Iterable[Cell]) -> tuple[str, ...]:
    """Different values of a column, as the planner is shown them."""

    def as_text(cell: Cell) -> str:
        text = f"{shown(cell)[1:-1][:24]} {cell.unit if isinstance(cell, Measure) else ''}".strip()
        return text.removesuffix(":00") if isinstance(cell, datetime) else text

    return tuple(map(as_text, list(dict.fromkeys(cells))[:3]))
