from importlib import import_module
from typing import Any

from django.apps import AppConfig
from django.conf import settings
from django.core import checks
from django.utils.module_loading import autodiscover_modules


class JobsConfig(AppConfig):
    name = "epro.jobs"

    def import_models(self) -> None:
        super().import_models()
        import_module("epro.jobs.mail.models")
        import_module("epro.jobs.files.models")

    def ready(self) -> None:
        import_module("epro.jobs.mail.tasks")
        import_module("epro.jobs.files.tasks")
        autodiscover_modules("tasks")
        checks.register(check_redis_url)


def check_redis_url(**_: Any) -> list[checks.Error]:
    """Checks that REDIS_URL names Redis. Celery would take anything else for another broker, and wait for ever."""
    if settings.REDIS_URL and not settings.REDIS_URL.startswith(("redis://", "rediss://", "redis+socket://")):
        return [checks.Error("REDIS_URL must look like redis://HOST:6379/0, or be left unset.", id="jobs.E001")]
    return []
