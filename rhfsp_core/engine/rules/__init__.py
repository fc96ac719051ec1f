"""The kernels of the plant's rules, a file for each. Every one is settled at once for a shop that lacks it."""
