"""Work that is due: rows in the database, which Celery workers are nudged to claim and run."""
