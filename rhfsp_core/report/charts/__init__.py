"""Plotly figures. They suit light and dark pages, and escape every name that a user typed."""
