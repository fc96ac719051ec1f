"""Which grid is which sheet, in which layout, and how that is shown to the planner."""
