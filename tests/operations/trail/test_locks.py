import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection, connections, transaction
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.audit.trail import Entry, record
from epro.errors import Locked, Refused
from epro.jobs.mail import outbox
from epro.jobs.mail.models import Mail
from epro.jobs.queue import run_due
from epro.operations.erasure.erasing import erase_identity
from epro.operations.locks import lock_study, unlock_study
from epro.operations.trail.verifying import verify
from epro.outreach.models import Message
from epro.outreach.preferences import set_opt_out
from epro.outreach.scheduler import review_due
from epro.outreach.timetable import contact_barred
from epro.responses.alerts.actions import acknowledge
from epro.responses.entry.answering import save_answers
from epro.responses.entry.corrections import correct_response
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.studies.participants.consent import publish_version
from epro.studies.participants.details import change_details
from epro.studies.participants.links import link_path
from epro.studies.participants.status import change_status
from epro.studies.schedule.visits import mark_missed
from epro.studies.setup.arms import save_arm
from epro.studies.setup.lifecycle import change_state
from tests import cast
from tests.operations.trail.lives import tables, visit_at
from tests.services import smtp_server


def test_no_change_of_any_kind_gets_through(study, person):
    other = cast.make_participant(study, attributes={"doctor": "Doctor"})
    draft, visit, by = cast.start(other, "carer", "t0"), visit_at(person, "t4"), {"actor": CONSOLE}
    sheet = Sheet(visit_id=visit.pk, instrument="carer", answers={"hours": 1}, completed_on=timezone.localdate())
    lock_study(study=study, **by)
    before = tables()
    for change in (
        lambda: record(CONSOLE, Entry("feature.invented", person)),
        lambda: cast.make_participant(study),
        lambda: cast.start(person, "carer", "t4"),
        lambda: save_answers(actor=other.actor, response=draft, answers={"who": "Me"}),
        lambda: enter_sheets(study=study, sheets=[sheet], reason="Paper", **by),
        lambda: correct_response(response=person.responses.first(), answers={"hours": 1}, reason="Slip", **by),
        lambda: change_details(participant=person, details={"name": "New"}, **by),
        lambda: change_status(participant=person, status="lost", reason="Moved", **by),
        lambda: mark_missed(visits=[visit], reason="Away", **by),
        lambda: change_state(study=study, state="closed", **by),
        lambda: save_arm(study=study, key="a", name="A", new=True, **by),
        lambda: publish_version(study=study, texts={"en": "Agree?"}, **by),
    ):
        with pytest.raises(Locked):
            change()
    assert tables() == before


def test_scores_are_finished_first_and_what_must_go_on_goes_on(study, staff):
    person = cast.make_participant(study, attributes={"doctor": "Doctor"})
    response = cast.complete(person, "carer", {"how": "All ways", "hours": 60}, "t0", scored=False)
    lock_study(actor=staff.coordinator.actor, study=study)
    assert cast.scores(response)["doubled"] == 120
    run_due()
    acknowledge(actor=staff.clinician.actor, alert=person.alerts.open().get(), note="Rang them")
    set_opt_out(actor=person.actor, participant=person, opted_out=True)
    cast.make_user("monitor", study, "analyst")
    erase_identity(actor=staff.coordinator.actor, participant=person, reason="They asked")
    assert verify().problems == []


def test_patients_get_a_plain_page_and_no_mail(study, person, client, settings):
    draft = cast.start(person, "carer", "t4")
    lock_study(actor=CONSOLE, study=study)
    reply = client.post(f"{link_path(person)}{draft.pk}/question/", {"who": "Me"}, follow=True)
    assert (reply.status_code, "<form" in reply.text.partition("<main")[2]) == (200, False)
    cast_off = Message.objects.get()
    with smtp_server() as server:
        settings.EMAIL_URL = server.url
        review_due()
        outbox.deliver_due()
    assert Message.objects.get() == cast_off
    assert (cast_off.mail.state, cast_off.mail.cause) == (Mail.State.CANCELLED, "The study is locked.")


def test_staff_are_told_and_unlocking_needs_a_reason(study, staff, signed_in):
    person, client = cast.make_participant(study), signed_in(staff.coordinator)
    for user in (staff.clinician, cast.make_user("northerner", study, "coordinator", sites=["north"])):
        with pytest.raises(PermissionDenied):
            lock_study(actor=user.actor, study=study)
    assert "Locked" in client.post(reverse("audit:lock", args=["care"]), {"reason": "Analysis"}, follow=True).text
    new_link = reverse("coordination:new_link", args=["care", person.pk])
    assert client.post(new_link, {"reason": "Lost"}).status_code == 409
    with pytest.raises(Refused, match="reason"):
        unlock_study(actor=CONSOLE, study=study, reason=" ")
    client.post(reverse("audit:unlock", args=["care"]), {"reason": "A query"})
    assert Event.objects.get(action="study.unlocked").detail.reason == "A query"
    assert client.post(new_link, {"reason": "Lost"}).status_code == 302


def test_a_death_during_a_lock_is_recorded_with_no_invitation_going_out(study, staff, signed_in):
    died, living = (cast.make_participant(study, email="a@example.org", attributes={"doctor": "D"}) for _ in range(2))
    by = {"actor": staff.coordinator.actor}
    lock_study(study=study, **by)
    page = signed_in(staff.coordinator).get(reverse("coordination:participant_status", args=["care", died.pk]))
    assert "first stop their reminders" in page.text
    set_opt_out(participant=died, opted_out=True, **by)
    unlock_study(study=study, reason="To record a death", **by)
    assert [bool(contact_barred(study.participants.get(pk=each.pk))) for each in (died, living)] == [True, False]
    assert change_status(participant=died, status="died", reason="The ward rang", **by).status == "died"


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")
@pytest.mark.parametrize("lock_first", [True, False])
def test_no_change_commits_after_the_lock(transactional_db, study, lock_first):
    person, done, go = cast.make_participant(study), threading.Event(), threading.Event()
    steps = [lambda: record(CONSOLE, Entry("answers.saved", person)), lambda: lock_study(actor=CONSOLE, study=study)]

    def run(step):
        try:
            with transaction.atomic():
                step()
                done.set()
                go.wait(20)
        finally:
            connections.close_all()

    with ThreadPoolExecutor() as pool:
        pool.submit(run, steps[lock_first])
        done.wait(20)
        done.clear()
        second = pool.submit(run, steps[not lock_first])
        wait([second], timeout=0.5)
        waited = not done.is_set()
        go.set()
    assert waited
    assert isinstance(second.exception(), Locked) == lock_first
