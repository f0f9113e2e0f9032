"""What the commands that import a table share."""

import sys
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from epro.audit.actors import CONSOLE
from epro.exchange.imports.plans import Plan, Source
from epro.studies.staff.access import Access, access_to
from epro.studies.staff.lookup import study_by_key


class ImportCommand(BaseCommand):
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        importing = parser.add_subparsers(dest="action", required=True).add_parser("import", help=self.help)
        importing.description = self.help
        importing.add_argument("study", metavar="STUDY", help="the study's key")
        self.add_import_arguments(importing)
        importing.add_argument("--dry-run", action="store_true", help="check the table, and store nothing")
        importing.add_argument("--traceback", action="store_true", help="show where in the code an error arose")

    def add_import_arguments(self, parser: ArgumentParser) -> None:
        raise NotImplementedError

    def run(self, access: Access, source: Source, reading: dict[str, Any], options: dict[str, Any]) -> None:
        raise NotImplementedError

    def handle(self, **options: Any) -> None:
        source = sys.stdin.buffer if options["file"] == "-" else options["file"]
        reading = {name: options[name] for name in ("date_order", "encoding", "sheet")}
        self.run(access_to(CONSOLE, study_by_key(options["study"])), source, reading, options)

    def carry_out(self, plan: Plan, verb: str, *, dry_run: bool) -> str:
        """Carries out the plan unless it is a dry run, and returns a line that says what was done."""
        for warning in plan.warnings:
            self.stderr.write(f"epro: warning: {warning}", str)
        if not dry_run:
            plan.carry_out()
        counts = f"{plan.new:,} {'would be ' * dry_run}{verb}, {plan.known:,} already there."
        return f"Dry run: {counts} Nothing was stored." if dry_run else counts
