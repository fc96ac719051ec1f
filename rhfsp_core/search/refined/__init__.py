"""The refined search, which works on single operations."""
