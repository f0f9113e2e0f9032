from importlib import import_module

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class JobsConfig(AppConfig):
    name = "epro.jobs"

    def import_models(self) -> None:
        super().import_models()
        import_module("epro.jobs.mail.models")

    def ready(self) -> None:
        import_module("epro.jobs.mail.tasks")
        autodiscover_modules("tasks")
