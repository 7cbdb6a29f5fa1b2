"""One module for each page: a layout function and thin callbacks."""
