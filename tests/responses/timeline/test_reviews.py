import re

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Refused
from epro.jobs.queue import run_due
from epro.responses.entry.corrections import correct_response
from epro.responses.timeline.reviews import mark_reviewed
from epro.studies.models import Study
from tests import cast
from tests.reports.groups import mtbq, phq9
from tests.reports.made_up import followed_up, paper, study_of
from tests.reports.reading import address, attention


@pytest.fixture
def person(db):
    """Their PHQ-9 is 18 at week 4, and the baseline paper has not arrived."""
    return followed_up(study_of("phq9", "mtbq"), "P", "phq9", None, phq9(18))


@pytest.fixture
def open_page(clinician, person):
    """Opens the summary, and returns what presses its button."""

    def open_page():
        shown = re.search(r'name="shown" value="([^"]*)"', clinician.summary(person))[1]
        return lambda **form: clinician.client.post(address(person, "review"), {"shown": shown, **form}, follow=True)

    return open_page


def correct(person, **answers):
    correct_response(actor=CONSOLE, response=person.responses.get(), answers=answers, reason="Misread")
    run_due()


def test_a_review_is_audited_shown_and_moves_the_row_down(clinician, person, open_page):
    followed_up(person.study, "milder", "phq9", phq9(15))
    followed_up(person.study, "well", "phq9", phq9(1))
    assert list(clinician.caseload(person.study)) == ["P", "milder", "well"]
    press = open_page()
    press(note="Seen <b>today</b>")
    press(note="Seen <b>today</b>")
    rows = clinician.caseload(person.study)
    assert list(rows) == ["milder", "P", "well"]
    assert "Needs attention" not in rows["P"]
    assert re.search("Reviewed by Test clinician.*Seen &lt;b&gt;today.*18 of 27", rows["P"])
    assert re.search("18 of 27.*Reviewed by Test clinician", attention(clinician.summary(person)))
    event = Event.objects.get(action="attention.reviewed")
    assert (event.detail.reason, event.detail.new["about"]) == ("Seen <b>today</b>", ["PHQ-9: Depressive symptoms"])


ARRIVALS = {
    "a later visit": lambda person: paper(person, "phq9", "week8", phq9(18)),
    "a late paper": lambda person: paper(person, "phq9", "baseline", phq9(17)),
    "a correction": lambda person: correct(person, q7=1),
    "a correction that keeps the total": lambda person: correct(person, q1=0, q7=3),
    "another instrument": lambda person: paper(person, "mtbq", "week4", mtbq(20)),
}


@pytest.mark.parametrize("arrival", ARRIVALS)
def test_the_row_returns_when_something_new_arrives(clinician, person, open_page, arrival):
    followed_up(person.study, "slipping", "phq9", phq9(1), phq9(6))
    open_page()()
    assert next(iter(clinician.caseload(person.study))) == "slipping"
    ARRIVALS[arrival](person)
    assert next(iter(clinician.caseload(person.study))) == "P"
    assert "Needs attention" in clinician.row(person)


@pytest.mark.parametrize("arrival", ARRIVALS)
def test_it_covers_nothing_that_arrived_after_the_page_was_opened(clinician, person, open_page, arrival):
    press = open_page()
    ARRIVALS[arrival](person)
    reply = press(note="My note").text
    assert "after you opened the page" in reply
    assert "My note" in reply
    assert "Needs attention" in clinician.row(person)


def test_it_closes_no_alert(clinician, person, open_page):
    correct(person, q9=2)
    assert "Their alert stays open" in open_page()().text
    assert person.alerts.open().filter(safety=True).exists()
    assert "Safety alert" in clinician.row(person)


def test_it_works_in_a_locked_study_and_only_for_a_clinician(clinician, person, open_page):
    for role in ("coordinator", "analyst"):
        with pytest.raises((Refused, PermissionDenied)):
            mark_reviewed(actor=cast.make_user(role, person.study, role).actor, participant=person, shown=[])
    Study.objects.update(locked_at=timezone.now())
    open_page()()
    assert person.reviews.count() == 1


def test_it_goes_back_only_to_a_page_of_this_site(open_page):
    assert open_page()(next="//example.org/").redirect_chain == [("/caseload/", 302)]
