"""The plant, its plans and results, and their calendars, prices and crews laid out in time."""
