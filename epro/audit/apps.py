from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.models.signals import post_migrate

from epro.audit import guards


class AuditConfig(AppConfig):
    name = "epro.audit"

    def ready(self) -> None:
        post_migrate.connect(install_guards, sender=self)


def install_guards(using: str, **_: Any) -> None:
    guards.install(connections[using])
