"""Options that several commands share, and the reading that they control."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rhfsp_core.cli.outputs import named_like
from rhfsp_core.cli.terminal import print_faults
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.parameters import ALGORITHM_NAMES
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result
from rhfsp_core.reading.faults_and_notes import Report

_PRICE_PANEL = "Price file"

Files = Annotated[list[Path], Argument(help="One workbook, or one file per sheet.", show_default=False, readable=False)]
Answers = Annotated[
    list[str] | None,
    Option("--answer", metavar="KEY=VALUE", help="Answer a question about the files, or override a setting."),
]
MappingFile = Annotated[
    Path | None, Option(metavar="FILE", help="Read the files with a mapping from the Data page.", readable=False)
]
Prices = Annotated[
    Path | None, Option(help="A market's price download, in place of any Prices sheet.", rich_help_panel=_PRICE_PANEL)
]
Timezone = Annotated[
    str | None,
    Option(help="The zone of price stamps that carry none, such as Europe/Berlin.", rich_help_panel=_PRICE_PANEL),
]
Column = Annotated[
    str | None, Option(help="The price column: part of its header, or its number from 1.", rich_help_panel=_PRICE_PANEL)
]
Where = Annotated[
    list[str] | None,
    Option(metavar="COLUMN=VALUE", help="Use only the rows of one area.", rich_help_panel=_PRICE_PANEL),
]
Unit = Annotated[str | None, Option(help="kWh, MWh or ct/kWh.", rich_help_panel=_PRICE_PANEL)]
Stamps = Annotated[str | None, Option(help="start or end: what each time marks.", rich_help_panel=_PRICE_PANEL)]
Algorithm = Annotated[str, Option(help=f"{', '.join(ALGORITHM_NAMES)}.")]
Seconds = Annotated[float | None, Option(help="Time limit of a search.")]
Iterations = Annotated[int | None, Option(help="Iterations of a search. Alone, it makes a seed repeat exactly.")]
Evaluations = Annotated[int | None, Option(help="Job orders that a search may score.")]
Population = Annotated[int, Option(help="Job orders kept at once.")]
Seed = Annotated[int, Option(help="Start of the random choices.")]
Workers = Annotated[int | None, Option(help="Cores to use. Default: all.")]
JsonOut = Annotated[Path | None, Option("--json", help="Write the result as JSON.", callback=named_like(".json"))]
ExcelOut = Annotated[Path | None, Option("--excel", help="Write a workbook.", callback=named_like(".xlsx"))]


@dataclass(frozen=True)
class Inputs:
    """The files of a problem, and the options that say how to read them."""

    files: Files
    answer: Answers = None
    prices: Prices = None
    timezone: Timezone = None
    column: Column = None
    where: Where = None
    unit: Unit = None
    stamps: Stamps = None
    mapping: MappingFile = None

    @property
    def paths(self) -> list[Path]:
        """Every file that is read."""
        return [*self.files, *filter(None, (self.prices, self.mapping))]

    def new_report(self) -> Report:
        if self.stamps not in (None, "start", "end"):
            raise InputError.at("--stamps", f"'{self.stamps}' is neither start nor end.")
        answers = {}
        for text in self.answer or []:
            key, has_value, value = text.partition("=")
            if not has_value:
                raise InputError.at("--answer", f"'{text}' has no '='.", "Write it as KEY=VALUE.")
            answers[key.strip()] = value.strip()
        given = {
            "timezone": self.timezone,
            "column": self.column,
            "unit": self.unit,
            "stamps": self.stamps,
            "where": "\n".join(self.where or []),
        }
        return Report(answers | {f"price-{name}": value for name, value in given.items() if value})

    def read(self, **settings: str) -> Problem:
        from rhfsp_core.reading.reader import read_files

        report = self.new_report()
        report.answers |= settings
        try:
            return read_files(self.files, self.prices, report, self.mapping)
        finally:
            print_faults(report.notes, "warning")


def read_result(path: Path) -> Result:
    from rhfsp_core.storage.result_file import result_from_json

    try:
        return result_from_json(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError.at(str(path), f"It cannot be read: {error.strerror}.") from None


def with_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of `Inputs` in place of the command's first parameter."""
    shared, (_, *own) = signature(Inputs).parameters, signature(command).parameters.values()

    @wraps(command)
    def gather(**values: Any) -> None:
        command(Inputs(**{name: values.pop(name) for name in shared}), **values)

    parameters = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in (*own, *shared.values())]
    gather.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gather
