from argparse import ArgumentParser
from io import StringIO
from typing import Any

from epro.commands._answers import add_reading_arguments, read_pairs
from epro.exchange.imports.due_dates import due_dates
from epro.exchange.imports.participants import Roll
from epro.exchange.imports.plans import Plan, Source
from epro.exchange.imports.targets import of_participants
from epro.exchange.management.importing import ImportCommand
from epro.studies.staff.access import Access
from instruments.tables import CsvWriter


class Command(ImportCommand):
    help = "Enrol participants from a table, all or none. Prints CSV: each code, and each timepoint's due date."
    verb = "enrolled"

    def add_import_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", metavar="FILE", help="a CSV or XLSX file with code and start_date; - for standard input"
        )
        add = parser.add_argument
        add("--update", action="store_true", help="change the details of those enrolled; it needs only code")
        add("--reason", default="", metavar="TEXT", help="why their details change, for the audit trail")
        add("--map", type=read_pairs, action="extend", default=[], metavar="COLUMN=DETAIL,...", help="rename columns")
        add_reading_arguments(parser)

    def run(self, access: Access, source: Source, reading: dict[str, Any], options: dict[str, Any]) -> None:
        rolls = []

        def read(access: Access, source: Source, **how: Any) -> Plan:
            rolls.append(Roll(access, source, update=options["update"], reason=options["reason"], **how))
            return rolls[-1].plan()

        outcome = self.import_table(access, source, of_participants(access, options), read, options)
        writer = CsvWriter(text := StringIO(), line_end="\n")
        for row in due_dates(rolls[-1]):
            writer.write(row)
        self.stdout.write(text.getvalue())
        self.stderr.write(outcome, str)
