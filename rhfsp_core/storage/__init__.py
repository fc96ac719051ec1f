"""The result file and the saved runs."""
