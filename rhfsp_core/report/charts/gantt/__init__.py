"""Gantt charts before and after right-shift."""
