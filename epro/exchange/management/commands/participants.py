from argparse import ArgumentParser
from io import StringIO
from typing import Any

from epro.commands._answers import add_reading_arguments
from epro.exchange.imports.due_dates import due_dates
from epro.exchange.imports.participants import Roll
from epro.exchange.imports.plans import Source
from epro.exchange.management.importing import ImportCommand
from epro.studies.staff.access import Access
from instruments.tables import CsvWriter


class Command(ImportCommand):
    help = "Enrol participants from a table, all or none. Prints CSV: each code, and each timepoint's due date."

    def add_import_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", metavar="FILE", help="a CSV or XLSX file with code and start_date; - for standard input"
        )
        add_reading_arguments(parser)

    def run(self, access: Access, source: Source, reading: dict[str, Any], options: dict[str, Any]) -> None:
        roll = Roll(access, source, **reading)
        outcome = self.carry_out(roll.plan(), "enrolled", dry_run=options["dry_run"])
        writer = CsvWriter(text := StringIO(), line_end="\n")
        for row in due_dates(roll):
            writer.write(row)
        self.stdout.write(text.getvalue())
        self.stderr.write(outcome, str)
