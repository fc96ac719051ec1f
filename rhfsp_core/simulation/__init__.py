"""Plans played many times, with times that vary and machines that fail."""
