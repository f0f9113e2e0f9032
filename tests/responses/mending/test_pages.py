"""What the browser journey leaves out: stale pages, other sites, and who reads notes."""

import pytest
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.operations.erasure.record import whole_record
from epro.responses.mending.moving import move_response
from epro.responses.mending.voiding import void_response
from epro.studies.models import Role, Study
from epro.studies.participants.codes import change_code
from epro.studies.participants.notes import add_note, strike_note
from epro.studies.staff.access import access_to
from tests import cast
from tests.responses.mending.papers import exported, keyed, phq, place, visit


def url(name, row):
    return reverse(f"coordination:{name}", args=["mood", row.pk])


@pytest.fixture
def coordinator(staff, signed_in):
    return signed_in(staff.coordinator)


def test_a_place_that_was_filled_after_the_page_opened_is_not_overwritten(study, ann, bob, coordinator):
    response = keyed(ann, phq(1))
    form = {"place": f"visit{visit(bob).pk}", "reason": "A slip", "revision": response.revision}
    keyed(bob, phq(2))
    form |= {"code": "b-2", "shown": bob.pk}
    assert "has just changed" in coordinator.post(url("move_response", response), form).text
    assert exported(study) == {"A-1": {"baseline": 8}, "B-2": {"baseline": 16}}


def test_a_code_that_was_typed_but_not_looked_up_moves_nothing(study, ann, bob, coordinator):
    response = keyed(ann, phq(1))
    form = {"place": f"visit{visit(ann, 'second').pk}", "reason": "It is Bob", "revision": response.revision}
    page = coordinator.post(url("move_response", response), form | {"code": "B-2", "shown": ann.pk}).text
    assert all(words in page for words in ("Nothing is moved yet", "Bob Testpatient", "It is Bob"))
    assert exported(study) == {"A-1": {"baseline": 8}, "B-2": {}}


def test_pressing_twice_or_opening_an_old_page_says_what_happened(ann, coordinator):
    response = keyed(ann, phq(1))
    form = {"reason": "A slip", "revision": response.revision}
    coordinator.post(url("void_response", response), form)
    for name in ("void_response", "move_response"):
        assert "already been voided" in coordinator.post(url(name, response), form, follow=True).text


def test_restoring_over_other_answers_needs_a_tick(study, ann, coordinator, by):
    void_response(response=(wrong := keyed(ann, phq(1))), **by)
    there = keyed(ann, phq(2))
    form = {"reason": "It was right", "revision": wrong.revision + 1}
    assert "Tick the box" in coordinator.post(url("restore_response", wrong), form).text
    coordinator.post(url("restore_response", wrong), form | {"displace": f"{there.pk}.{there.revision}"})
    assert exported(study) == {"A-1": {"baseline": 8}}


def test_staff_of_one_site_learn_nothing_of_another(study, ann, bob, signed_in, by):
    client = signed_in(cast.make_user("northern", study, Role.COORDINATOR, sites=["north"]))
    response = keyed(ann, phq(1))
    page = client.get(url("move_response", response), {"code": "B-2"}).text
    assert ("Nobody in your sites has the code B-2" in page, "Bob" in page) == (True, False)
    move_response(response=response, to=place(bob), **by)
    page = client.get(url("mistakes", ann)).text
    assert ("not one of yours" in page, "B-2" in page) == (True, False)


def test_a_former_code_is_pointed_out_and_asked_about(ann, bob, coordinator, by):
    change_code(participant=bob, code="B-3", **by)
    page = coordinator.get(url("move_response", keyed(ann, phq(1))), {"code": "B-2"})
    assert "B-2 is a former code of B-3" in page.text
    form = {"code": "B-2", "reason": "Renumbered", "revision": ann.revision}
    [question] = coordinator.post(url("change_code", ann), form).context["questions"]
    assert "B-3 used to have the code B-2" in question.doubt.message
    assert (
        "A-1 is now B-2"
        in coordinator.post(url("change_code", ann), form | {"confirm": question.token}, follow=True).text
    )


def test_a_blinded_clinician_reads_only_what_the_blinded_wrote(study, ann, staff, signed_in, coordinator):
    Study.objects.update(hide_arms=True)
    clinician = signed_in(staff.clinician)
    for _ in range(2):
        coordinator.post(url("notes", ann), {"text": "On the <b>new</b> tablets"})
    clinician.post(url("notes", ann), {"text": "Hard of hearing"})
    assert ann.notes.count() == 2
    assert "On the &lt;b&gt;new&lt;/b&gt; tablets" in coordinator.get(url("participant", ann)).text
    for page in (url("notes", ann), reverse("audit:participant", args=["mood", ann.pk])):
        assert "tablets" not in clinician.get(page).text
    assert "Hard of hearing" in clinician.get(url("notes", ann)).text
    assert clinician.get(url("strike_note", ann.notes.last())).status_code == 404


def test_their_own_record_has_the_notes_but_for_those_struck_out(study, ann, staff, by):
    kept, struck = (add_note(actor=by["actor"], participant=ann, text=text) for text in ("Mornings", "Bob rang"))
    strike_note(note=struck, **by)
    record = whole_record(access_to(CONSOLE, study), ann)
    assert ([each["text"] for each in record["notes"]], "Bob" in str(record)) == ([kept.text], False)
    strike_note(note=struck, struck=False, **by)
    assert len(whole_record(access_to(CONSOLE, study), ann)["notes"]) == 2
