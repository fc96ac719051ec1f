"""Dated price series, as markets publish them."""
