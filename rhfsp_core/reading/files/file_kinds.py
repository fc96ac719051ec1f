"""A file's grids. The kind of file is told from its content, since names mislead."""

import io
import re
import zipfile
from os import PathLike
from pathlib import Path

from rhfsp_core.model import limits
from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.delimited import read_delimited
from rhfsp_core.reading.files.grid import USE_A_TABLE, Grid, Source, damaged, protected
from rhfsp_core.reading.files.other_workbooks import read_binary_workbook, read_ods
from rhfsp_core.reading.files.urdb import is_urdb, read_urdb

_MOST_BYTES = limits.FILE_MEGABYTES * 2**20
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_OTHER_PACKAGES = {"Index/Document.iwa": "an Apple Numbers file", "word/document.xml": "a Word document"}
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
            raise protected(name)
        return read_binary_workbook(source, report)
    if content.startswith((b"PK\x03", b"PK\x05")):
        try:
            return _read_package(source, report)
        except InputError:
            raise
        except Exception as error:  # A damaged file can fail anywhere in zip, XML or openpyxl, with any kind of error.
            raise damaged(name) from error
    if is_urdb(content):
        return read_urdb(source, report)
    opening = content[:400].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    for pattern, kind in _NOT_READ.items():
        if re.match(pattern, opening, re.IGNORECASE | re.DOTALL):
            raise InputError.at(name, f"It is {kind}, which is not read.", USE_A_TABLE)
    return [read_delimited(source, report)]


def _read_package(source: Source, report: Report) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(source.content)) as package:
        if sum(entry.file_size for entry in package.infolist()) > limits.UNPACKED_MEGABYTES * 2**20:
            what = f"Unpacked, it is larger than {limits.UNPACKED_MEGABYTES} MB."
            raise InputError.at(source.name, what, "Copy the tables into a new workbook.")
        names = package.namelist()
        if "xl/workbook.bin" in names:
            return read_binary_workbook(source, report)
        if "content.xml" in names or "encrypted-package" in names:
            return read_ods(source, package, report)
        for telling_part, kind in _OTHER_PACKAGES.items():
            if telling_part in names:
                raise InputError.at(source.name, f"It is {kind}, which is not read.", USE_A_TABLE)
        if "[Content_Types].xml" not in names:
            what = "It is a ZIP archive, not a workbook."
            raise InputError.at(source.name, what, "Unpack it, and use the files inside.")
        # openpyxl is slow to import, and text files do without it.
        from rhfsp_core.reading.files.xlsx import read_xlsx

        return read_xlsx(source, package, report)
