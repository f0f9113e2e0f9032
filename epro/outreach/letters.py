"""Letters with a QR code. They hold personal links, so they are made on request and never stored."""

from collections.abc import Sequence

import segno
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone, translation

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.documents.pdf import Paper, render_pdf
from epro.errors import Refused
from epro.outreach.addresses import address_problem, base_url
from epro.outreach.messages import Tally
from epro.outreach.models import Letter
from epro.outreach.timetable import Timetable, obstacle, with_context
from epro.outreach.wording import long_date, wording_for
from epro.studies.models import Study, Text
from epro.studies.participants.links import link_path
from epro.studies.setup.study_versions import versions_for
from epro.studies.staff.access import Permission, require

MOST_AT_ONCE = 100


def print_letters(
    *, actor: Actor, study: Study, visit_ids: Sequence[int], paper: Paper = Paper.A4, fallback_url: str = ""
) -> tuple[bytes, Tally]:
    """One PDF, with a letter for each participant who may be contacted. Call it outside a transaction."""
    access = require(actor, Permission.COORDINATE, study)
    if len(visit_ids) > MOST_AT_ONCE:
        raise Refused(f"Print at most {MOST_AT_ONCE} letters at a time.")
    if problem := address_problem(fallback_url):
        raise Refused(problem)
    now, tally, versions = timezone.now(), Tally(), versions_for(study.pk)
    due, letters = [], dict[int, str]()
    for visit in with_context(access.with_tests.visits().filter(pk__in=visit_ids)).order_by(
        "participant__code", "closes_on"
    ):
        timetable = Timetable(visit, now)
        if reason := obstacle(visit, timetable.today, versions):
            tally.left_out[reason] += 1
            continue
        due.append(timetable)
        if visit.participant_id not in letters:
            letters[visit.participant_id] = _letter(timetable, base_url(fallback_url))
    if not letters:
        raise Refused(" ".join(["There is no letter to print.", *tally.left_out]))
    pdf = render_pdf(
        "outreach/letters_pdf.html",
        {"letters": letters.values()},
        identification=study.organisation,
        made_at=now,
        paper=paper,
        synthetic=study.synthetic,
        test=all(each.visit.participant.is_test for each in due),
    )
    for timetable in due:
        _note_printed(actor, timetable)
    tally.done = len(letters)
    return pdf, tally


def _letter(timetable: Timetable, base: str) -> str:
    participant, study = timetable.visit.participant, timetable.study
    link = base + link_path(participant)
    wording = wording_for(study, Text.Kind.LETTER, participant.language)
    words = wording.filled(
        name=participant.contact.name, organisation=participant.organisation, closes=timetable.visit.closes_on
    )
    context = {
        "participant": participant,
        "words": words,
        "date": long_date(timetable.today, participant.language),
        "link": link,
        "qr_code": segno.make_qr(link, error="m").svg_data_uri(scale=4),
    }
    with translation.override(participant.language):
        return render_to_string("outreach/letter.html", context)


@transaction.atomic
def _note_printed(actor: Actor, timetable: Timetable) -> None:
    visit = timetable.visit
    participant = visit.participant.locked()
    printed = {"printed_at": timetable.now}
    first = {"study_id": visit.study_id, "day": timetable.today, **printed}
    letter, _ = Letter.objects.update_or_create(printed, first, visit=visit, round=timetable.round)
    record(actor, Entry("letter.printed", participant, letter, new={"visit": visit.key}))
