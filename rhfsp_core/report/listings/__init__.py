"""Tables of figures, for the dashboard, the export and the terminal alike."""
