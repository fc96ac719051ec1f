"""A grid as a table: its header row, each column's meaning and unit, and typed access to its rows."""
