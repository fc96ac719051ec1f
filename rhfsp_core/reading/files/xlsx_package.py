"""A workbook's XML, trimmed and mended for openpyxl, and what its read-only mode does not tell about each sheet."""

import io
import re
import zipfile

from openpyxl.utils import range_boundaries

from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.files.grid import require_within_limits
from rhfsp_core.reading.files.stored_sheets import Area, SheetFacts

NOT_CALCULATED = "#UNCALCULATED"
_PREFIX = rb"((?:\w{1,9}:)?)"
_MERGED_RANGE = re.compile(rb"mergeCell ref=\"([A-Z]+\d+:[A-Z]+\d+)\"")
_HIDDEN_ROW = re.compile(rb'row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_FORMULA = re.compile(
    rb"<" + _PREFIX + rb"c (r=\"\w+\")([^>]*)><\1f\b[^>]*(?:/>|>[^<]*</\1f>)(?:<\1v ?/>|<\1v>([^<]*)</\1v>)?</\1c>"
)
# openpyxl reads the second form of text several times faster.
_INLINE_TEXT = re.compile(rb't="inlineStr"><is><t(?: [^>]*)?>([^<]*)</t></is>'), rb't="str"><v>\1</v>'
_EMPTY_CELL = re.compile(rb"<c r=\"\w+\" s=\"\d+\"(?: t=\"n\")? ?(?:/>|></c>)")
# Print titles and areas are defined names, and openpyxl fails on one that has lost its target.
_DEFINED_NAMES = re.compile(rb"<" + _PREFIX + rb"definedNames>.*</\1definedNames>", re.DOTALL)
# East Asian and Thai built-in formats, which openpyxl takes for plain numbers, and their Western likes. Some are a date
# in one country and a time in the next; read as a date, a value below 1 still comes out as a time.
_WESTERN_FORMATS = {
    **dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 75), 81], 14),
    **dict.fromkeys([32, 33, *range(75, 81)], 22),
}


def opened_package(file: str, original: zipfile.ZipFile) -> tuple[io.BytesIO, dict[str, SheetFacts]]:
    """The mended workbook, and the facts of each sheet by its path in the package."""
    mended, facts = io.BytesIO(), {}
    with zipfile.ZipFile(mended, "w") as copy:
        parts = [name for name in dict.fromkeys(original.namelist()) if name.endswith((".xml", ".rels"))]
        book = b"".join(original.read(name) for name in parts if name.endswith("workbook.xml"))
        if b"purl.oclc.org/ooxml/spreadsheetml" in book:
            what = "It is a Strict Open XML spreadsheet (Strict OOXML), which is not read."
            raise InputError.at(file, what, 'Save it again with the type "Excel Workbook (.xlsx)".')
        awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(1|true)"|calcCompleted="(0|false)"', book))
        for name in parts:
            xml = original.read(name)
            if b"sheetData>" in xml:
                merged = [_area(found.decode()) for found in _MERGED_RANGE.findall(xml, xml.rfind(b"sheetData>"))]
                xml, zeros = _with_formulas_marked(_slimmed(xml), awaits_calculation)
                hidden = [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)] if b"hidden=" in xml else []
                facts[name] = SheetFacts(merged, hidden, zeros)
            else:
                require_within_limits(file, 0, 0, xml.count(b"<") // 4)
                xml = _with_western_formats(xml) if name.endswith("styles.xml") else _DEFINED_NAMES.sub(b"", xml)
            # openpyxl undoes this one escape itself, after which the text behind it would pass for another.
            copy.writestr(name, xml.replace(b"_x005F_", b"_x005f_"))
    return mended, facts


def _area(reference: str) -> Area:
    left, top, right, bottom = range_boundaries(reference)
    return Area(top - 1, left - 1, bottom - 1, right - 1)


def _slimmed(xml: bytes) -> bytes:
    """Without formatted but empty cells, or anything after the last value."""
    prefix = (re.search(rb"<" + _PREFIX + rb"sheetData", xml) or [b"", b""])[1]
    last_value = max(xml.rfind(b"</" + prefix + tag) for tag in (b"v>", b"is>", b"f>"))
    last_tag = b"</" + prefix + b"row>" if last_value >= 0 else b"sheetData>"
    cut = xml.find(last_tag, max(0, last_value)) + len(last_tag)
    xml = _EMPTY_CELL.sub(b"", xml[:cut]) + b"</%bsheetData></%bworksheet>" % (prefix, prefix)
    return re.sub(*_INLINE_TEXT, xml)


def _with_formulas_marked(xml: bytes, awaits_calculation: bool) -> tuple[bytes, list[str]]:
    """Programs that cannot calculate store no result, or store 0 for all and ask Excel to calculate on opening."""
    if b"f>" not in xml:
        return xml, []
    results = {formula[2]: formula[4] for formula in _FORMULA.finditer(xml) if formula[4]}
    zeros = [reference[3:-1].decode() for reference, result in results.items() if result in (b"0", b"0.0")]
    all_zero = len(zeros) == len(results)

    def marked(formula: re.Match[bytes]) -> bytes:
        prefix, reference, attributes, result = formula.groups()
        # A text formula whose result is empty has an empty value. One without any value was never calculated.
        is_empty_text = b't="str"' in attributes and re.search(rb"<(\w+:)?v\b", formula[0])
        if (all_zero and awaits_calculation) if result else not is_empty_text:
            return b'<%bc %b t="e"><%bv>%b</%bv></%bc>' % (
                prefix, reference, prefix, NOT_CALCULATED.encode(), prefix, prefix
            )  # fmt: skip
        return formula[0]

    is_doubtful = not all_zero if awaits_calculation else all_zero and len(zeros) > 1
    return _FORMULA.sub(marked, xml), zeros if is_doubtful else []


def _with_western_formats(styles: bytes) -> bytes:
    spelled_out = {int(number) for number in re.findall(rb'numFmt [^>]*?numFmtId="(\d+)"', styles)}
    likes = {number: like for number, like in _WESTERN_FORMATS.items() if number not in spelled_out}
    return re.sub(rb'(?<=numFmtId=")\d+', lambda found: b"%d" % likes.get(int(found[0]), int(found[0])), styles)
