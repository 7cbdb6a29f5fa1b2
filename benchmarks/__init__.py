"""Measurements of speed and memory, and validation that is too long for the tests."""
