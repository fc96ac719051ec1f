"""The plant, its plans, and the plain-Python check of one against the other."""
