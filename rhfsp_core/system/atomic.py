"""Writing a file so that a reader, or a crash, never meets half of it."""

import os
import secrets
from os import PathLike
from pathlib import Path

from rhfsp_core.model.errors import InputError


def write_atomically(path: str | PathLike[str], content: bytes) -> None:
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():
            # Such as /dev/stdout, which must be written to and not replaced.
            Path(path).write_bytes(content)
            return
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        remedy = "Check the folder, and close the file if it is open in Excel."
        raise InputError.at(str(path), f"It cannot be written: {error.strerror}.", remedy) from None
    finally:
        if draft.exists():
            draft.unlink()
