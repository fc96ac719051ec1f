"""Output files: checked before a search, and never lost after one."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from rhfsp_core.cli.terminal import stop_on_signal
from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.system.atomic import write_atomically
from rhfsp_core.system.folders import probe_folder, unwritable

_KINDS = {
    ".xlsx": "a workbook",
    ".json": "JSON",
    ".csv": "CSV",
    ".tsv": "CSV",
    ".html": "a web page",
    ".htm": "a web page",
    ".pdf": "a PDF",
    **dict.fromkeys((".xls", ".xlsb", ".xlsm", ".ods"), "another kind of workbook"),
}


def named_like(suffix: str) -> Callable[[Path | None], Path | None]:
    """Make an option's callback that refuses a file name whose ending promises another kind of content."""

    def check(path: Path | None) -> Path | None:
        written = _KINDS[suffix]
        if path and _KINDS.get(path.suffix.lower(), written) != written:
            what = f"This writes {written}, but the name says {_KINDS[path.suffix.lower()]}."
            raise InputError.at(str(path), what, f"Name it {path.stem}{suffix}.")
        return path

    return check


def require_writable(*outputs: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse outputs that cannot be written, or that would replace one of `inputs` or each other."""
    files, inputs = [], list(inputs)
    for path in filter(None, outputs):
        if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112 (Path's raises for a name too long)
            raise InputError.at(
                str(path), "It is a folder, or its folder does not exist.", "Name a file in an existing folder."
            )
        try:
            if not is_stream(path.resolve()):
                _try_writing(path.resolve())
                files.append(path)
        except OSError as error:
            raise unwritable(path, error) from None
    for index, path in enumerate(files):
        if any(_is_same_file(path, other) for other in inputs):
            raise InputError.at(str(path), "It is also an input, which would be lost.", "Name another file.")
        if any(_is_same_file(path, other) for other in files[:index]):
            raise InputError.at(str(path), "It is named for two outputs.", "Give each its own file.")


def is_stream(path: Path) -> bool:
    """Whether it is a device or a pipe, such as /dev/stdout."""
    return not path.is_file() and (path.exists() or path.is_relative_to("/proc"))


def _try_writing(path: Path) -> None:
    # Windows refuses this while another program holds the file. Elsewhere even a read-only file can be replaced.
    if path.is_file() and (os.name == "nt" or os.access(path, os.W_OK)):
        path.open("r+b").close()
    probe_folder(path.parent)


def _is_same_file(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return one.samefile(other)
    first, second = os.path.realpath(one), os.path.realpath(other)
    return first == second or (sys.platform in ("win32", "darwin") and first.casefold() == second.casefold())


def write_outputs(outputs: Iterable[tuple[Path, bytes]]) -> None:
    """Write each file. One that cannot be written any more goes under another name, and is raised once all are safe."""
    faults: list[Fault] = []
    with stop_on_signal():
        for path, content in outputs:
            try:
                write_atomically(path, content)
            except InputError as error:
                spare, (fault, *_) = _write_spare(path, content), error.faults
                faults.append(Fault(fault.where, fault.what, f"It was saved as {spare} instead.") if spare else fault)
    if faults:
        raise InputError(faults)


def _write_spare(path: Path, content: bytes) -> Path | None:
    for folder in (path.parent, Path.cwd(), Path.home()):
        with suppress(InputError, OSError):
            numbered = (folder / f"{path.stem} ({number}){path.suffix}" for number in count(2))
            write_atomically(spare := next(each for each in numbered if not each.exists()), content)
            return spare
    return None
