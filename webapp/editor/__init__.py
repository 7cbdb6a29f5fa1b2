"""The scenario form."""
