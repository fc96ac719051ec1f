"""The project's own virtual environment, made with nothing but Python."""

import hashlib
import os
import platform
import subprocess
import sys
import sysconfig
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*arguments: str) -> None:
    """Run the environment's Python in the project's folder, and end with it if it fails."""
    process = subprocess.Popen([PYTHON, *arguments], cwd=ROOT)
    while process.returncode is None:
        # Ctrl-C reaches the child too, and it needs time to save. subprocess.call would kill it after 0.25 s.
        with suppress(KeyboardInterrupt):
            process.wait()
    if process.returncode:
        sys.exit(process.returncode)


def missing_wheel() -> str | None:
    """Why this Python cannot install the dependencies, if that is known."""
    if sys.platform == "darwin" and platform.machine() == "x86_64":
        return (
            "This Python is for Intel Macs, and llvmlite, which compiles the search, is not published for them. On a"
            " Mac with an Apple chip, use a Python for arm64. On an Intel Mac, run this on another computer, or in a"
            " Linux virtual machine."
        )
    if sysconfig.get_platform() == "win-arm64":
        return (
            "This Python is for Windows on ARM, and pyarrow, which the dashboard needs, is not published for it."
            " Install the x64 (64-bit) Python, which Windows 11 on ARM runs too, and start again with that."
        )
    return None


def install(extra: str = "") -> None:
    """Does nothing if the same dependencies were installed before."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Python 3.11 or later is needed; this is {sys.version.split()[0]}.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()[:12]
    done = ROOT / ".venv" / f"installed-{extra}-{wanted}"
    if done.exists():
        return
    if reason := missing_wheel():
        sys.exit(reason)
    print("Installing into .venv. This takes a minute or two, once.", flush=True)
    if not any((ROOT / ".venv").glob("installed-*")):
        # A copied Python may not find its library: uv's on macOS does not.
        venv.create(ROOT / ".venv", with_pip=True, symlinks=os.name != "nt")
    run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".[{extra}]" if extra else ".")
    done.touch()
