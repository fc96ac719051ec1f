"""From each table to its part of the problem."""
