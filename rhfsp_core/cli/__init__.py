"""The `rhfsp` command. Each command imports what it needs when it runs, so that the others start quickly."""

import io
import sys
from typing import Annotated

import typer

from rhfsp_core import __version__
from rhfsp_core.cli import dashboard, planning, promising, reading, replanning, reporting, simulating, studies, what_if
from rhfsp_core.cli.terminal import print_faults, tidy_exit
from rhfsp_core.model.errors import InputError, NoPlanError

BAD_INPUT, NO_PLAN = 2, 3

app = typer.Typer(
    help="Plan production for a short makespan and a low electricity bill.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command("app", context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(dashboard.start)
app.command()(planning.solve)
app.command()(planning.evaluate)
app.command()(simulating.simulate)
app.command()(replanning.advance)
app.command()(promising.promise)
app.command()(reporting.report)
app.command()(reading.check)
app.command()(reading.prices)
app.command()(what_if.what_if)
app.command()(studies.compare)
app.command()(reading.samples)
app.command()(studies.generate)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"rhfsp {__version__}")
        raise typer.Exit


@app.callback()
def _general_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with tidy_exit():
            app(prog_name="rhfsp")
    except InputError as error:
        print_faults(error.faults)
        sys.exit(BAD_INPUT)
    except NoPlanError as error:
        print(f"No plan: {error}", file=sys.stderr)
        sys.exit(NO_PLAN)
