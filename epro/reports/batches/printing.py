from collections.abc import Collection, Iterator

from django.db import transaction

from epro.audit.trail import record
from epro.documents.pdf import Paper
from epro.documents.press import print_documents
from epro.errors import Refused
from epro.jobs.files.models import JobFile
from epro.jobs.files.store import writing
from epro.jobs.queue import report_progress
from epro.jobs.registry import HEAVY, job
from epro.reports.files.orders import order_file, ordered
from epro.reports.summary.actions import reading, summary_document
from epro.studies.staff.access import Access, Permission

# Every page stays in memory, at about 5 MB, until the PDF is written.
MOST, MOST_WITH_ANSWERS = 40, 15


@transaction.atomic
def order_batch(*, access: Access, participant_ids: Collection[int], paper: Paper, answers: bool) -> JobFile:
    access.require(Permission.READ)
    wanted = sorted(set(participant_ids))
    most, holding = (MOST_WITH_ANSWERS, "One PDF with every answer") if answers else (MOST, "One PDF")
    if not 1 <= len(wanted) <= most:
        raise Refused(f"{holding} holds from 1 to {most} participants; you ticked {len(wanted)}.")
    if access.readable_participants().filter(pk__in=wanted).count() < len(wanted):
        raise Refused("One of these participants is not at your sites, or withdrew their data. Choose them again.")
    return order_file(
        print_batch,
        access=access,
        title=f"Summaries of {len(wanted)} participants" if len(wanted) > 1 else "Summary of one participant",
        name=f"{access.study.key}-summaries.pdf",
        content_type="application/pdf",
        participant_ids=wanted,
        paper=paper,
        answers=answers,
    )


@job("reports.batch", queue=HEAVY, max_attempts=2)
def print_batch(*, file_id: int, participant_ids: list[int], paper: str, answers: bool) -> None:
    file, access = ordered(file_id)
    if file.is_complete:
        return
    rows = access.readable_participants().filter(pk__in=participant_ids).select_related("site", "arm", "contact")
    participants = list(rows.order_by("code"))
    if len(participants) < len(participant_ids):
        raise Refused("One of the participants is no longer at your sites, or withdrew their data. Choose them again.")

    def documents() -> Iterator[str]:
        for done, participant in enumerate(participants):
            report_progress(done, len(participants))
            yield summary_document(participant, access, Paper(paper), batch=True, without_answers=not answers)
        report_progress(len(participants), len(participants))

    pdf = print_documents(documents()).pdf
    with writing(file) as stream:
        stream.write(pdf)
        # Before the file can be downloaded, so that no reading is ever missing from the trail.
        entries = (reading("summary.printed", each, access, paper=paper, file=file.pk) for each in participants)
        record(access.actor, *entries)
