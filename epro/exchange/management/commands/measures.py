from argparse import ArgumentParser
from functools import partial
from typing import Any

from epro.commands._answers import add_coding_arguments, add_reading_arguments
from epro.exchange.imports import measures
from epro.exchange.imports.plans import Source
from epro.exchange.imports.targets import of_measures
from epro.exchange.management.importing import ImportCommand
from epro.studies.staff.access import Access


class Command(ImportCommand):
    help = "Record measures that were scored elsewhere, from a table."
    verb = "recorded"

    def add_import_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", metavar="FILE", help="a CSV or XLSX file with code, timepoint and a column for each measure")
        add("--reason", required=True, metavar="TEXT", help="where the values come from, for the audit trail")
        add("--timepoint", default="", metavar="KEY", help="for rows that name none")
        add("--replace", action="store_true", help="overwrite stored values that differ")
        add_coding_arguments(parser)
        add_reading_arguments(parser)

    def run(self, access: Access, source: Source, reading: dict[str, Any], options: dict[str, Any]) -> None:
        given = {name: options[name] for name in ("timepoint", "reason", "replace", "missing")}
        targets = of_measures(access, options)
        self.stdout.write(self.import_table(access, source, targets, partial(measures.read, **given), options))
