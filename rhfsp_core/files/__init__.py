"""Reading planners' files (cells, then tables, then a problem) and writing workbooks and results."""
