"""The dashboard: `streamlit run app.py`."""

from pages.widgets import frame

frame.navigation().run()
