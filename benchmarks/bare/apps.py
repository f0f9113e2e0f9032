from django.apps import AppConfig
from django.conf import settings


class Bare(AppConfig):
    name = "benchmarks.bare"

    def ready(self) -> None:
        # Only now, as allauth refuses to load without its own.
        settings.MIDDLEWARE = []
