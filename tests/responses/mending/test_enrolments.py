import pytest
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.coordination.worklist.progress import completion, flow_charts
from epro.errors import Refused
from epro.operations.erasure.erasing import erase_identity
from epro.operations.trail.verifying import verify
from epro.outreach.models import Message
from epro.outreach.scheduler import review_due
from epro.responses.alerts.actions import acknowledge
from epro.responses.alerts.rules import save_rule
from epro.responses.entry.answering import save_answers
from epro.responses.mending.enrolments import mark_in_error, restore_enrolments
from epro.responses.mending.moving import move_response
from epro.studies.designs import designs
from epro.studies.models import Block, Participant, Study
from epro.studies.participants.codes import change_code, former_holders
from epro.studies.participants.links import link_path
from epro.studies.participants.status import change_status
from epro.studies.setup.sites import remove_site
from epro.studies.setup.timepoints import remove_timepoint
from epro.studies.staff.access import access_to
from tests import cast
from tests.responses.mending.papers import exported, keyed, phq, place


def mark(person, by):
    return mark_in_error(study=person.study, participant_ids=[person.pk], **by)


def restore(person, by):
    return restore_enrolments(study=person.study, participant_ids=[person.pk], **by)


def test_it_leaves_every_list_and_comes_back_as_it_was(study, ann, bob, staff, signed_in, by):
    keyed(ann, phq(2))
    change_status(participant=ann, status=Participant.Status.LOST, **by)
    assert (mark(ann, by), mark(ann, by)) == ([ann.pk], [])
    assert exported(study) == {"B-2": {}}
    assert completion(access_to(CONSOLE, study))["timepoint"][0].counts.total() == 1
    assert "Enrolled: 1;" in flow_charts(access_to(CONSOLE, study))[0][1]
    client = signed_in(staff.coordinator)
    for name in ("participants", "worklist"):
        assert "A-1" not in client.get(reverse(f"coordination:{name}", args=["mood"])).text
    assert "Ann" not in signed_in(staff.clinician).get(reverse("caseload:list"), {"q": "Ann"}).text.split("</form>")[-1]
    assert signed_in(staff.analyst).get(reverse("reports:summary", args=["mood", ann.pk])).status_code == 404
    with pytest.raises(Refused, match="Restore the enrolment first"):
        change_status(participant=ann, status=Participant.Status.ACTIVE, **by)
    restore(ann, by)
    assert exported(study) == {"A-1": {"baseline": 16}, "B-2": {}}
    ann.refresh_from_db()
    assert (ann.status, ann.status_on, ann.standings.exists()) == ("lost", ann.today(), True)


def test_the_link_and_invitations_stop_until_it_is_restored(study, ann, client, by, time_machine):
    time_machine.move_to(ann.enrolled_at.replace(hour=13))
    mark(ann, by)
    review_due()
    assert (client.get(link_path(ann)).status_code, Message.objects.count()) == (404, 0)
    restore(ann, by)
    review_due()
    assert (client.get(link_path(ann)).status_code, Message.objects.count()) == (200, 1)


def test_a_page_that_was_open_stores_nothing_but_still_alerts(ann, client, by):
    draft = save_answers(actor=ann.actor, response=cast.start(ann, "phq9"), answers={f"q{n}": 0 for n in range(1, 9)})
    page = client.get(f"{link_path(ann)}{draft.pk}/", follow=True).request
    mark(ann, by)
    reply = client.post(f"{page['PATH_INFO']}?{page['QUERY_STRING']}", {"q9": "2"}, follow=True)
    assert all(words in reply.text for words in ("This link does not work", "crisis line"))
    assert ("q9" in ann.responses.get().answers, ann.alerts.open().get().safety) == (False, True)


