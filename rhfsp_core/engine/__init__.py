"""The problem as flat arrays, and the numba kernels that schedule it."""
