"""The dashboard's pages, one script each."""
