"""Outages, load and wind over one year."""
