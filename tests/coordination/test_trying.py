"""Test participants: what they can do, and all that they must not touch."""

import re
from datetime import timedelta

import pytest
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.errors import Refused
from epro.jobs.mail.models import Mail
from epro.jobs.queue import run_due
from epro.operations.trail.verifying import verify
from epro.outreach.scheduler import review_due
from epro.portal.entrance.handovers import hand_over
from epro.responses.entry.sheets import DiarySheet, Sheet, enter_diary_sheets, enter_sheets
from epro.responses.mending.enrolments import mark_in_error
from epro.responses.mending.moving import Destination, move_response
from epro.responses.models import Alert, Response
from epro.studies.models import Block, ConsentText, Participant, Role, Study, Visit
from epro.studies.participants.codes import change_code
from epro.studies.participants.consent import agree, publish_version
from epro.studies.participants.details import change_details
from epro.studies.participants.links import link_path
from epro.studies.participants.trying import MOST_TESTS, add_test, bring_forward, clear_tests, try_again
from epro.studies.setup.arms import remove_arm, save_arm, set_randomisation
from epro.studies.setup.attributes import remove_attribute, save_attribute
from epro.studies.setup.sites import remove_site
from epro.studies.setup.timepoints import remove_timepoint
from tests import cast
from tests.portal.tab import Tab
from tests.reports.reading import pdf_pages

BANNER = "This is a test."
DESIGN = {
    "key": "pain",
    "title": "Pain",
    "arms": [{"key": key, "name": key.title()} for key in ("one", "two", "three")],
    "timepoints": [
        {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "pain_change"}]},
        {"key": "later", "name": "Later", "offset": 60, "window_days": 10, "gives": [{"instrument": "pain_change"}]},
    ],
}
SAME = {"direction": 0}


@pytest.fixture
def draft(db):
    return cast.make_study(DESIGN, sites=(cast.NORTH, cast.SOUTH), live=False)


@pytest.fixture
def test(draft):
    return add_test(actor=CONSOLE, study=draft)


@pytest.fixture
def coordinator(draft, signed_in):
    return signed_in(cast.make_user("coordinator", draft, Role.COORDINATOR))


def paper_for(person):
    visit = person.visits.first()
    return [Sheet(visit_id=visit.pk, instrument="pain_change", answers=SAME, completed_on=person.today())]


def test_one_press_adds_a_test_whose_link_works_in_a_draft_study(draft, coordinator):
    record = coordinator.post("/studies/pain/tests/add/", follow=True)
    assert "This is a test participant" in record.text
    test, real = Participant.everyone.get(code="TEST-1"), cast.make_participant(draft)
    tab = Tab.started(test)
    assert BANNER in tab.html
    tab.answer(SAME)
    assert "Thank you" in tab.forward().text
    assert BANNER in tab.html
    assert test.visits.first().state == Visit.State.COMPLETE
    assert not real.is_test
    assert "<form" not in Tab(link_path(real)).html


def test_a_real_patient_never_gets_a_tests_cached_page(study, participant):
    assert BANNER in Tab.started(add_test(actor=CONSOLE, study=study)).html
    assert BANNER not in Tab.started(participant).html


def test_a_draft_study_takes_paper_for_tests_alone(draft, test):
    real = cast.make_participant(draft)
    with pytest.raises(Refused, match="not taking answers"):
        enter_sheets(actor=CONSOLE, study=draft, sheets=paper_for(test) + paper_for(real), reason="Paper")
    enter_sheets(actor=CONSOLE, study=draft, sheets=paper_for(test), reason="Paper")
    run_due()
    assert cast.scores(test.responses.get()) == {"change": 0}


def test_a_visit_is_brought_forward_and_can_be_tried_again(draft, test):
    later, today = test.visits.last(), test.today()
    bring_forward(actor=CONSOLE, visit=later)
    later.refresh_from_db()
    assert (later.due_on, later.closes_on) == (today, today + timedelta(10))
    cast.complete(test, "pain_change", SAME, "later")
    try_again(actor=CONSOLE, visit=later)
    later.refresh_from_db()
    assert later.is_open(today)
    assert not Response.with_voided.exists()
    assert verify().problems == []


