"""The dashboard's widgets, a folder for each page. The scripts in pages/ put them together."""
