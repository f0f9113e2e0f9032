from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError


class RedisCommand(BaseCommand):
    """A process that only an installation with Redis has."""

    def execute(self, *args: Any, **options: Any) -> Any:
        if not settings.REDIS_URL:
            raise CommandError("REDIS_URL is not set. Without Redis, `epro serve` runs the worker and beat itself.")
        return super().execute(*args, **options)
