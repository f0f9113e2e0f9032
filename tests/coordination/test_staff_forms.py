"""Forms that staff complete: kept from the patient, and waiting on a worklist of their own."""

import re
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.coordination.worklist.progress import completion
from epro.errors import Locked, Refused
from epro.jobs.queue import run_due
from epro.operations.locks import lock_study
from epro.operations.trail.verifying import verify
from epro.outreach.models import Letter, Message
from epro.outreach.scheduler import review_due
from epro.portal.entrance.handovers import hand_over
from epro.responses.entry.answering import save_answers, start_response, submit
from epro.responses.entry.corrections import correct_response
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.mending.moving import Destination, destinations, move_response
from epro.responses.mending.voiding import void_response
from epro.responses.models import Response
from epro.studies.models import Assignment, Participant, Role, Study, Visit
from epro.studies.participants.consent import agree, publish_version
from epro.studies.participants.links import link_path
from epro.studies.participants.status import change_status
from epro.studies.participants.trying import add_test
from epro.studies.schedule.visits import mark_missed
from epro.studies.staff.access import access_to
from tests import cast
from tests.portal.tab import Tab

FORM = {"instrument": "pain_change", "completed_by": "clinician"}
DESIGN = {
    "key": "knee",
    "title": "Knee",
    "arms": [{"key": "one", "name": "One"}, {"key": "two", "name": "Two"}],
    "timepoints": [
        {"key": "baseline", "name": "Baseline", "window_days": 14, "gives": [{"instrument": "mtbq"}, FORM]},
        {"key": "review", "name": "Review", "offset": 30, "window_days": 14, "gives": [FORM]},
        {"key": "final", "name": "Final", "offset": 90, "window_days": 14, "gives": [FORM]},
    ],
}
WORSE, STAFF = {"direction": -1, "degree": 3}, Response.Mode.STAFF


@pytest.fixture
def study(db):
    return cast.make_study(DESIGN, sites=(cast.NORTH, cast.SOUTH), show_results=True)


@pytest.fixture
def surgeon(staff, signed_in):
    return signed_in(staff.clinician)


def started(study, days_ago, code="P-002", **details):
    return cast.make_participant(study, code, start_date=timezone.localdate() - timedelta(days_ago), **details)


def visit_of(person, key="baseline"):
    return person.visits.get(timepoint__key=key)


def begin(user, person, key="baseline"):
    return start_response(actor=user.actor, visit=visit_of(person, key), instrument="pain_change", mode=STAFF)


def fill_in(user, person, key="baseline"):
    response = save_answers(actor=user.actor, response=begin(user, person, key), answers=WORSE, mode=STAFF)
    response = submit(actor=user.actor, response=response, mode=STAFF)
    run_due()
    return response


def waiting(client, **query):
    """The counts of overdue and due, and the visits that are listed."""
    page = client.get("/studies/knee/staff-forms/", query).text
    counts = tuple(int(each) for each in re.findall(r'class="big">(\d+)', page))
    return counts, re.findall(r'"visit-name">(\w+)<', page)


def test_a_locked_study_lists_what_was_left_but_asks_for_none(study, participant, surgeon):
    lock_study(actor=CONSOLE, study=study, reason="For the analysis")
    for page in ("/", "/caseload/", "/studies/knee/staff-forms/"):
        assert "to complete" not in surgeon.get(page).text
    assert waiting(surgeon) == ((0, 1), ["Baseline"])


def test_a_clinician_fills_one_in_from_their_worklist(participant, staff, surgeon):
    assert waiting(surgeon) == ((0, 1), ["Baseline"])
    for page in ("/", "/caseload/"):
        assert "1 staff form to complete" in surgeon.get(page).text
    opened = surgeon.post(f"/studies/knee/visits/{visit_of(participant).pk}/pain_change/staff/")
    tab = Tab(opened["Location"], surgeon)
    assert "Test Patient" in tab.html
    tab.autosave(direction=-1)
    assert participant.responses.get().answers == {"direction": -1}
    Tab(opened["Location"], surgeon).answer(WORSE)
    assert "is complete" in Tab(opened["Location"], surgeon).forward().text
    run_due()
    response = participant.responses.get()
    assert (response.completed_by, response.entered_by, response.mode) == ("clinician", staff.clinician, "staff")
    assert cast.scores(response) == {"change": -3}
    assert waiting(surgeon) == ((0, 0), [])
    assert "by Test clinician" in surgeon.get(f"/studies/knee/participants/{participant.pk}/staff-forms/").text
    assert "Your last change was not saved" in tab.forward(direction=1).text
    assert verify().problems == []
    Response.objects.update(completed_by="")
    assert "differs from the trail in its completed_by" in verify().problems[0]


