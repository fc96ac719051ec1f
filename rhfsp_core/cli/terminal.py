"""Faults, tables, progress and signals on a terminal."""

import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

from rhfsp_core.model.errors import Fault

_FLAGS = {
    "price-column": "--column NAME",
    "price-where": "--where COLUMN=VALUE",
    "price-unit": "--unit UNIT",
    "price-stamps": "--stamps start|end",
    "price-timezone": "--timezone ZONE",
}
_MOST_OPTIONS = 300
"""Only the time zones are more."""
_REQUESTS_TO_END = ("SIGTERM", "SIGHUP", "SIGBREAK")


def print_faults(faults: Iterable[Fault], prefix: str = "error") -> None:
    for fault in faults:
        print(f"{prefix}: {fault}", file=sys.stderr)
        if question := fault.question:
            flag = _FLAGS.get(question.key, f'--answer "{question.key}=..."')
            listed = f" One of: {' | '.join(question.options)}" if 0 < len(question.options) <= _MOST_OPTIONS else ""
            print(f"  {question.prompt} Answer with {flag}.{listed}", file=sys.stderr)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    is_numeric = [any(line[column].lstrip("-+")[:1].isdigit() for line in lines[1:]) for column in range(len(header))]
    for line in lines:
        cells = (
            text.rjust(width) if right else text.ljust(width)
            for text, width, right in zip(line, widths, is_numeric, strict=True)
        )
        print("  ".join(cells).rstrip())


@contextmanager
def progress_bar(waiting_text: str) -> Iterator[Callable[[float, str], None]]:
    """The bar is shown on a terminal only."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = (BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task(waiting_text, total=1)
        yield lambda fraction, text: bar.update(task, completed=fraction, description=text)


@contextmanager
def _handling(handler: Callable[[int, object], None], *names: str) -> Iterator[None]:
    """Handle those of the signals that this system has. One that is ignored, as under nohup, stays ignored."""
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    previous = {each: signal.signal(each, handler) for each in numbers if signal.getsignal(each) != signal.SIG_IGN}
    try:
        yield
    finally:
        for number, earlier in previous.items():
            signal.signal(number, earlier)


def tidy_exit() -> AbstractContextManager[None]:
    """Let a request to end unwind the program, so that it removes what it has half written."""
    return _handling(lambda number, _: sys.exit(128 + number), *_REQUESTS_TO_END)


@contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """Ctrl-C or a request to end sets the event, so that work can be saved. A second Ctrl-C ends the program.

    A second request to end does not: `timeout` and service managers send one to the process and one to its group.
    """
    stop = threading.Event()

    def on_ctrl_c(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with _handling(on_ctrl_c, "SIGINT"), _handling(lambda *_: stop.set(), *_REQUESTS_TO_END):
        yield stop
