"""rhfsp app."""

import runpy
import sys

import typer

from rhfsp_core.system.locations import dashboard_folder


def start(context: typer.Context) -> None:
    """Open the dashboard. Further options go to streamlit, such as --server.port 8600."""
    # Streamlit reads the .streamlit folder beside the script, so the settings are those of `streamlit run app.py`.
    sys.argv = ["streamlit", "run", str(dashboard_folder() / "app.py"), *context.args]
    runpy.run_module("streamlit", run_name="__main__")
