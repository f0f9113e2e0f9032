from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from epro.operations.status.findings import CHECKS, findings
from epro.operations.status.readings import Readings


class Command(BaseCommand):
    help = "Say whether each part of epro is working. It fails if one needs attention."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--only", choices=list(CHECKS), help="look at one part")

    def handle(self, *, only: str | None, **_: Any) -> None:
        found = findings(Readings(), only)
        for finding in found:
            self.stdout.write(f"{finding.part}: {finding.text}")
        if troubled := [finding.part for finding in found if finding.well is False]:
            raise CommandError(f"Needs attention: {', '.join(troubled)}.")
