"""From the bytes of a file to cells, and from a cell to a value."""
