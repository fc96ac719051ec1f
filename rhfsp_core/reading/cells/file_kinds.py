"""A file's grids. The kind of file is told from its content, since names mislead."""

from os import PathLike
from pathlib import Path

from rhfsp_core.model import limits
from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.cells.delimited import read_delimited
from rhfsp_core.reading.cells.grid import SAVE_AS_XLSX, Grid, Source
from rhfsp_core.reading.faults_and_notes import Report

_MOST_BYTES = limits.FILE_MEGABYTES * 2**20
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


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
        from rhfsp_core.reading.cells.xlsx import read_xlsx

        return read_xlsx(source)
    if (
        content.lstrip(b"\xef\xbb\xbf \r\n")[:9]
        .lower()
        .startswith((b"<?xml", b"<html", b"<!doctype", b"<table", b"%pdf"))
    ):
        raise InputError.at(name, "It is a web page, XML or PDF file, not a spreadsheet.", SAVE_AS_XLSX)
    return [read_delimited(source, report)]
