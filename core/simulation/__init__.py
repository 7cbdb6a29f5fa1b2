"""Many states: from a case to yearly records."""
