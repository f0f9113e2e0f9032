from datetime import date

from epro.audit.models import Event
from epro.operations.locks import lock_study
from epro.studies.designs import designs
from epro.studies.models import Study
from tests import cast
from tests.coordination.entry.typist import post_and_confirm

FORM = {"code": "001017", "start_date": "2027-03-04", "site": "south", "medication": "Examplamide"}


def test_enrolling_schedules_the_visits(study, staff, signed_in):
    signed_in(staff.coordinator).post("/studies/tsqm/enrol/", FORM)

    person = study.participants.get(code="001017")
    assert (person.site.key, person.attributes) == ("south", {"medication": "Examplamide"})
    assert [(visit.due_on, visit.closes_on) for visit in person.visits.all()] == [(date(2027, 3, 4), date(2027, 3, 18))]


def test_a_code_in_use_is_refused(study, participant, staff, signed_in):
    page = signed_in(staff.coordinator).post("/studies/tsqm/enrol/", FORM | {"code": "P-001"})
    assert "P-001 is already in use" in page.text
    assert study.participants.count() == 1


def test_a_randomised_study_refuses_a_posted_arm(signed_in):
    study = cast.make_study(designs()["tsqm"].randomised().model_dump())
    client = signed_in(cast.make_user("coordinator", study, "coordinator"))
    assert "an arm cannot be given" in client.post("/studies/tsqm/enrol/", FORM | {"site": "", "arm": "vas"}).text
    assert not study.participants.exists()


def test_an_edit_keeps_identities_in_an_event_of_their_own_and_is_not_overwritten(participant, staff, signed_in):
    client, url = signed_in(staff.coordinator), f"/studies/tsqm/participants/{participant.pk}/edit/"
    assert '<option value="north" selected>' in client.get(url).text
    form = {"site": "south", "name": "New Name", "email": "patient@example.org", "medication": "Examplamide"}
    client.post(url, form | {"revision": 1})

    assert "Someone else changed this" in client.post(url, form | {"revision": 1, "name": "Stale"}).text
    events = Event.objects.filter(participant_id=participant.pk, action__endswith=".changed").order_by("sequence")
    assert [(event.identifying, event.detail.old, event.detail.new) for event in events] == [
        (False, {"site": "north"}, {"site": "south"}),
        (True, {"name": "Test Patient"}, {"name": "New Name"}),
    ]
    assert participant.locked().contact.name == "New Name"


def test_the_form_says_which_instrument_waits_for_an_attribute(study, staff, signed_in):
    study.attributes.create(key="diagnosis", label="Diagnosis")
    form = signed_in(staff.coordinator).get("/studies/tsqm/enrol/").context["form"]
    assert form["medication"].help_text == "TSQM is held back until this is given. It can be added later."
    assert not form["diagnosis"].help_text


def test_a_closed_study_offers_no_enrolment(study, staff, signed_in):
    client = signed_in(staff.coordinator)
    page = client.get("/studies/tsqm/").text
    assert "Nobody is enrolled yet." in page
    assert "Enrol a participant" in page
    Study.objects.update(state="closed")
    assert "Enrol a participant" not in client.get("/studies/tsqm/").text


def test_a_locked_worklist_names_what_is_missing_with_no_link(study, staff, signed_in):
    client = signed_in(staff.coordinator)
    post_and_confirm(client, "/studies/tsqm/enrol/", FORM | {"medication": "", "start_date": "2020-03-04"})
    assert '/edit/">Needs: Medication' in client.get("/studies/tsqm/worklist/").text
    lock_study(actor=staff.coordinator.actor, study=study, reason="Analysis")
    page = client.get("/studies/tsqm/worklist/").text
    assert "Needs: Medication" in page
    assert "/edit/" not in page
