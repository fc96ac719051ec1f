"""Building a problem in Python, without files."""
