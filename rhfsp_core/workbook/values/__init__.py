"""From a cell to a value, and back."""
