from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.template.defaultfilters import pluralize

from epro.operations.trail.verifying import verify


class Command(BaseCommand):
    help = "Verify the audit trail, and the stored answers against it. Prints a digest to keep elsewhere."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", choices=["verify"])
        parser.add_argument("--digest", default="", help="from an earlier run: finds events that have gone since")

    def handle(self, *args: Any, digest: str, **options: Any) -> None:
        verdict = verify(digest=digest)
        for problem in verdict.problems:
            self.stderr.write(problem, str)
        if verdict.found:
            listed = f", of which {len(verdict.problems):,} are listed" * (verdict.found > len(verdict.problems))
            raise CommandError(
                f"The trail does not verify: {verdict.found:,} problem{pluralize(verdict.found)}{listed}."
            )
        self.stdout.write(f"The trail is sound: {verdict.events:,} events. The stored answers and scores match it.")
        if digest:
            self.stdout.write("Every event that the given digest covers is still there.")
        self.stdout.write(f"Digest: {verdict.digest}")
        self.stdout.write("Keep it away from this server, and give it to a later run with --digest.")
