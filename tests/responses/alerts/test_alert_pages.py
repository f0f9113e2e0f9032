import re
from datetime import date
from html import unescape

import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.coordination.alerts.examples import examples
from epro.operations.locks import lock_study
from epro.responses.entry.answering import save_answers
from epro.responses.templatetags.alerts import safety_alerts_by_study
from epro.studies.models import Role, Study
from instruments import library
from instruments.loader.alerts import read_alert
from tests import cast

BANNER = "1 safety alert needs a clinician"
RULES = "/studies/mood/setup/alerts/"


def address(alert):
    return f"/studies/mood/alerts/{alert.pk}/"


@pytest.mark.parametrize(
    ("role", "sites", "reading", "acknowledging"),
    [
        (Role.CLINICIAN, ["north", "south"], 200, 302),
        (Role.COORDINATOR, [], 200, 403),
        (Role.ANALYST, [], 403, 403),
        (Role.CLINICIAN, ["south"], 404, 404),
        (None, [], 404, 404),
    ],
)
def test_who_sees_and_who_acknowledges(study, alert, signed_in, role, sites, reading, acknowledging):
    client = signed_in(cast.make_user("someone", role and study, role, sites=sites))
    assert (BANNER in client.get("/instruments/").text) == (reading == 200)
    assert ("P-001" in client.get("/studies/mood/alerts/").text) == (reading == 200)
    assert client.get(address(alert)).status_code == reading
    assert client.post(address(alert), {"note": "Rang them"}).status_code == acknowledging
    alert.refresh_from_db()
    assert alert.is_open == (acknowledging != 302)


def test_the_banner_is_one_query(alert, staff, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert [count for _, _, count, _ in safety_alerts_by_study(staff.clinician)] == [1]


def test_the_page_shows_then_and_now_and_keeps_the_first_note(alert, participant, staff, signed_in):
    save_answers(actor=participant.actor, response=alert.response, answers={"q9": 0})
    client = signed_in(staff.clinician)
    page = client.get(address(alert)).text
    assert all(each in page for each in ("Several days", "Not at all", "Changed since", "tel:07700900001"))
    assert "Write a note" in client.post(address(alert), {"note": "  "}).text
    assert BANNER not in client.post(address(alert), {"note": "<b>First</b>"}, follow=True).text
    page = client.post(address(alert), {"note": "Second"}).text
    assert all(each in page for each in ("&lt;b&gt;First", "your note was not saved", "Second"))
    assert Event.objects.get(action="alert.acknowledged").detail.reason == "<b>First</b>"
    assert Event.objects.filter(action="alert.viewed").count() == 3
    assert "P-001" in client.get("/studies/mood/alerts/", {"show": "acknowledged", "q": "test pat"}).text


def test_a_coordinator_writes_changes_and_removes_a_rule(study, staff, signed_in):
    client = signed_in(staff.coordinator)

    def post(path, **data):
        study.refresh_from_db()
        return unescape(client.post(RULES + path, data | {"revision": study.revision}, follow=True).text)

    assert "did you mean 'total'?" in post("new/phq9/", title="Worse", when="totl > 9")
    assert "The rule is saved" in post("new/phq9/", title="Worse", when="total > 9")
    rule = study.alert_rules.get()
    assert "total > 14" in post(f"{rule.pk}/", title="Worse", when="total > 14", safety="on")
    assert study.alert_rules.get().safety
    assert "Worse" not in post(f"{rule.pk}/remove/")
    assert signed_in(staff.clinician).get(RULES).status_code == 403


@pytest.mark.parametrize("key", library.keys())
def test_every_example_can_be_saved(key):
    instrument = library.load(key)
    rules = [read_alert(instrument, "", title="", when=when, safety=False) for when, _ in examples(instrument)]
    assert sum(rule.compares for rule in rules) == 2


def test_the_page_has_what_is_needed_for_the_call(study, staff, signed_in):
    person = cast.make_participant(study, birth_date=date(1970, 3, 4), address="1 Test Street")
    cast.complete(person, "phq9", {"q9": 0})
    response = cast.start(person, "phq9", "second")
    client = signed_in(staff.clinician)

    def page(answers):
        save_answers(actor=person.actor, response=response, answers=answers)
        return client.get(address(response.alerts.get())).text

    first = page({"q9": 2})
    assert all(each in first for each in ("4 Mar 1970", "1 Test Street", "Not finished: 2 to 26, whatever"))
    assert re.search("Earlier.*Not at all.*Baseline", first)
    assert "Not scorable: 9 to 12, whatever" in page({f"q{n}": 1 for n in range(1, 8)} | {"q8": None})
    assert "10 (Moderate)" in page({"q8": 1})


def test_an_old_alert_shows_what_was_answered_later(participant, staff, signed_in):
    alert = cast.complete(participant, "phq9", {"q9": 1}).alerts.get()
    cast.complete(participant, "phq9", {"q9": 3}, "second")
    page = signed_in(staff.clinician).get(address(alert)).text
    assert re.search("Later.*Nearly every day.*Second", page)
    assert "On that form now" not in page


def test_an_old_alert_shows_a_later_answer_that_was_not_sent(participant, staff, signed_in):
    alert = cast.complete(participant, "phq9", {"q9": 1}).alerts.get()
    save_answers(actor=participant.actor, response=cast.start(participant, "phq9", "second"), answers={"q9": 3})
    page = signed_in(staff.clinician).get(address(alert)).text
    assert re.search("Later.*Nearly every day.*Second, not sent", page)


def test_a_coordinator_writes_the_sites_steps(study, alert, staff, signed_in):
    client, setup = signed_in(staff.coordinator), "/studies/mood/setup/sites/north/"
    form = client.get(setup).context["form"]
    values = {name: form[name].value() or "" for name in form.fields}
    assert client.post(setup, values | {"alert_steps": "Bleep <4321>"}).status_code == 302
    cast.cover_alerts(study)  # saves the site, and leaves the steps out
    assert "Bleep &lt;4321&gt;" in client.get(setup).text
    assert "Bleep &lt;4321&gt;" in client.get(address(alert)).text


def test_a_study_with_no_safety_rule_is_not_asked_for_steps(db, signed_in):
    client = signed_in(cast.make_staff(cast.make_study("tsqm")).coordinator)
    assert "alert_steps" not in client.get("/studies/tsqm/setup/sites/north/").context["form"].fields


def test_an_attempt_is_listed_and_keeps_the_alert_open_even_in_a_locked_study(study, alert, staff, signed_in):
    Study.objects.update(state=Study.State.CLOSED)
    lock_study(actor=CONSOLE, study=study, reason="Analysis")
    tried = f"{address(alert)}tried/"
    assert signed_in(staff.coordinator).post(tried).status_code == 302
    client = signed_in(staff.clinician)
    page = client.post(tried, {"note": "Left a message"}, follow=True).text
    assert all(each in page for each in (BANNER, "Test coordinator</dd>", "Test clinician: Left a message"))
    events = Event.objects.filter(action="alert.attempted").order_by("pk")
    assert [each.detail.reason for each in events] == ["", "Left a message"]
    assert client.post(address(alert), {"note": "Reached them"}).status_code == 302
    assert "your note was not saved" in client.post(tried, {"note": "Too late"}).text
    assert alert.attempts.count() == 2
