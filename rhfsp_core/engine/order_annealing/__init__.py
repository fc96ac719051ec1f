"""Annealing the order of jobs. It sees few rules, and only supplies starting points."""