@pytest.mark.parametrize("action", [bring_forward, try_again])
def test_a_real_participants_visit_is_left_alone(study, participant, action):
    cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    with pytest.raises(Refused, match="real participant"):
        action(actor=CONSOLE, visit=participant.visits.first())
    assert clear_tests(actor=CONSOLE, study=study, participant_ids=[participant.pk]) == 0
    assert participant.responses.count() == 1


def test_messages_are_shown_and_not_sent(db, signed_in, settings):
    settings.EPRO_BASE_URL = "https://epro.example.org"
    study = cast.make_study("mtsm", companions=True)
    staff, test = cast.make_staff(study), add_test(actor=CONSOLE, study=study)
    client, visit, before = signed_in(staff.coordinator), test.visits.first(), Mail.objects.count()
    cast.complete(test, "phq9", {"q9": 3})
    review_due()
    asked = client.post("/studies/mtsm/messages/send/", {"visit": visit.pk}, follow=True)
    assert "never sent" in asked.text
    assert Mail.objects.count() == before
    assert (visit.letters.count(), visit.calls.count()) == (0, 0)

    shown = client.get(reverse("outreach:shown_messages", args=["mtsm", test.pk])).text
    for words in ("Invitation", "Reminder", link_path(test), "recipient@example.org", "A safety alert needs"):
        assert words in shown
    alert, clinician = Alert.objects.get(safety=True), signed_in(staff.clinician)
    assert alert.remind_at is None
    assert "TEST-1" in clinician.get("/studies/mtsm/alerts/").text
    assert "Nobody is emailed" in clinician.get(f"/studies/mtsm/alerts/{alert.pk}/").text
    assert 'aria-label="Safety alerts"' not in clinician.get("/").text

    printed = [
        client.post("/studies/mtsm/letters/print/", {"visit": visit.pk}),
        client.get(f"/studies/mtsm/visits/{visit.pk}/midas/form.pdf"),
        client.get(f"/studies/mtsm/participants/{test.pk}/summary-one-page.pdf"),
    ]
    for reply in printed:
        assert all("TEST: not a real participant" in page for page in pdf_pages(reply.getvalue()))


def test_a_test_takes_no_place_in_the_randomisation_yet_can_try_each_arm(draft, coordinator):
    set_randomisation(actor=CONSOLE, study=draft, block_sizes=[3])
    tests = [add_test(actor=CONSOLE, study=draft) for _ in range(3)]
    assert [each.arm.key for each in tests] == ["one", "two", "three"]
    assert 'name="arm"' in coordinator.get(f"/studies/pain/participants/{tests[0].pk}/edit/").text
    assert change_details(actor=CONSOLE, participant=tests[0], details={"arm": tests[2].arm}).arm.key == "three"
    assert not Block.objects.exists()


def test_a_test_trips_no_check_for_duplicates(draft, test, coordinator):
    contact = test.contact
    same = {"name": contact.name, "email": contact.email, "birth_date": contact.birth_date, "site": "north"}
    coordinator.post("/studies/pain/enrol/", {"code": "P-1", "start_date": test.today(), **same})
    assert [each.code for each in draft.participants.all()] == ["P-1"]


def test_tests_never_hold_up_a_change_of_design(draft):
    design = {"actor": CONSOLE, "study": draft}
    save_attribute(**design, key="side", new=True, label="Side", choices=["Left", "Right"])
    test, southern = add_test(**design), add_test(**design, site=draft.sites.get(key="south"))
    for person in (test, southern):
        cast.complete(person, "pain_change", SAME)
    remove_timepoint(**design, key="baseline")
    set_randomisation(**design, block_sizes=[3])
    save_arm(**design, key="four", new=True, name="Four")
    remove_arm(**design, key="one")
    remove_site(**design, key="south")
    save_attribute(**design, key="side", new=False, label="Side", choices=["Both"])
    remove_attribute(**design, key="side")
    test = Participant.everyone.get()
    assert (test.code, test.arm.key, [visit.key for visit in test.visits.all()]) == ("TEST-1", "two", ["later"])
    assert [each.key for each in draft.timepoints.all()] == ["later"]
    assert verify().problems == []


