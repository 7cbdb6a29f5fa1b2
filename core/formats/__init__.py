"""Files that Gridwell reads, and their writers where a file must read back the same."""
