"""Output files: checked before a search, and never lost after one."""

import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.system.atomic import write_atomically


def require_writable(*outputs: Path | None) -> None:
    for path in filter(None, outputs):
        if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112 (Path's raises for a name too long)
            raise InputError.at(
                str(path), "It is a folder, or its folder does not exist.", "Name a file in an existing folder."
            )
        try:
            _try_writing(path.resolve())
        except OSError as error:
            remedy = "Close it if it is open in Excel, or name another file."
            raise InputError.at(str(path), f"It cannot be written: {error.strerror}.", remedy) from None


def _try_writing(path: Path) -> None:
    if path.is_file():
        # Windows refuses this while another program holds the file. Elsewhere even a read-only file can be replaced.
        if os.name == "nt" or os.access(path, os.W_OK):
            path.open("r+b").close()
    elif path.exists() or path.is_relative_to("/proc"):
        return  # A device or a pipe, such as /dev/stdout.
    tempfile.TemporaryFile(dir=path.parent).close()


def write_outputs(outputs: Iterable[tuple[Path, bytes]]) -> None:
    """One that cannot be written any more goes under another name. That is raised once all are safe."""
    faults: list[Fault] = []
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