def test_the_patient_never_meets_it(participant, staff, signed_in):
    link, visit = link_path(participant), visit_of(participant)
    draft = begin(staff.clinician, participant)
    tablet = f"/p/tablet/{hand_over(actor=CONSOLE, visit=visit)}/"
    telephone, coordinator = f"/studies/knee/visits/{visit.pk}/telephone/", signed_in(staff.coordinator)
    for home, client in ((link, Client()), (tablet, Client()), (telephone, coordinator)):
        assert "pain has changed" not in client.get(home).text
        client.post(home, {".start": f"{visit.pk}:pain_change"})
        for step in ("", "question/?id=direction", "review/", "thanks/"):
            assert client.post(f"{home}{draft.pk}/{step}", {"direction": 1}).status_code == 404
    with pytest.raises(PermissionDenied):
        start_response(actor=participant.actor, visit=visit, instrument="pain_change")
    with pytest.raises(PermissionDenied):
        save_answers(actor=participant.actor, response=draft, answers=WORSE)

    fill_in(staff.clinician, participant)
    cast.complete(participant, "mtbq", {})
    assert "pain" not in Tab(f"{link}results/").text.lower()
    assert "questionnaires.ics" not in Tab(link).html


def test_it_neither_starts_the_patients_visit_nor_keeps_it_open(study, participant, staff, surgeon):
    other = started(study, 0)
    fill_in(staff.clinician, other)
    assert visit_of(other).state == Visit.State.PENDING
    cast.complete(participant, "mtbq", {})
    assert visit_of(participant).state == Visit.State.COMPLETE
    assert waiting(surgeon) == ((0, 1), ["Baseline"])
    response = fill_in(staff.clinician, participant)
    void_response(actor=CONSOLE, response=response, reason="Wrong person")
    assert visit_of(participant).state == Visit.State.COMPLETE
    assert waiting(surgeon) == ((0, 1), ["Baseline"])


def test_a_visit_of_staff_forms_alone_sends_nothing_and_is_in_no_rate(study, staff, signed_in, surgeon):
    person, _ = started(study, 35, email="patient@example.org"), started(study, 35, "P-003")
    review_due()
    assert (Message.objects.count(), Letter.objects.count()) == (0, 0)
    assert "Review" not in signed_in(staff.coordinator).get("/studies/knee/worklist/").text
    assert [(each.name, each.expected) for each in completion(access_to(CONSOLE, study))["timepoint"]] == [
        ("Baseline", 2)
    ]
    assert waiting(surgeon)[0] == (2, 2)
    fill_in(staff.clinician, person, "review")
    assert visit_of(person, "review").state == Visit.State.COMPLETE


def test_the_worklist_is_by_site_and_counts_no_test(study, participant, staff, signed_in, surgeon):
    started(study, 20, site="south")
    add_test(actor=CONSOLE, study=study)
    assert waiting(surgeon) == ((1, 1), ["Baseline"] * 3)
    assert waiting(surgeon, site="south") == ((1, 0), ["Baseline"])
    southern = signed_in(cast.make_user("southern", study, Role.CLINICIAN, sites=["south"]))
    assert waiting(southern) == ((1, 0), ["Baseline"])
    Assignment.objects.update(completed_by="")
    assert "Staff forms" not in surgeon.get("/studies/knee/").text


def test_each_role_completes_its_own_and_a_coordinator_types_any_from_paper(study, participant, staff):
    visit = visit_of(participant)
    for user, instrument, mode in [
        (staff.clinician, "mtbq", STAFF),
        (staff.clinician, "mtbq", Response.Mode.TELEPHONE),
        (staff.coordinator, "mtbq", STAFF),
        (staff.coordinator, "pain_change", STAFF),
        (staff.coordinator, "pain_change", Response.Mode.TELEPHONE),
        (staff.analyst, "pain_change", STAFF),
    ]:
        with pytest.raises(PermissionDenied):
            start_response(actor=user.actor, visit=visit, instrument=instrument, mode=mode)
    sheet = Sheet(visit_id=visit.pk, instrument="pain_change", answers=WORSE, completed_on=participant.today())
    [response], _ = enter_sheets(actor=staff.coordinator.actor, study=study, sheets=[sheet], reason="Paper")
    assert (response.completed_by, response.entered_by, response.mode) == ("clinician", staff.coordinator, "paper")


def test_a_clinician_corrects_their_own_alone(study, participant, staff, surgeon):
    own, patients = fill_in(staff.clinician, participant), cast.complete(participant, "mtbq", {})
    colleagues = fill_in(cast.make_user("colleague", study, Role.CLINICIAN), participant, "review")
    for response in (patients, colleagues):
        assert surgeon.get(f"/studies/knee/responses/{response.pk}/correct/").status_code == 403
        with pytest.raises(PermissionDenied):
            correct_response(actor=staff.clinician.actor, response=response, answers={}, reason="No")
    typed = {"item-direction": "-1", "item-degree": "1", "completed_on": own.completed_on, "reason": "A slip"}
    surgeon.post(f"/studies/knee/responses/{own.pk}/correct/", typed | {"revision": own.revision})
    run_due()
    assert cast.scores(own) == {"change": -1}


