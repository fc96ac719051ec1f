import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SLOW_TO_SAVE = """
import pathlib, threading
try:
    print("ready", flush=True)
    threading.Event().wait()
except KeyboardInterrupt:
    threading.Event().wait(0.7)
    pathlib.Path("saved").touch()
"""


@pytest.fixture
def environment(tmp_path):
    """The module in a project of its own, where pip is not run."""
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    spec = importlib.util.spec_from_file_location("environment", tmp_path / "scripts" / "environment.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.run = lambda *_: None
    return module


@pytest.mark.skipif(os.name == "nt", reason="needs process groups and symbolic links")
def test_start_links_its_python_and_lets_the_server_save_after_ctrl_c(environment, tmp_path, monkeypatch):
    create = environment.venv.create
    monkeypatch.setattr(environment.venv, "create", lambda path, **given: create(path, **given | {"with_pip": False}))
    environment.install()
    assert environment.PYTHON.is_symlink()
    (tmp_path / "streamlit.py").write_text(SLOW_TO_SAVE)
    command = [sys.executable, tmp_path / "scripts" / "start.py"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        assert process.stdout.readline() == "ready\n"
        os.killpg(process.pid, signal.SIGINT)
    assert (process.returncode, (tmp_path / "saved").exists()) == (0, True)


@pytest.mark.parametrize(
    ("system", "machine", "build", "library"),
    [("darwin", "x86_64", "macosx-10.9-universal2", "llvmlite"), ("win32", "ARM64", "win-arm64", "pyarrow")],
)
def test_a_platform_without_wheels_is_told_before_anything_is_installed(
    environment, tmp_path, monkeypatch, system, machine, build, library
):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=library):
        patch.setattr(sys, "platform", system)
        patch.setattr(environment.platform, "machine", lambda: machine)
        patch.setattr(environment.sysconfig, "get_platform", lambda: build)
        environment.install()
    assert not (tmp_path / ".venv").exists()
