"""A file's grids. The kind of file is told from its content, since names mislead."""

import re
from os import PathLike
from pathlib import Path

from rhfsp_core.model import limits
from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.delimited import read_delimited
from rhfsp_core.reading.files.grid import SAVE_AS_XLSX, USE_A_TABLE, Grid, Source
from rhfsp_core.reading.files.urdb import is_urdb, read_urdb

_MOST_BYTES = limits.FILE_MEGABYTES * 2**20
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_NOT_READ = {
    rb'\{\s*["}]|\[\s*(?:[\[{\]]|"[^"]*"\s*[,\]]|-?[\d.]+\s*,)': "a JSON file",
    rb"(?:<\?xml.*)?<(?:!doctype html|html|table|head|meta|body|div|style)\b|mime-version:": "a web page (HTML)",
    rb"<\?xml|<!|<[\w:]+(?:\s+xmlns|>\s*<)": "an XML file",
    rb"%PDF": "a PDF file",
    rb"\{\\rtf": "a text document (RTF)",
    rb"PAR1\x15": "a Parquet file",
    rb"SQLite format": "an SQLite database",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a": "a packed archive (.gz, .7z or .rar)",
    rb"\x89PNG|\xd8\xff|GIF8[79]a": "a picture",
}


def load_source(path: str | PathLike[str]) -> Source:
    try:
        with Path(path).open("rb") as file:
            return Source(Path(path).name, file.read(_MOST_BYTES + 1))
    except OSError as error:
        what = f"It cannot be opened: {error.strerror}."
        raise InputError.at(str(path), what, "Check the name, and that no other program has locked it.") from None


def read_grids(source: Source, report: Report) -> list[Grid]:
    name, content = source
    if len(content) > _MOST_BYTES:
        raise InputError.at(name, f"It is larger than {limits.FILE_MEGABYTES} MB.", "Keep only the data for this plan.")
    if not content.strip(b"\x00\t\n\r \xef\xbb\xbf\xff\xfe"):
        raise InputError.at(name, "The file is empty.", "Save or export it again.")
    if content.startswith(_COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError.at(name, "It is protected by a password.", "Save a copy as .xlsx without the password.")
        raise InputError.at(name, "It is in the old Excel format (.xls).", SAVE_AS_XLSX)
    if content.startswith((b"PK\x03", b"PK\x05")):
        # openpyxl is slow to import, and text files do without it.
        from rhfsp_core.reading.files.xlsx import read_xlsx

        return read_xlsx(source, report)
    if is_urdb(content):
        return read_urdb(source, report)
    opening = content[:400].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    for pattern, kind in _NOT_READ.items():
        if re.match(pattern, opening, re.IGNORECASE | re.DOTALL):
            raise InputError.at(name, f"It is {kind}, which is not read.", USE_A_TABLE)
    return [read_delimited(source, report)]