def test_tests_and_real_participants_never_mix(study, participant):
    test = add_test(actor=CONSOLE, study=study)
    for source, target in ((test, participant), (participant, test)):
        response = cast.complete(source, "tsqm", cast.TSQM_MIXED)
        with pytest.raises(Refused, match="between a test participant and a real one"):
            move_response(actor=CONSOLE, response=response, to=Destination(target, target.visits.last()), reason="No")
    with pytest.raises(Refused, match="cannot be changed"):
        change_code(actor=CONSOLE, participant=test, code="P-002", reason="No")
    with pytest.raises(Refused, match="Clear them away"):
        mark_in_error(actor=CONSOLE, study=study, participant_ids=[test.pk], reason="No")
    with pytest.raises(Refused, match="no attribute 'is_test'"):
        change_details(actor=CONSOLE, participant=test, details={"is_test": False})


def test_clearing_away_leaves_a_sound_trail_and_frees_no_code(draft, test, coordinator):
    link, response = link_path(test), cast.complete(test, "pain_change", SAME)
    move_response(actor=CONSOLE, response=response, to=Destination(test, test.visits.last()), reason="A slip")
    reply = coordinator.post("/studies/pain/tests/clear/", {"tests": test.pk}, follow=True)
    assert "1 test participant is cleared away" in reply.text
    run_due()
    assert [rows.count() for rows in (Participant.everyone, Response.with_voided, Visit.objects)] == [0, 0, 0]
    assert coordinator.get(link).status_code == 404
    assert "TEST-1, cleared away" in coordinator.get("/studies/pain/audit/").text
    assert verify().problems == []
    assert add_test(actor=CONSOLE, study=draft).code == "TEST-2"


def test_every_page_that_a_tests_record_links_to_opens(draft, test, coordinator):
    cast.complete(test, "pain_change", SAME)
    bring_forward(actor=CONSOLE, visit=test.visits.last())
    record = coordinator.get(f"/studies/pain/participants/{test.pk}/").text
    links = set(re.findall(r'href="(/studies/pain/(?:participants|visits|responses)/[^"]*/(?:\?[^"]*)?)"', record))
    assert len(links) > 10
    assert dict.fromkeys(links, 200) == {link: coordinator.get(link, follow=True).status_code for link in links}


def test_there_is_a_limit_and_a_site_is_needed(draft):
    for _ in range(MOST_TESTS):
        add_test(actor=CONSOLE, study=draft)
    with pytest.raises(Refused, match="20 test participants"):
        add_test(actor=CONSOLE, study=draft)
    with pytest.raises(Refused, match="Add a site first"):
        add_test(actor=CONSOLE, study=cast.make_study(key="bare", sites=(), live=False))


def test_every_way_of_answering_can_be_tried_in_a_draft_study(draft, coordinator):
    draft.diaries.create(instrument="pain_change")
    Study.objects.update(requires_consent=True)
    publish_version(actor=CONSOLE, study=draft, texts={"en": "Information."})
    test = add_test(actor=CONSOLE, study=draft)
    assert "/consent/" in Tab(link_path(test)).url
    agree(actor=test.actor, participant=test, text=ConsentText.objects.get())
    first, later = test.visits.all()
    bring_forward(actor=CONSOLE, visit=later)
    tabs = [
        Tab(f"/p/tablet/{hand_over(actor=CONSOLE, visit=first)}/"),
        Tab(f"/studies/pain/visits/{later.pk}/telephone/", coordinator),
        Tab(f"{link_path(test)}diary/pain_change/"),
    ]
    for tab in tabs:
        tab.forward().answer(SAME)
        assert BANNER in tab.forward().html
    entry = DiarySheet(participant_id=test.pk, instrument="pain_change", answers=SAME, completed_on=test.today())
    enter_diary_sheets(actor=CONSOLE, study=draft, sheets=[entry], reason="Paper")
    assert sorted(each.mode for each in test.responses.submitted()) == ["link", "paper", "tablet", "telephone"]
    assert clear_tests(actor=CONSOLE, study=draft, participant_ids=[test.pk]) == 1
