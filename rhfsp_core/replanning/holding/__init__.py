"""What the next plan holds in place: pins, queue-time limits and the published plan itself."""
