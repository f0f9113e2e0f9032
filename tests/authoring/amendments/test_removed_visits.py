"""What becomes of a visit that the participant's site no longer has."""

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.outreach.models import Call, Letter
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.scope import Scope
from epro.studies.amending.gathering import gather_assignments, gather_removal
from epro.studies.designs import AssignmentDesign
from epro.studies.participants.details import change_details
from epro.studies.participants.links import link_path
from epro.studies.schedule.calendar_file import coming_visits
from epro.studies.schedule.staff_forms import for_patients
from epro.studies.setup.grid import set_assignments
from epro.studies.staff.access import access_to
from tests import cast
from tests.authoring.amendments.trial import SLEEP, add_timepoint, asked, fresh, issue, words

STAFF_FORM = AssignmentDesign(instrument="pain_change", completed_by="clinician")


def move(participant, site):
    participant = fresh(participant)
    details = {"site": participant.study.sites.get(key=site)}
    change_details(actor=CONSOLE, participant=participant, reason="Moved house", details=details)


@pytest.fixture
def late(study, north):
    """A visit that gives the patient a form, and whose staff form has been entered early."""
    set_assignments(
        actor=CONSOLE, study=study, key="week4", gives=[*SLEEP, STAFF_FORM], confirmed=True, accept_stand_in=True
    )
    visit = fresh(north).visits.get(timepoint__key="week4")
    sheet = Sheet(
        visit_id=visit.pk, instrument="pain_change", answers={"direction": 0}, completed_on=timezone.localdate()
    )
    enter_sheets(actor=CONSOLE, study=study, sheets=[sheet], reason="From paper")
    return visit


def test_a_visit_kept_for_its_staff_form_is_promised_to_nobody(study, north, late, desk, client):
    cast.complete(north, "sleep", {"quality": 1})
    assert "next questionnaire opens" in words(client.get(link_path(north), follow=True))
    gather_removal(actor=CONSOLE, study=study, key="week4")
    issue(study, "north")
    assert "next questionnaire opens" not in words(client.get(link_path(north), follow=True))
    assert coming_visits(fresh(north)) == []
    assert late not in for_patients(study, north.visits.all())
    record = desk.get(f"/studies/trial/participants/{north.pk}/")
    assert [status for _, status, _ in record.context["visits"]] == ["complete", "removed"]
    [person] = Reader(Scope(access_to(CONSOLE, study), identifiers=False, arms=True)).people()
    assert [each.state for each in person.visits] == ["complete", "removed"]
    move(north, "south")
    assert coming_visits(fresh(north)) == [late]


def test_a_visit_left_with_only_its_finished_staff_form_is_complete(study, late):
    gather_assignments(actor=CONSOLE, study=study, key="week4", gives=[STAFF_FORM])
    issue(study, "north")
    late.refresh_from_db()
    assert late.state == "complete"


@pytest.mark.parametrize("is_printed", [False, True])
def test_a_letter_or_call_that_only_waits_keeps_no_visit(study, south, is_printed):
    add_timepoint(study)
    issue(study, "north")
    move(south, "north")
    extra = south.visits.get(timepoint__key="week8")
    task = {"study": study, "visit": extra, "round": "1", "day": extra.due_on}
    Letter.objects.create(printed_at=timezone.now() if is_printed else None, **task)
    Call.objects.create(**task)
    move(south, "south")
    assert ("week8" in asked(south)) == is_printed
    assert extra not in for_patients(study, south.visits.all())
