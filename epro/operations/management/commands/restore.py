from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from epro.audit.actors import CONSOLE
from epro.operations.backup.contents import Backup
from epro.operations.backup.restoring import restore
from epro.operations.backup.saving import passphrase


class Command(BaseCommand):
    help = "Bring a backup into an empty installation. Its messages are held until an administrator releases them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="a file made by `epro backup`")
        parser.add_argument("--show-keys", action="store_true", help="only print the backup's keys, as lines for .env")

    def handle(self, *, file: Path, show_keys: bool, **_: Any) -> None:
        with file.open("rb") as stream:
            backup = Backup(stream)
            if show_keys:
                self.stdout.write("\n".join(f"{name}={key}" for name, key in backup.keys.items()))
                return
            if passphrase() and not backup.encrypted:
                self.stderr.write("This backup is not encrypted, so the passphrase cannot show who made it.")
            rows = restore(actor=CONSOLE, backup=backup)
        self.stdout.write(
            f"Restored {rows:,} records and the keys, as they were on {backup.made_at:%d %B %Y at %H:%M} UTC.\n"
            "All messages are held until an administrator releases them on the Status page."
        )
