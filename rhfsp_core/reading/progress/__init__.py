"""Files that say how far the work of a known plan has come."""
