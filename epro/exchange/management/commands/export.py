from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from epro.audit.actors import CONSOLE
from epro.errors import Refused
from epro.exchange.exports.actions import export_to, remarks_on
from epro.exchange.exports.formats import FORMATS
from epro.responses.extracts.scope import scope_of
from epro.studies.staff.access import access_to
from epro.studies.staff.lookup import study_by_key


class Command(BaseCommand):
    help = "Export a study's answers and scores."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        files = ", ".join(name for name, each in FORMATS.items() if each.suffix)
        add("study", metavar="STUDY", help="the study's key")
        add("--format", dest="format_name", type=str.lower, choices=FORMATS, default="csv", help="(default: csv)")
        add("-o", "--output", type=Path, required=True, metavar="PATH", help=f"a folder or .zip; a file for {files}")
        add("--identifiers", action="store_true", help="include names, contact details and identifying answers")
        add("--no-arms", action="store_true", help="leave out which arm each participant is in")

    def handle(self, *, study: str, format_name: str, output: Path, identifiers: bool, no_arms: bool, **_: Any) -> None:
        try:
            scope = scope_of(access_to(CONSOLE, study_by_key(study)), identifiers=identifiers, arms=not no_arms)
            written = export_to(scope=scope, format_name=format_name, path=output)
        except Refused as error:
            raise CommandError(str(error)) from None
        except OSError as error:
            raise CommandError(f"Cannot write {output}: {error.strerror or error}.") from None
        self.stdout.write(f"Wrote {written}")
        for remark in remarks_on(scope, format_name):
            self.stderr.write(f"Warning: {remark}")