@pytest.mark.parametrize(
    ("status", "remove_data", "listed"),
    [
        ("died", False, ["Baseline", "Review"]),
        ("lost", False, ["Baseline", "Review"]),
        ("withdrawn", False, ["Baseline"]),
        ("withdrawn", True, []),
    ],
)
def test_what_is_wanted_of_someone_who_left_on_day_five(study, staff, surgeon, status, remove_data, listed):
    person = started(study, 100)
    left = {"status": Participant.Status(status), "on": person.start_date + timedelta(5), "remove_data": remove_data}
    change_status(actor=CONSOLE, participant=person, reason="Told by the ward", **left)
    assert waiting(surgeon)[1] == listed
    if "Review" in listed:
        assert fill_in(staff.clinician, person, "review").is_submitted
    else:
        with pytest.raises(Refused, match="withdrew"):
            begin(staff.clinician, person, "review")


def test_it_needs_consent_but_not_to_the_newest_information(study, participant, staff):
    Study.objects.update(requires_consent=True)
    text = publish_version(actor=CONSOLE, study=study, texts={"en": "First."}).texts.get()
    with pytest.raises(Refused, match="Consent must be recorded"):
        begin(staff.clinician, participant)
    agree(actor=participant.actor, participant=participant, text=text)
    publish_version(actor=CONSOLE, study=study, texts={"en": "Second."}, ask_again=True)
    assert fill_in(staff.clinician, participant).is_submitted


def test_it_is_in_its_own_language_whatever_the_patients(study, staff):
    assert fill_in(staff.clinician, started(study, 0, language="es")).language == "en"


def test_a_form_for_one_arm_is_kept_from_a_clinician_who_may_not_know_arms(study, staff, surgeon):
    person = started(study, 0, arm="one")
    Assignment.objects.filter(instrument="pain_change").update(arm=person.arm)
    assert waiting(surgeon)[0] == (0, 1)
    Study.objects.update(hide_arms=True)
    assert waiting(surgeon) == ((0, 0), [])
    assert "Change in pain" not in surgeon.get(f"/studies/knee/participants/{person.pk}/staff-forms/").text
    with pytest.raises(PermissionDenied):
        begin(staff.clinician, person)


def test_not_done_takes_it_off_the_list_and_a_patients_missed_visit_does_not(study, staff, surgeon):
    person = started(study, 35)
    mark_missed(actor=CONSOLE, visits=[visit_of(person)], reason="No reply")
    assert waiting(surgeon)[1] == ["Baseline", "Review"]
    form = f"/studies/knee/visits/{visit_of(person, 'review').pk}/pain_change/staff/"
    begin(staff.clinician, person, "review")
    surgeon.post(f"{form}not-done/", {"reason": "The operation was cancelled"})
    assert (waiting(surgeon)[1], visit_of(person, "review").state) == (["Baseline"], Visit.State.MISSED)
    surgeon.post(f"{form}wanted/", {"reason": "It went ahead"})
    assert (waiting(surgeon)[1], visit_of(person, "review").state) == (["Baseline", "Review"], Visit.State.PENDING)


def test_its_safety_alert_tells_staff_and_shows_the_patient_nothing(study, participant, staff):
    cast.cover_alerts(study)
    study.alert_rules.create(instrument="pain_change", title="Much worse", when="degree >= 3", safety=True)
    save_answers(actor=staff.clinician.actor, response=begin(staff.clinician, participant), answers=WORSE)
    assert participant.alerts.get().notices.count() == 1
    assert "crisis line" not in Tab(link_path(participant)).html


def test_it_moves_only_to_where_the_same_role_is_asked(participant, staff):
    response = fill_in(staff.clinician, participant)
    Assignment.objects.filter(timepoint__key="final").update(completed_by="")
    review = Destination(participant, visit_of(participant, "review"))
    assert destinations(response, participant) == [review]
    [copy] = move_response(actor=CONSOLE, response=response, to=review, reason="Wrong visit")
    assert (copy.completed_by, copy.entered_by) == ("clinician", staff.clinician)


def test_a_locked_study_takes_none(study, participant, staff, surgeon):
    draft = begin(staff.clinician, participant)
    lock_study(actor=CONSOLE, study=study, reason="Analysis")
    assert "Continue" not in surgeon.get("/studies/knee/staff-forms/").text
    with pytest.raises((Locked, Refused), match="locked"):
        save_answers(actor=staff.clinician.actor, response=draft, answers=WORSE)


def test_a_coordinator_can_try_a_clinicians_form_on_a_test(study, staff):
    assert fill_in(staff.coordinator, add_test(actor=CONSOLE, study=study)).is_submitted


def test_the_summary_does_not_hold_it_against_the_patient(study, surgeon):
    person = started(study, 35)
    summary = surgeon.get(f"/studies/knee/participants/{person.pk}/summary/").text
    assert "Not started at Baseline" in summary
    assert "Change in pain" not in summary


def test_a_site_that_lacks_the_amendment_which_adds_it_is_not_asked(study, surgeon):
    started(study, 0, site="north"), started(study, 0, "P-003", site="south")
    Assignment.objects.filter(instrument="pain_change").update(since=1)
    study.sites.filter(key="north").update(amendment=1)
    assert [waiting(surgeon, site=site)[0] for site in ("north", "south")] == [(0, 1), (0, 0)]
