"""Nobody is asked a question before they have agreed, and what they agreed to is what they saw."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Refused
from epro.portal.home.consent_information import blocks
from epro.responses.entry.answering import start_diary_entry, start_response, submit
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.models import Response
from epro.studies.models import Consent, Participant
from epro.studies.participants import consent
from epro.studies.participants.links import link_path
from epro.studies.staff.record_address import record_url
from tests import cast
from tests.cast import TSQM_MIXED
from tests.portal.tab import Tab
from tests.reports.reading import pdf_pages

FIRST = "# Why we ask\nTo learn about <b>treatment</b> {{ study }}.\n\n- It is voluntary\n- You can stop"


@pytest.fixture
def study(db):
    study = cast.make_study("tsqm", sites=(cast.NORTH, cast.SOUTH), requires_consent=True)
    publish(study, FIRST)
    return study


def publish(study, english, **options):
    return consent.publish_version(actor=CONSOLE, study=study, texts={"en": english}, **options).texts.get()


def agreed(participant):
    return list(participant.consents.order_by("pk").values_list("version__number", "language", "method"))


def test_the_link_asks_first_and_fetching_agrees_to_nothing(participant, client):
    tab = Tab(link_path(participant))
    assert "<h2>Why we ask</h2>" in tab.html
    assert "<b>treatment</b> {{ study }}" in tab.text
    query = f"?.text={tab.values['.text'][0]}"
    for url in (tab.url + query, link_path(participant) + "?agreed", link_path(participant) + "consent.pdf"):
        assert Tab(url).url == tab.url or query in url
    client.post(link_path(participant))
    client.post(tab.url, {".text": "nonsense"})
    assert (agreed(participant), Response.objects.count()) == ([], 0)
    assert "Your consent is recorded" in tab.forward().text
    assert agreed(participant) == [(1, "en", "online")]
    assert tab.forward().items == ["q1"]


def test_declining_says_whom_to_contact_and_staff_see_it(participant, staff, signed_in):
    tab = Tab(link_path(participant)).post({".decline": "1"})
    assert cast.NORTH.contact in tab.text
    assert agreed(participant) == []
    assert "Declined on" in signed_in(staff.coordinator).get(record_url(participant)).text
    tab.get(tab.links[0]).forward()
    assert "Declined on" not in signed_in(staff.coordinator).get(record_url(participant)).text


def test_the_version_shown_is_the_version_recorded(study, participant):
    tab = Tab(link_path(participant))
    publish(study, "Second text", ask_again=True)
    assert "Second text" in tab.forward().text
    assert agreed(participant) == [(1, "en", "online")]


def test_a_new_version_asks_again_and_loses_no_answer(study, participant):
    tab = Tab(link_path(participant)).forward().forward().forward(q1=5)
    publish(study, "A small correction")
    assert tab.forward(q2=6).items == ["q3"]
    publish(study, "A new risk", ask_again=True)
    assert "information has changed" in tab.forward(q3=4).text
    assert participant.responses.get().answers == {"q1": 5, "q2": 6, "q3": 4}
    assert tab.forward().forward().items == ["q4"]
    assert [number for number, *_ in agreed(participant)] == [1, 3]


def test_no_page_is_sent_ahead_of_information_that_must_be_read(study, participant):
    tab = Tab(link_path(participant)).forward().forward()
    assert tab.ahead(q1=5).endswith("id=q2")
    publish(study, "A new risk", ask_again=True)
    assert tab.ahead(q1=5) is None


def test_nobody_agrees_in_a_language_that_they_do_not_read(study):
    person = cast.make_participant(study, language="es")
    assert ".text" not in Tab(link_path(person)).values
    Participant.objects.filter(pk=person.pk).update(fallback_language="en")
    Tab(link_path(person)).forward()
    assert agreed(person) == [(1, "en", "online")]


def test_every_action_that_takes_answers_needs_it(study, participant):
    visit, today = participant.visits.first(), participant.today()
    study.diaries.create(instrument="tsqm")
    sheet = Sheet(visit_id=visit.pk, instrument="tsqm", answers=TSQM_MIXED, completed_on=today)
    for act in (
        lambda: start_response(actor=participant.actor, visit=visit, instrument="tsqm"),
        lambda: start_response(actor=CONSOLE, visit=visit, instrument="tsqm", mode="telephone"),
        lambda: start_diary_entry(actor=participant.actor, participant=participant, instrument="tsqm"),
        lambda: enter_sheets(actor=CONSOLE, study=study, sheets=[sheet], reason="Paper"),
    ):
        with pytest.raises(consent.ConsentNeeded, match="P-001"):
            act()
    Tab(link_path(participant)).forward().forward().answer(TSQM_MIXED)
    publish(study, "A new risk", ask_again=True)
    with pytest.raises(consent.ConsentNeeded):
        submit(actor=participant.actor, response=participant.responses.get())


def test_a_later_version_is_not_held_against_an_earlier_sheet(study, participant):
    other, today = cast.make_participant(study), participant.today()
    Tab(link_path(participant)).forward()
    assert list(study.participants.filter(consent.lacking_consent(study))) == [other]
    assert {visit.participant for visit in study.visits.filter(consent.lacking_consent(study, "participant"))} == {
        other
    }
    publish(study, "A new risk", ask_again=True)
    for day, lacking in ((today - timedelta(days=1), [other]), (today, [participant, other])):
        assert consent.without_consent(study, [(participant, day), (other, day)]) == lacking


def test_only_the_patient_agrees_and_only_to_their_own_study(study, participant):
    text, foreign = consent.text_to_show(participant), publish(cast.make_study("mtbq"), "Another study")
    with pytest.raises(Refused, match="Only the participant"):
        consent.agree(actor=CONSOLE, participant=participant, text=text)
    with pytest.raises(Refused, match="another study"):
        consent.agree(actor=participant.actor, participant=participant, text=foreign)
    clinician = cast.make_user("clinician", study, "clinician").actor
    with pytest.raises(PermissionDenied):
        consent.record_paper_consent(actor=clinician, participant=participant, text=text, agreed_on=participant.today())


def test_paper_consent_is_recorded_copied_and_removed(study, participant, staff, signed_in):
    client, today = signed_in(staff.coordinator), participant.today()
    url = reverse("coordination:record_consent", args=[study.key, participant.pk])
    form = {"revision": participant.revision, "text": consent.text_to_show(participant).pk}
    assert "cannot be in the future" in client.post(url, form | {"agreed_on": today + timedelta(days=1)}).text
    assert "signed on paper" in client.post(url, form | {"agreed_on": today}, follow=True).text
    assert Consent.objects.get().recorded_by == staff.coordinator
    publish(study, "Later words")
    for reply in (client.get(f"{url}1.pdf"), client.get(f"{link_path(participant)}consent.pdf")):
        words = " ".join(" ".join(pdf_pages(reply.content)).split())
        assert "Test Patient (P-001)" in words
        assert "Signed version 1" in words
        assert "<b>treatment</b>" in words
    south = cast.make_user("southern", study, "coordinator", sites=["south"])
    assert signed_in(south).get(f"{url}1.pdf").status_code == 404
    client.post(f"{url}1/remove/", {"reason": "Wrong patient"})
    assert consent.needs_consent(participant)
    assert Event.objects.get(action="consent.removed").detail.reason == "Wrong patient"


def test_publishing_is_previewed_and_leaves_earlier_versions_alone(study, staff, signed_in):
    client, url = signed_in(staff.coordinator), reverse("coordination:publish_consent", args=[study.key])
    study.refresh_from_db()
    form = {"revision": study.revision, "text_en": "New\r\nwords", "text_ar": "نص", "ask_again": "yes"}
    assert "Say whether" in client.post(url, form | {"ask_again": "", "publish": ""}).text
    assert 'lang="ar" dir="rtl"' in client.post(url, form).text
    assert study.consent_versions.count() == 1
    assert "Version 2 is published" in client.post(url, form | {"publish": ""}, follow=True).text
    assert "Someone else changed" in client.post(url, form | {"publish": ""}).text
    bodies = [(each.ask_again, each.texts.get(language="en").body) for each in study.consent_versions.all()]
    assert bodies == [(False, FIRST), (True, "New\nwords")]
    assert signed_in(staff.clinician).get(url).status_code == 403


def test_plain_text_is_laid_out_with_its_own_numbers():
    found = blocks("## Risks\nOne\ntwo\n\n-3 is a number\n- a\n\n• b\n4. c\n5) d\n#hash")
    assert [(block.kind, block.lines) for block in found] == [
        ("heading", ["Risks"]),
        ("paragraph", ["One", "two"]),
        ("paragraph", ["-3 is a number"]),
        ("bullets", ["a", "b"]),
        ("numbers", ["4. c", "5) d"]),
        ("paragraph", ["#hash"]),
    ]
