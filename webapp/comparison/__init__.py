"""The sections of the comparison page."""
