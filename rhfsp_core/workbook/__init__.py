"""The workbook's sheets, columns and values. Reading and writing both stand on it."""
