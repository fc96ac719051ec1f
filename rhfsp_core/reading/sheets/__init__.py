"""From grids of cells to tables, and from each table to its part of the problem."""
