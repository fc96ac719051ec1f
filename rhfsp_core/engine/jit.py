"""How kernels are compiled and cached.

Kernels are built without numba's runtime (`_nrt=False`). That drops reference counting from every call, and makes
an allocation in a kernel a compile error.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from rhfsp_core.system.folders import probe_folder
from rhfsp_core.system.locations import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def writable_cache(package: str = "engine") -> str | None:
    """The folder for the kernels of one of our packages, or None where none can be written."""
    # numba misses edits to a callee in another file, so the folder is named after all the sources that kernels call.
    homes = {Path(__file__).parent, Path(__file__).parents[1] / package}
    sources = b"".join(path.read_bytes() for home in sorted(homes) for path in sorted(home.rglob("*.py")))
    sources += __file__.encode() + sys.version.encode() + numba.__version__.encode()
    folder = cache_folder() / f"kernels-{hashlib.sha256(sources).hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe_folder(folder)
    except OSError:
        return None
    _remove_cut_files(folder)
    return str(folder)


def _remove_cut_files(folder: Path) -> None:
    """A crash or a full disk can leave a cache file empty or cut short, and numba would fail on it at every start."""
    for path in folder.rglob("*.nb[ic]"):
        with suppress(OSError):
            with path.open("rb") as file:
                file.seek(max(0, path.stat().st_size - 1))
                is_whole = file.read() == pickle.STOP
            if not is_whole:
                path.unlink()


def _compiled(function: Function, **options: bool | str) -> Function:
    dispatcher = numba.njit(function, **_OPTIONS, **options)
    # Left alone, numba compiles a callee again for every literal and every width of integer passed to it.
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: template_for(tuple(map(_widened, args)), keywords)
    return cast(Function, dispatcher)


def _widened(argument_type: Any) -> Any:
    return numba.int64 if isinstance(argument_type, numba.types.Integer) else numba.types.unliteral(argument_type)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk where possible."""
    ours, _, module = function.__module__.partition(".")
    folder = writable_cache(module.partition(".")[0] if ours == "rhfsp_core" else "engine")
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or previous
    try:
        return _compiled(function, cache=folder is not None)
    finally:
        numba.config.CACHE_DIR = previous


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _compiled(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Like `inner`, but always merged into its callers: passing the shop's arrays costs more than a small body."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def pasted(function: Function) -> Function:
    """For a large function with one caller. It is compiled only there, which shortens the first start."""
    return _compiled(function, inline="always")
