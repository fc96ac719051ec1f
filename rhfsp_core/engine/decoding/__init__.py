"""The paper's decoder, from an order of jobs to a schedule, and the scans over such orders."""
