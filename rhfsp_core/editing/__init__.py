"""Changing a plan by hand. Each change gives a new result, whose `own` plan has been verified."""
