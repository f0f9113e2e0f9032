"""Reading a summary. The trail records who saw it, as it does for a change."""

from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import F
from django.http import Http404
from django.utils import timezone
from django.utils.text import Truncator

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.documents.pdf import Paper, render_document
from epro.documents.printer import printer
from epro.reports.summary.brief import SHEET_LINES, one_sheet, plain_text
from epro.reports.summary.diaries import DiaryEntry, entries_of
from epro.reports.summary.person import Summary, summarise
from epro.responses.models import Response
from epro.studies.models import Participant
from epro.studies.staff.access import Access, Permission, require
from epro.web.dates import shown_time
from instruments.definition import Instrument, Score

ENTRIES_A_PAGE = 50


@dataclass(frozen=True)
class DiaryPage:
    instrument: Instrument
    scores: list[Score]
    entries: list[DiaryEntry]
    page: Page[Response]


def view_summary(*, actor: Actor, participant: Participant) -> Summary:
    access = require(actor, Permission.READ, participant)
    summary = summarise(participant, access)
    record(actor, reading("summary.viewed", participant, access))
    return summary


def view_diary(*, actor: Actor, participant: Participant, instrument: str, page: str | None) -> DiaryPage:
    access = require(actor, Permission.READ, participant)
    rows = participant.responses.filter(visit=None, instrument=instrument).with_definition()
    rows = rows.order_by(F("completed_on").desc(nulls_first=True), "-occurrence")
    shown = Paginator(rows.prefetch_related("scores"), ENTRIES_A_PAGE).get_page(page)
    if not (responses := list(shown)):
        raise Http404
    definition = responses[0].definition
    scores = [score for score in definition.numeric_scores.values() if not score.supplementary]
    entries = entries_of(responses, scores, identify=access.can(Permission.IDENTIFY))
    record(actor, reading("summary.viewed", participant, access, diary=instrument))
    return DiaryPage(definition, scores, entries, shown)


def print_summary(*, actor: Actor, participant: Participant, paper: Paper = Paper.A4) -> bytes:
    """The whole summary. Call it outside a transaction: on SQLite, one held while printing keeps patients waiting."""
    access = require(actor, Permission.READ, participant)
    pdf = printer.print(summary_document(participant, access, paper)).pdf
    record(actor, reading("summary.printed", participant, access, paper=paper))
    return pdf


def print_one_page(*, actor: Actor, participant: Participant, paper: Paper = Paper.A4) -> bytes:
    """The summary on one sheet, for the notes. Like `print_summary`, it is called outside a transaction."""
    access = require(actor, Permission.READ, participant)
    summary = summarise(participant, access)
    sheets = (one_sheet(summary, lines) for lines in SHEET_LINES)
    drafts = (_document("reports/summary/one_page.html", participant, summary, paper, sheet=each) for each in sheets)
    pdf = printer.print(*drafts).pdf
    record(actor, reading("summary.printed", participant, access, paper=paper, pages=1))
    return pdf


def view_text(*, actor: Actor, participant: Participant) -> str:
    """The summary as plain text, for the notes."""
    summary = view_summary(actor=actor, participant=participant)
    text = plain_text(summary, shown_time(timezone.localtime(timezone=participant.zone)))
    if participant.is_test:
        return f"TEST: not a real participant\n{text}"
    return f"SYNTHETIC DATA: not a real person\n{text}" if participant.study.synthetic else text


def summary_document(participant: Participant, access: Access, paper: Paper, **context: Any) -> str:
    return _document("reports/summary/pdf.html", participant, summarise(participant, access), paper, **context)


def _document(template: str, participant: Participant, summary: Summary, paper: Paper, **context: Any) -> str:
    # Shortened so that the page's margin holds them; the first page has both in full.
    name, study = Truncator(summary.name).chars(50), Truncator(summary.study).chars(100)
    return render_document(
        template,
        {"summary": summary, **context},
        identification=" · ".join(filter(None, [summary.code, name, study])),
        made_at=timezone.localtime(timezone=participant.zone),
        paper=paper,
        synthetic=participant.study.synthetic,
        test=participant.is_test,
    )


def reading(action: str, participant: Participant, access: Access, **details: Any) -> Entry:
    return Entry(action, participant, participant, new={"identified": access.can(Permission.IDENTIFY), **details})
