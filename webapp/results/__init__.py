"""The sections of a results page."""
