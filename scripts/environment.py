"""The project's own virtual environment, made with nothing but Python."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*arguments: str) -> None:
    """Run the environment's Python in the project's folder, and end with it if it fails."""
    if status := subprocess.call([PYTHON, *arguments], cwd=ROOT):
        sys.exit(status)


def install(extra: str = "") -> None:
    """Does nothing if the same dependencies were installed before."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Python 3.11 or later is needed; this is {sys.version.split()[0]}.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()[:12]
    done = ROOT / ".venv" / f"installed-{extra}-{wanted}"
    if done.exists():
        return
    print("Installing into .venv. This takes a minute or two, once.", flush=True)
    if not any((ROOT / ".venv").glob("installed-*")):
        venv.create(ROOT / ".venv", with_pip=True)
    run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".[{extra}]" if extra else ".")
    done.touch()
