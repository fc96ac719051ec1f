"""Where the dashboard, the samples, saved runs and compiled kernels live."""

import os
from pathlib import Path

import platformdirs


def dashboard_folder() -> Path:
    """The folder of app.py: inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "_dashboard" if (package / "_dashboard").is_dir() else package.parent


def samples_folder() -> Path:
    return dashboard_folder() / "sample_data"


def data_folder() -> Path:
    return Path(os.environ.get("RHFSP_HOME") or platformdirs.user_data_dir("rhfsp", appauthor=False))


def cache_folder() -> Path:
    return Path(os.environ.get("RHFSP_CACHE") or platformdirs.user_cache_dir("rhfsp", appauthor=False))
