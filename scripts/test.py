"""Set up, a browser included, and run the tests: python scripts/test.py [pytest options]"""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from environment import PYTHON, install, run


def install_browser() -> None:
    """Debian's Chromium where it can be had, since that brings its libraries along; otherwise Playwright's own."""
    if os.environ.get("RHFSP_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome"):
        return
    if (
        Path("/etc/debian_version").exists()
        and os.geteuid() == 0
        and platform.freedesktop_os_release()["ID"] == "debian"
    ):
        subprocess.check_call(["apt-get", "update", "-qq"])
        subprocess.check_call(["apt-get", "install", "-qq", "chromium"], stdout=subprocess.DEVNULL)
    elif subprocess.call([PYTHON, "-m", "playwright", "install", "chromium"]):
        sys.exit("No browser could be installed. Install Chromium or Chrome, and set RHFSP_BROWSER to its path.")


install("dev")
install_browser()
# Compiled here, or else each worker and each server would do it at once.
run("-m", "tests.compile_kernels")
# Tests are dealt out in order, so the slow browser tests start first, on one worker. `-n 0` runs all in one process.
run("-m", "pytest", "-n", "2", "--dist", "worksteal", *sys.argv[1:])
