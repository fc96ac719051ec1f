"""What the planner says has happened since, and the state of the floor that follows from it."""