def test_an_open_safety_alert_stays_in_view_until_acknowledged(study, ann, staff, signed_in, by):
    save_rule(actor=CONSOLE, study=study, instrument="phq9", title="High", when="total > 10")
    keyed(ann, phq(2, q9=1), scored=False)
    mark(ann, by)
    assert exported(study) == {}  # and the job that was waiting has run
    [alert], client = ann.alerts.open(), signed_in(staff.clinician)
    page = reverse("alerts:alert", args=["mood", alert.pk])
    for url in (reverse("caseload:list"), reverse("alerts:list", args=["mood"])):
        assert page in client.get(url).text
    for url in (page, reverse("reports:summary", args=["mood", ann.pk])):
        assert "made in error" in client.get(url).text
    acknowledge(actor=staff.clinician.actor, alert=alert, note="Rang her")
    assert "A-1" not in client.get(reverse("caseload:list")).text
    restore(ann, by)
    assert "High" in [each.title for each in ann.alerts.open()]


def test_its_code_can_be_used_again_and_its_answers_moved_to_the_new_record(study, ann, by):
    response = keyed(ann, phq(1))
    mark(ann, by)
    again = cast.make_participant(study, "A-1")
    [copy] = move_response(response=response, to=place(again), **by)
    with pytest.raises(Refused, match="enrolled in error"):
        move_response(response=copy, to=place(ann), **by)
    with pytest.raises(Refused, match="The code A-1 has since been given"):
        restore(ann, by)
    change_code(participant=ann, code="A-1b", **by)
    restore(ann, by)
    assert exported(study) == {"A-1": {"baseline": 8}, "A-1b": {}}


def test_a_randomised_participant_keeps_their_allocation_and_their_place_in_the_flow_chart(db):
    plan = designs()["ppmq"].model_dump() | {"randomisation": {"block_sizes": [2]}}
    study, by = cast.make_study(plan), {"actor": CONSOLE, "reason": "Not eligible"}
    first = cast.make_participant(study)
    mark(first, by)
    assert len(Block.objects.get().remaining) == 1
    second = cast.make_participant(study)
    first.refresh_from_db()
    assert {first.arm.key, second.arm.key} == {"new", "usual"}
    charts = dict(flow_charts(access_to(CONSOLE, study)))
    assert "Enrolled: 2; In follow-up: 1;" in charts["Everyone"]
    assert [name for name, chart in charts.items() if "in error: 1" in chart] == ["Everyone", first.arm.name]
    assert verify().problems == []


def test_it_follows_the_schedule_keeps_its_site_and_can_be_erased(study, bob, by):
    mark(bob, by)
    remove_timepoint(actor=CONSOLE, study=Study.objects.get(), key="third", confirmed=True)
    assert (study.timepoints.count(), bob.visits.count()) == (2, 2)
    with pytest.raises(Refused, match="it has participants"):
        remove_site(actor=CONSOLE, study=study, key="south")
    erase_identity(actor=CONSOLE, participant=bob, reason="Never agreed")
    assert Participant.everyone.get().contact.name == ""


def test_a_changed_code_keeps_the_link_and_is_still_found(study, ann, bob, staff, signed_in, client, by):
    keyed(ann, phq(1))
    with pytest.raises(Refused, match="B-2 is already in use"):
        change_code(participant=ann, code="B-2", **by)
    with pytest.raises(Refused, match="one line"):
        change_code(participant=ann, code="C\n3", **by)
    change_code(participant=ann, code=" C-3 ", **by)
    assert exported(study) == {"B-2": {}, "C-3": {"baseline": 8}}
    assert client.get(link_path(ann)).status_code == 200
    assert former_holders(access_to(CONSOLE, study), ["A-1", "B-2"]) == {"A-1": [ann]}

    def found():
        reply = signed_in(staff.coordinator).get(reverse("coordination:participants", args=["mood"]), {"q": "A-1"})
        return [row.record.code for row in reply.context["table"].paginated_rows]

    assert found() == ["C-3"]
    change_code(participant=bob, code="A-1", **by)
    assert found() == ["A-1", "C-3"]
