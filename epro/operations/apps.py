from importlib import import_module

from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "epro.operations"

    def ready(self) -> None:
        import_module("epro.operations.backup.tasks")
        import_module("epro.operations.status.tasks")
