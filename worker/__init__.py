"""Celery workers that turn stored runs into batches of records."""
