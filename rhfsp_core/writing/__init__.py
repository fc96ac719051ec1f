"""Workbooks: the export of a plan, and the template."""
