from argparse import ArgumentParser
from functools import partial
from typing import Any

from epro.commands._answers import add_coding_arguments, add_reading_arguments, check_renames, mapping_from
from epro.exchange.imports import responses
from epro.exchange.imports.plans import Source
from epro.exchange.imports.targets import of_responses
from epro.exchange.management.importing import ImportCommand
from epro.studies.staff.access import Access


class Command(ImportCommand):
    help = "Enter paper answers from a table, and score them. Stored answers are never overwritten."
    verb = "entered and scored"

    def add_import_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add(
            "timepoint",
            metavar="TIMEPOINT",
            help="its key; KEY.N for the Nth visit of one that repeats; all for the one each row names",
        )
        add("instrument", metavar="INSTRUMENT", help="the key of an instrument given then")
        add("file", metavar="FILE", help="a CSV or XLSX file with code and the items; - for standard input")
        add("--reason", required=True, metavar="TEXT", help="why they are entered this way, for the audit trail")
        add_coding_arguments(parser)
        add_reading_arguments(parser)

    def run(self, access: Access, source: Source, reading: dict[str, Any], options: dict[str, Any]) -> None:
        targets = of_responses(access, options | {"mapping": mapping_from(options)})
        if targets.instrument:
            check_renames(options["map"], targets.keys, targets.instrument)
        given = {name: options[name] for name in ("timepoint", "instrument", "reason", "missing")}
        self.stdout.write(self.import_table(access, source, targets, partial(responses.read, **given), options))
