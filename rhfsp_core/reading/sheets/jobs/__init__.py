"""Jobs and Routes, in the long and the wide layout."""
