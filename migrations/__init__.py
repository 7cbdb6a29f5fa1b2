"""Alembic revisions. `store.database` applies them whenever a database is opened."""
