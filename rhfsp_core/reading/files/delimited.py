"""Cells of a text file with commas, semicolons, tabs or bars between them."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.encodings import decode_text
from rhfsp_core.reading.files.grid import Grid, Source, require_within_limits
from rhfsp_core.workbook.values.cells import Cell

# Of equally good separators the first wins: a comma may also be a decimal mark.
_SEPARATORS = "\t;,|"


def read_delimited(source: Source, report: Report) -> Grid:
    text = re.sub(r"\r\n?", "\n", decode_text(source, report)).replace("\x00", "")
    stated = re.match(r'"?sep=(.)"?\s*?(?=\n)', text, re.IGNORECASE)
    text = text[stated.end() :] if stated else text
    separator = (
        stated[1] if stated and stated[1] not in '" ' else max(_SEPARATORS, key=lambda mark: _regularity(text, mark))
    )
    require_within_limits(source.name, text.count("\n"), 0, text.count(separator))
    # Without the blanks after a closing quote, strict reading can tell a quote that is never closed.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[Cell]] = []
    try:
        for fields in reader:
            rows.append([field.strip() or None for field in fields])
    except csv.Error:
        remedy = "Close or remove the quote, or export the file again."
        raise InputError.at(
            f"{source.name}, row {len(rows) + 1}", 'A quote (") is out of place or never closed.', remedy
        ) from None
    require_within_limits(source.name, 0, max(map(len, rows), default=0), 0)
    return Grid(source.name, None, rows, separator)


def _regularity(text: str, separator: str) -> float:
    """How many of the first lines this separator splits into equally many fields."""
    lines = csv.reader(io.StringIO(text[:100_000]), delimiter=separator, skipinitialspace=True)
    counts = Counter(len(fields) for fields in islice(lines, 200) if len(fields) > 1)
    return max(
        (lines + counts.total() + min(fields, 6) / 10 * (separator != ",") for fields, lines in counts.items()),
        default=0,
    )
