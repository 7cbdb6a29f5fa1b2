"""Connections to PostgreSQL, with what its own client does and pg8000 leaves out."""
