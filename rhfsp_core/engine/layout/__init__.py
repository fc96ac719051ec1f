"""From a problem to the arrays of a `Shop`."""
