from django.apps import AppConfig
from django.core import checks

from epro.documents.fonts import check_fonts


class DocumentsConfig(AppConfig):
    name = "epro.documents"

    def ready(self) -> None:
        checks.register(check_fonts, "documents", deploy=True)
