"""Gridwell's mathematics. Private: programs import `gridwell`."""

VERSION = "0.2.0"
