"""An OpenDocument spreadsheet, mended so that calamine passes on what its cells show: errors, units and zeros."""

import io
import re
import zipfile
from html import escape, unescape

from rhfsp_core.reading.files.grid import protected
from rhfsp_core.reading.files.stored_sheets import Area, SheetFacts
from rhfsp_core.workbook.values.units import is_known_unit

UNIT_MARK = "\ue000"
"""It begins a text that stands for a number with the unit that its format shows."""

_TAG = re.compile(r"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*|/)?>")
_SHOWN = re.compile(r"<table:table-cell(\s[^>]*[^/])><text:p>([^<]*)</text:p></table:table-cell>")
_VALUE = re.compile(r'\s(?:office:[\w-]*value|\w+:value-type|table:formula)="[^"]*"')
_UNIT_AFTER_NUMBER = re.compile(r"-?[\d.,\s]+(\D.*)")


def mended_ods(file: str, package: zipfile.ZipFile) -> tuple[bytes, dict[int, SheetFacts]]:
    """Return the mended file, and each sheet's merged cells and hidden rows by its place."""
    manifest = package.read("META-INF/manifest.xml")
    if b"encryption-data" in manifest:
        raise protected(file)
    xml = package.read("content.xml").decode()
    with zipfile.ZipFile(mended := io.BytesIO(), "w") as copy:
        copy.writestr("mimetype", package.read("mimetype"))
        copy.writestr("META-INF/manifest.xml", manifest)
        copy.writestr("content.xml", _SHOWN.sub(_as_shown, xml))
    return mended.getvalue(), dict(enumerate(_facts(xml)))


def _as_shown(cell: re.Match[str]) -> str:
    attributes, text = cell[1], unescape(cell[2])
    number = re.search(r'office:value="([-\d.eE+]+)"', attributes)
    unit = _UNIT_AFTER_NUMBER.fullmatch(text) if number else None
    if number and unit and is_known_unit(unit[1]):
        text = f"{UNIT_MARK}{number[1]} {unit[1].strip()}"
    elif 'value-type="error"' in attributes:
        # LibreOffice's own errors read "Err:502".
        text = text if text.startswith("#") else "#VALUE!"
    elif not (number and re.fullmatch(r"0\d+", text)):
        return cell[0]
    value = f'office:value-type="string" office:string-value="{escape(text)}"'
    return f"<table:table-cell{_VALUE.sub('', attributes)} {value}/>"


def _facts(xml: str) -> list[SheetFacts]:
    sheets: list[SheetFacts] = []
    row = next_row = column = 0
    for tag, attributes in _TAG.findall(xml):
        if tag == "table":
            sheets.append(SheetFacts([], [], []))
            next_row = 0
        elif tag == "table-row":
            row, next_row, column = next_row, next_row + _count(attributes, "rows-repeated"), 0
            if re.search(r'table:visibility="(collapse|filter)"', attributes):
                sheets[-1].hidden_rows.append(row)
        else:
            if "-spanned" in attributes:
                rows, columns = _count(attributes, "rows-spanned"), _count(attributes, "columns-spanned")
                sheets[-1].merged.append(Area(row, column, row + rows - 1, column + columns - 1))
            column += _count(attributes, "columns-repeated")
    return sheets


def _count(attributes: str, name: str) -> int:
    found = re.search(rf'table:number-{name}="(\d+)"', attributes) if name in attributes else None
    return int(found[1]) if found else 1
