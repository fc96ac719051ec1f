"""Many independent runs: what-if scenarios and comparisons of algorithms."""
