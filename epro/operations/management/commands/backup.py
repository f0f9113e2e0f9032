from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from epro.audit.actors import CONSOLE
from epro.operations.backup.saving import back_up, passphrase


class Command(BaseCommand):
    help = "Save everything to one file, while epro runs. EPRO_BACKUP_PASSPHRASE encrypts it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="where to write it")

    def handle(self, *, file: Path, **_: Any) -> None:
        back_up(actor=CONSOLE, path=file)
        care = "It is encrypted." if passphrase() else "It is not encrypted: set EPRO_BACKUP_PASSPHRASE for that."
        self.stdout.write(f"Saved {file} ({file.stat().st_size:,} bytes). {care}")
