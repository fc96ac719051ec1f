"""Planners' files to a problem: bytes, then cells, then tables."""
