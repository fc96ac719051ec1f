"""The dashboard: `streamlit run app.py`."""

import streamlit as st

from pages.widgets import frame

st.set_page_config(page_title="RHFSP scheduler", page_icon="⚡", layout="wide")
frame.navigation().run()
