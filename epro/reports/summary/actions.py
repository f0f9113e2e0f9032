"""Reading a summary. The trail records who saw it, as it does for a change."""

from django.utils import timezone
from django.utils.text import Truncator

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.documents.pdf import Paper, render_pdf
from epro.reports.summary.person import Summary, summarise
from epro.studies.access import Permission, require
from epro.studies.models import Participant


def view_summary(*, actor: Actor, participant: Participant) -> Summary:
    identify = require(actor, Permission.READ, participant).can(Permission.IDENTIFY)
    summary = summarise(participant, identify=identify)
    record(actor, Entry("summary.viewed", participant, participant, new={"identified": identify}))
    return summary


def print_summary(*, actor: Actor, participant: Participant, paper: Paper = Paper.A4) -> bytes:
    """Call it outside a transaction: on SQLite, one held while printing would keep patients waiting."""
    identify = require(actor, Permission.READ, participant).can(Permission.IDENTIFY)
    summary = summarise(participant, identify=identify)
    # Shortened so that the page's margin holds them; the first page has both in full.
    name, study = Truncator(summary.name).chars(50), Truncator(summary.study).chars(100)
    pdf = render_pdf(
        "reports/summary/pdf.html",
        {"summary": summary},
        identification=" · ".join(filter(None, [summary.code, name, study])),
        made_at=timezone.localtime(timezone=participant.zone),
        paper=paper,
        synthetic=participant.study.synthetic,
    )
    record(actor, Entry("summary.printed", participant, participant, new={"identified": identify, "paper": paper}))
    return pdf
