"""Writing a file so that a reader, or a crash, never meets half of it."""

import os
import stat
import sys
import time
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path

from rhfsp_core.system.folders import DRAFTS, new_draft_path, unwritable

_ABANDONED_AFTER_SECONDS = 3600


def write_atomically(path: str | PathLike[str], content: bytes) -> None:
    """Write or replace a file in one step. A replaced file keeps its permissions. Raises InputError."""
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():
            # Such as /dev/stdout, which must be written to and not replaced.
            Path(path).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise unwritable(path, error) from None


def _replace(target: Path, content: bytes) -> None:
    _remove_abandoned_drafts(target.parent)
    draft, earlier = new_draft_path(target.parent), target.stat() if target.exists() else None
    try:
        # The draft of a private file must not be open to others even for a moment.
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if earlier else 0o666)) as file:
            file.write(content)
            file.flush()
            if earlier:
                _give_access_as(earlier, file.fileno())
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _give_access_as(earlier: os.stat_result, descriptor: int) -> None:
    """Copy the group, the owner and the mode, as far as this user and this file system allow."""
    if sys.platform == "win32":
        return
    for owner, group in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    with suppress(OSError):
        os.fchmod(descriptor, stat.S_IMODE(earlier.st_mode))


def _remove_abandoned_drafts(folder: Path) -> None:
    """A program that is killed while it writes cannot remove its own draft."""
    with suppress(OSError):
        for draft in folder.glob(DRAFTS):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                draft.unlink()
