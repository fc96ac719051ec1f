"""Finding out whether a folder can be written, and what to do if it cannot."""

import errno
import os
import secrets
from pathlib import Path

from rhfsp_core.model.errors import InputError

DRAFTS = ".rhfsp-*.tmp"


def new_draft_path(folder: Path) -> Path:
    return folder / DRAFTS.replace("*", secrets.token_hex(6))


def probe_folder(folder: Path) -> None:
    """Make and remove one file in the folder. Raises OSError if that fails.

    `tempfile` is of no use here: on Windows it takes a refusal for a clash of names, and tries again almost for ever.
    """
    probe = new_draft_path(folder)
    probe.touch(exist_ok=False)
    probe.unlink(missing_ok=True)


def unwritable(path: str | os.PathLike[str], error: OSError) -> InputError:
    """The fault for a file that could not be written, with the remedy for its cause."""
    return InputError.at(str(path), f"It cannot be written: {error.strerror}.", _remedy(path, error))


def _remedy(path: str | os.PathLike[str], error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "Make room on that disk, or name a file on another."
    if error.errno in (errno.ENAMETOOLONG, errno.EINVAL, errno.EISDIR):
        return "Give the file another name."
    try:
        probe_folder(Path(os.path.realpath(path)).parent)
    except (FileNotFoundError, NotADirectoryError):
        return "Name a file in an existing folder."
    except OSError:
        return "Its folder does not allow writing. Name a file in another folder."
    return "Close it if it is open in Excel, or name another file."
