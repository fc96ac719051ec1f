"""The dashboard: `streamlit run app.py`."""

from rhfsp_core.dashboard.common import frame

frame.navigation().run()
