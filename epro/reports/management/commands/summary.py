from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from epro.audit.actors import CONSOLE
from epro.documents.pdf import Paper
from epro.errors import Refused
from epro.reports.summary.actions import print_summary
from epro.responses.results.scoring import score_responses
from epro.studies.staff.lookup import participant_by_code, study_by_key


class Command(BaseCommand):
    help = "Write a participant's summary as a PDF."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("study", metavar="STUDY", help="the study's key")
        parser.add_argument("code", metavar="CODE", help="the participant's code")
        parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.pdf", help="where to write it")
        papers = [paper.value for paper in Paper]
        parser.add_argument("--paper", type=str.lower, choices=papers, default="a4", help="page size (default: a4)")

    def handle(self, *, study: str, code: str, output: Path, paper: str, **_: Any) -> None:
        try:
            participant = participant_by_code(study_by_key(study), code)
            # No worker may be running, and scoring twice changes nothing.
            if waiting := set(participant.responses.submitted().filter(scored_at=None).values_list("pk", flat=True)):
                score_responses(waiting)
            pdf = print_summary(actor=CONSOLE, participant=participant, paper=Paper(paper))
        except Refused as error:
            raise CommandError(str(error)) from None
        try:
            output.write_bytes(pdf)
        except OSError as error:
            raise CommandError(f"Cannot write {output}: {error.strerror}.") from None
