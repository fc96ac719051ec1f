"""rhfsp check, prices and samples."""

import json
import sys
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Annotated

from typer import Argument

from rhfsp_core.cli import options
from rhfsp_core.cli.terminal import print_faults
from rhfsp_core.model.errors import InputError
from rhfsp_core.system.atomic import write_atomically
from rhfsp_core.system.locations import samples_folder


@options.with_inputs
def check(inputs: options.Inputs) -> None:
    """Print the problem as understood, as JSON."""
    from rhfsp_core.workbook.plain_form import as_understood

    sheets = as_understood(inputs.read())
    rows = {
        name: ",".join(f"\n  {json.dumps(row, ensure_ascii=False)}" for row in sheet) for name, sheet in sheets.items()
    }
    print("{\n" + ",\n".join(f' "{name}": [{text}]' for name, text in rows.items()) + "\n}")


def prices(
    files: Annotated[list[Path], Argument(help="A market's price downloads.", show_default=False, readable=False)],
    timezone: options.Timezone = None,
    column: options.Column = None,
    where: options.Where = None,
    unit: options.Unit = None,
    stamps: options.Stamps = None,
    answer: options.Answers = None,
) -> None:
    """Print a price series as understood, as CSV, per kWh."""
    from rhfsp_core.reading.reader import grids_in
    from rhfsp_core.reading.series.series import read_series

    report = options.Inputs(files, answer, None, timezone, column, where, unit, stamps).new_report()
    grids = grids_in(files, report)
    series = read_series(grids, None, None, report) if grids else None
    print_faults(report.notes, "warning")
    if series is None:
        raise InputError(report.faults)
    iso = lru_cache(2)(lambda moment: datetime.fromtimestamp(moment, series.zone).isoformat())
    sys.stdout.write(
        "from,to,price\n" + "".join(f"{iso(start)},{iso(end)},{price}\n" for start, end, price in series.intervals)
    )


def samples(folder: Annotated[Path, Argument(help="Where to put them.")] = Path()) -> None:
    """Copy the sample workbooks and the template into a folder. Files that are there already are kept."""
    from rhfsp_core.report.template import template_workbook

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError.at(str(folder), f"The folder cannot be made: {error.strerror}.") from None
    contents = {path.name: path.read_bytes() for path in sorted(samples_folder().glob("*.xlsx"))}
    for name, content in (contents | {"template.xlsx": template_workbook()}).items():
        if is_new := not (folder / name).exists():
            write_atomically(folder / name, content)
        print(f"{'wrote' if is_new else 'kept '} {folder / name}")
