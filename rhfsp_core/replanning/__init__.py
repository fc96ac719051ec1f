"""From a published plan, and what has happened since, to the problem for the next plan."""
