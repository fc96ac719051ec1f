"""Runs the kernels as plain Python, on arrays that refuse every index and slice out of their bounds.

numba's own bounds checks would need a second compile of everything, and they let negative indices pass.
"""

import sys

import numpy as np
from numba.extending import is_jitted


class Checked:
    """An array or a record. Numbers come out as Python's, which are as wide as the kernels take them to be."""

    def __init__(self, data):
        object.__setattr__(self, "data", data)

    def __len__(self):
        return len(self.data)

    def __iter__(self):
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index):
        return checked(self.data[self._within_bounds(index)])

    def __setitem__(self, index, value):
        self.data[self._within_bounds(index)] = unchecked(value)

    def __getattr__(self, name):
        return self.data.shape if name == "shape" else checked(self.data[name])

    def __setattr__(self, name, value):
        self.data[name] = value

    def _within_bounds(self, index):
        for part, length in zip(index if isinstance(index, tuple) else (index,), self.data.shape, strict=False):
            if isinstance(part, slice):
                assert all(edge is None or 0 <= edge <= length for edge in (part.start, part.stop)), (part, length)
            else:
                assert 0 <= part < length, (part, length)
        return index


def checked(value):
    if isinstance(value, np.ndarray | np.void):
        # The state of the random numbers must overflow as a uint64 does.
        return value if value.dtype == np.uint64 else Checked(value)
    if isinstance(value, tuple):
        return getattr(type(value), "_make", tuple)(map(checked, value))
    return value.item() if isinstance(value, np.generic) else value


def unchecked(value):
    return value.data if isinstance(value, Checked) else value


def interpret_kernels(monkeypatch):
    """The order annealer stays compiled, since it is written in LLVM's own vectors."""
    depth = [0]

    def interpreted(function):
        def call(*arguments):
            depth[0] += 1
            try:
                with np.errstate(over="ignore"):
                    return function(*(map(checked, arguments) if depth[0] == 1 else arguments))
            finally:
                depth[0] -= 1

        return call

    for name, module in list(sys.modules.items()):
        if name.startswith(("rhfsp_core.engine", "rhfsp_core.search")) and "order_annealing" not in name:
            for attribute, value in list(vars(module).items()):
                if is_jitted(value) and "order_annealing" not in value.py_func.__module__:
                    monkeypatch.setattr(module, attribute, interpreted(value.py_func))
