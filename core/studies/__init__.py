"""Questions over results: regulation, comparisons, sweeps and single events."""
