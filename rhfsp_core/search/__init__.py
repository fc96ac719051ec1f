"""The search algorithms, and the archive and budget that they share."""
