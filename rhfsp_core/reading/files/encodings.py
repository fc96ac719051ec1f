"""The text of a file whose encoding may not be stated."""

import codecs
import re

from rhfsp_core.model.errors import InputError, Question
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source

_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gbk", "cp932", "cp949", "big5", "cp1253", "cp1254", "cp850", "mac_roman")
_SAVE_AS_UTF8 = 'Save it as "CSV UTF-8" or as .xlsx.'
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,12}[\x80-\xff][\x40-\x7a\x80-\xff]{0,40}")
_WESTERN = re.compile(
    r"(?:[A-Za-z]*[À-ÖØ-öø-ÿšžœŠŽ]{1,2}(?![À-ÿ]))+[A-Za-z]*[\[\]_]*|[A-Za-z]*[€£¥¢°µ²³–’\xa0]{1,2}[@-z]*"
)
# Words that head such tables, and that no other code page would spell by chance.
_TELLING_WORDS = re.compile(
    "価格|プライス|時刻|受渡|円/|电价|价格|时间|日期|工序|设备|電價|цена|дата|время|руб|가격|시간|거래", re.IGNORECASE
)
_ENOUGH_TO_JUDGE = 40


def decode_text(source: Source, report: Report) -> str:
    name, content = source
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and content[:400].count(0) > len(content[:400]) / 3:
        encoding = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise InputError.at(name, "The text is damaged or cut short.", _SAVE_AS_UTF8) from None
        text = _decode_legacy(source, report, line=content.count(b"\n", 0, error.start) + 1)
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:2000])) > 3 + len(text[:2000]) / 20:
        raise InputError.at(name, "It is neither a workbook nor text.", "Save the table as .xlsx or .csv.")
    return text


def _decode_legacy(source: Source, report: Report, line: int) -> str:
    """Take a code page where the text leaves little doubt, and say so; otherwise ask."""
    name, content = source
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(content[:1_000_000])))[:200]
    sample, where = b" ".join(words), f"{name}, line {line}"
    readings = {page: sample.decode(page, "replace") for page in _CODE_PAGES if _decodes(content, page)}
    options = tuple(f"{page}: {text[:40]}" for page, text in readings.items())
    question = Question(f"encoding:{name}", f"Which of these spells the names in {name} right?", options)
    if (answer := report.answers.get(question.key, "").partition(":")[0]) in readings:
        return content.decode(answer)
    is_partly_utf8 = any(_decodes(word, "utf-8") and re.search(rb"[A-Za-z][\xc3-\xc5]", word) for word in words)
    page = None if is_partly_utf8 else _likely_page(words, readings)
    if page is None:
        raise InputError.at(where, "The text is not UTF-8, and its encoding is unclear.", _SAVE_AS_UTF8, question)
    report.note(
        where,
        f"The text is not UTF-8. It was read in the encoding {page}, as in '{readings[page][:30]}'.",
        "",
        question,
    )
    return content.decode(page)


def _likely_page(words: list[bytes], readings: dict[str, str]) -> str | None:
    if "cp1252" in readings and all(_WESTERN.fullmatch(word.decode("cp1252")) for word in words):
        return "cp1252"
    if len(telling := [page for page, text in readings.items() if _TELLING_WORDS.search(text)]) == 1:
        return telling[0]
    sample = b" ".join(words)
    if sum(byte > 127 for byte in sample) < _ENOUGH_TO_JUDGE:
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(readings)).best()
    return next((page for page in readings if best and best.coherence > 0.1 and readings[page] == str(best)), None)


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
