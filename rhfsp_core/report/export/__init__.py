"""A plan as a workbook fit to print."""
