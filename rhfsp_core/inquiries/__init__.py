"""The kernels through which Python asks the engine's timing about single runs. `analysis/timetable.py` is their door.

They have a package to themselves because a search does not need them, and so should not wait for their compile.
"""
