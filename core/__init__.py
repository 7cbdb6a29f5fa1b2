"""Gridwell's mathematics. Private: programs import `gridwell`."""

VERSION = "0.1.0"
