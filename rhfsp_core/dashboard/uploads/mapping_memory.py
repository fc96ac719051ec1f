"""The mappings that the dashboard remembers."""

import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.mapping import MappedTable, mapping_file, read_mapping
from rhfsp_core.system.atomic import write_atomically
from rhfsp_core.system.locations import data_folder

_MOST_TABLES = 200
_lock = threading.Lock()


def _path() -> Path:
    return data_folder() / "mappings.json"


def remembered() -> list[MappedTable]:
    """The newest first. A damaged file only means that the questions are asked again."""
    with suppress(OSError, InputError):
        return read_mapping(Source(_path().name, _path().read_bytes()))
    return []


def remember(mapping: Sequence[MappedTable], in_place_of: Iterable[Sequence[str]]) -> None:
    """`in_place_of` are the headers of tables whose earlier mapping no longer holds. Raises InputError."""
    outdated = set(map(frozenset, in_place_of))
    with _lock:
        earlier = remembered()
        tables = [*mapping, *(table for table in earlier if frozenset(table.headers) not in outdated)]
        if tables != earlier:
            with suppress(OSError):
                _path().parent.mkdir(parents=True, exist_ok=True)
            write_atomically(_path(), mapping_file(tables[:_MOST_TABLES]))
