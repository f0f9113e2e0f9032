from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connection


class RedisCommand(BaseCommand):
    """A process that only an installation with Redis has."""

    def execute(self, *args: Any, **options: Any) -> Any:
        if not settings.REDIS_URL:
            raise CommandError("REDIS_URL is not set. Without Redis, `epro serve` runs the worker and beat itself.")
        return super().execute(*args, **options)

    def require_database(self) -> None:
        """Connects once, so wrong keys or a wrong address stop the process now, plainly, and not each job later."""
        connection.ensure_connection()
        connection.close()
