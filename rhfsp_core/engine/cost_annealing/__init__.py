"""Simulated annealing on start times and machines."""
