"""What the commands that import a table share."""

import sys
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from epro.audit.actors import CONSOLE
from epro.commands._answers import add_mapping_arguments, check_bad_rows_path, mapping_from, save_bad_rows
from epro.errors import Refused
from epro.exchange.imports import reading
from epro.exchange.imports.plans import Plan, Source
from epro.exchange.imports.recording import name_import
from epro.exchange.imports.remembered import recall
from epro.exchange.imports.targets import Targets
from epro.studies.staff.access import Access, access_to
from epro.studies.staff.lookup import study_by_key
from instruments.tables import ColumnMapping
from instruments.tables.header import column_key
from instruments.tables.mapping import ALL_ITEMS
from instruments.tables.problems import name_rows, name_some, quote
from instruments.tables.reader import rereadable


class ImportCommand(BaseCommand):
    requires_system_checks: list[str] = []
    verb = "imported"

    def add_arguments(self, parser: ArgumentParser) -> None:
        importing = parser.add_subparsers(dest="action", required=True).add_parser("import", help=self.help)
        importing.description = self.help
        importing.add_argument("study", metavar="STUDY", help="the study's key")
        self.add_import_arguments(importing)
        add_mapping_arguments(importing)
        importing.add_argument(
            "--remembered", action="store_true", help="use the mapping last used for a table with these headings"
        )
        importing.add_argument("--dry-run", action="store_true", help="check the table, and store nothing")
        importing.add_argument("--traceback", action="store_true", help="show where in the code an error arose")

    def add_import_arguments(self, parser: ArgumentParser) -> None:
        raise NotImplementedError

    def run(self, access: Access, source: Source, reading: dict[str, Any], options: dict[str, Any]) -> None:
        raise NotImplementedError

    def handle(self, **options: Any) -> None:
        how = {name: options[name] for name in ("date_order", "encoding", "sheet")}
        access = access_to(CONSOLE, study_by_key(options["study"]))
        with rereadable(sys.stdin.buffer) if options["file"] == "-" else nullcontext(options["file"]) as source:
            self.run(access, source, how, options)

    def import_table(
        self, access: Access, source: Source, targets: Targets, read: Callable[..., Plan], options: dict[str, Any]
    ) -> str:
        """Reads the table as the options say, imports it unless it is a dry run, and returns what was done."""
        how = {name: options[name] for name in ("date_order", "encoding", "sheet")}
        if mapping := self._mapping(access, source, targets, options):
            how["mapping"] = mapping
        if path := options["bad_rows"]:
            check_bad_rows_path(path, options["file"])
        plan = reading.read_plan(partial(read, access, source), leave_out=bool(path), **how)
        if path:  # first, so that nothing is stored if they cannot be kept
            with reading.peek(source, targets, how) as table:
                self._warn(save_bad_rows(table, list(plan.left_out), path))
        elif plan.left_out:
            self._warn(f"Left out: {name_rows(each.row for each in plan.left_out if each.row)}.")
        outcome = self.carry_out(
            plan, self.verb, dry_run=options["dry_run"], name=Path(options["file"]).name.strip("-")
        )
        if not options["dry_run"]:
            reading.remember_mapping(access.study, source, targets, how)
        return outcome

    def _mapping(self, access: Access, source: Source, targets: Targets, options: dict[str, Any]) -> ColumnMapping:
        given = mapping_from(options)
        known = {"", ALL_ITEMS, "arm", *map(column_key, targets.keys)}
        named = [*given.renames.values(), *given.recodes, *given.joins, *given.constants]
        if targets.name != "measures" and (
            unknown := [
                each
                for each in named
                if column_key(each.partition("/")[0]) not in known and column_key(each) not in known
            ]
        ):
            raise Refused(f"Nothing is imported as {unknown[0]!r}. There is: {name_some(targets.keys)}.")
        if not options["remembered"]:
            return given
        with reading.peek(source, targets, options | {"mapping": given}) as table:
            earlier = recall(access.study, targets, table.references).to_json()
        if not any(earlier.values()):
            raise Refused("No mapping is remembered for a table with these headings.")
        return ColumnMapping.from_json({part: earlier[part] | values for part, values in given.to_json().items()})

    def _warn(self, warning: str) -> None:
        self.stderr.write(f"epro: warning: {warning}", str)

    def carry_out(self, plan: Plan, verb: str, *, dry_run: bool, name: str = "") -> str:
        """Carries out the plan unless it is a dry run, and returns a line that says what was done."""
        for warning in plan.warnings:
            self._warn(warning)
        for code, detail, old, new in plan.changes:
            self.stderr.write(f"{code}, {detail}: {quote(old) if old else 'nothing'} to {quote(new)}", str)
        if not dry_run:
            name_import(plan.carry_out(), name.encode(errors="replace").decode())
        changed = f"{plan.changed:,} {'would be ' * dry_run}updated, " * bool(plan.changed)
        counts = f"{plan.new:,} {'would be ' * dry_run}{verb}, {changed}{plan.known:,} already there."
        return f"Dry run: {counts} Nothing was stored." if dry_run else counts
