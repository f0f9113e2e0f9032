from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate


class AccountsConfig(AppConfig):
    name = "epro.accounts"

    def ready(self) -> None:
        from epro.accounts import fingerprints

        connection_created.connect(fingerprints.on_connecting)
        post_migrate.connect(fingerprints.on_migrating, sender=self)
