"""Whom a page is for, the choice of language, and a study's names in each."""

import re
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Refused
from epro.operations.locks import lock_study
from epro.operations.trail.verifying import verify
from epro.outreach.addresses import opt_out_path
from epro.outreach.emails import email_for
from epro.outreach.wording import Wording, check_wording
from epro.portal.entrance.handovers import hand_over
from epro.portal.tablet import tablet_path
from epro.responses.entry.language_switch import languages_for, switch_language
from epro.studies.language.translated_names import set_translations
from epro.studies.models import Participant, Site, Study
from epro.studies.participants.consent import publish_version
from epro.studies.participants.details import change_details
from epro.studies.participants.links import link_path
from tests import cast
from tests.portal.tab import Tab
from tests.reports.reading import pdf_pages

pytestmark = pytest.mark.django_db
SPANISH = {"name": "Estudio de prueba", "organisation": "Unidad de Ensayos", "contact.north": "Llame al 960002."}


def offered(url):
    return re.findall(r'name="\.language" value="(\w+)"', Tab(url).html)


def choose(person, language):
    Client().post(f"{link_path(person)}language/", {".language": language})
    person.refresh_from_db()


def ask_consent(study, *languages):
    publish_version(actor=CONSOLE, study=study, texts=dict.fromkeys(languages, "Information."))
    Study.objects.update(requires_consent=True)


@pytest.mark.parametrize("page", ["welcome", "consent", "diary", "nothing due"])
def test_the_first_page_says_whose_it_is_and_names_nobody_else(study, page):
    shared = {"start_date": date(2100, 1, 1)} if page == "nothing due" else {}
    shared["email"] = "home@example.org"
    ana = cast.make_participant(study, "A-1", known_as="<b>Ana</b>", name="Ana Surname", **shared)
    other = cast.make_participant(study, "B-2", name="Ben Surname", **shared)
    if page == "consent":
        ask_consent(study, "en")
    if page == "diary":
        study.diaries.create(instrument="headache_diary")
    hers, his = (Tab(link_path(each) + "diary/headache_diary/" * (page == "diary")) for each in (ana, other))
    assert "For <b>Ana</b>. Not you?" in hers.text
    assert "For B-2. Not you?" in his.text
    assert not re.search("Surname|B-2|home@", hers.html)
    assert not re.search("Surname|Ana|A-1|home@", his.html)


def test_the_name_waits_for_the_date_of_birth(study):
    Study.objects.update(asks_birth_date=True)
    cast.make_pack("tsqm", "es")
    person = cast.make_participant(study, "A-1", known_as="Ana", birth_date=date(1950, 3, 27))
    tab = Tab(link_path(person), Client())
    assert not re.search("Ana|A-1", tab.html)
    choose(person, "es")
    assert person.language == "en"
    assert "For Ana" in tab.post({".birth_day": 27, ".birth_month": 3, ".birth_year": 1950}).text


def test_only_languages_in_which_everything_can_be_asked_are_offered():
    gives = [{"instrument": "mtbq"}, {"instrument": "midas"}]
    study = cast.make_study({"timepoints": [{"key": "baseline", "name": "Baseline", "gives": gives}]})
    person = cast.make_participant(study)
    home = link_path(person)
    cast.make_pack("mtbq", "es")
    assert offered(home) == []
    for key, language in (("midas", "es"), ("mtbq", "ar"), ("midas", "ar"), ("mtbq", "de")):
        cast.make_pack(key, language)
    cast.make_pack("midas", "de", published=False)
    assert offered(home) == ["es", "ar"]
    assert re.search('lang="es" dir="ltr">Español<.*lang="ar" dir="rtl">العربيّة<', Tab(home).html, re.S)
    for wrong in ("de", "xx", ""):
        choose(person, wrong)
        assert person.language == "en"
    change_details(actor=CONSOLE, participant=person, details={"fallback_language": "en"})
    assert offered(home) == ["es", "de", "ar"]
    ask_consent(study, "en", "es")
    change_details(actor=CONSOLE, participant=person, details={"fallback_language": ""})
    assert offered(f"{home}consent/") == ["es"]


def test_a_switch_is_a_recorded_post_and_changes_the_mail(participant, client):
    cast.make_pack("tsqm", "es")
    client.get(f"{link_path(participant)}language/?.language=es")
    assert Participant.objects.get().language == "en"
    revision = participant.revision
    choose(participant, "es")
    choose(participant, "es")
    event = Event.objects.get(action="participant.changed")
    assert (event.actor, event.detail.new) == (participant.actor.name, {"language": "es"})
    assert participant.revision == revision + 1  # so that a coordinator's open form cannot undo it
    assert offered(link_path(participant)) == ["en"]
    assert "Su cuestionario" in email_for(participant.visits.first(), "invitation", "").subject


def test_the_switch_is_for_the_patient_and_not_in_a_locked_study(participant, staff, signed_in):
    cast.make_pack("tsqm", "es")
    visit = participant.visits.first()
    by_telephone = signed_in(staff.coordinator).get(reverse("coordination:telephone", args=["tsqm", visit.pk]))
    assert (by_telephone.status_code, ".language" in by_telephone.text) == (200, False)
    tablet = tablet_path(hand_over(actor=CONSOLE, visit=visit))
    assert 'lang="es"' in Client().post(f"{tablet}language/", {".language": "es"}, follow=True).text[:50]
    with pytest.raises(PermissionDenied):
        switch_language(actor=cast.make_participant(participant.study).actor, participant=participant, language="en")
    lock_study(actor=CONSOLE, study=participant.study, reason="Analysis")
    choose(participant, "en")
    assert (participant.language, offered(link_path(participant))) == ("es", [])
    assert languages_for(participant.locked()) == []


def test_an_empty_draft_follows_the_switch(participant):
    pack = cast.make_pack("tsqm", "es")
    english = Tab.started(participant)
    choose(participant, "es")
    assert "es: " in Tab(link_path(participant)).text
    assert "es: " in Tab.started(participant).text
    english.post({"q1": 5, ".wording": "en"})
    draft = participant.responses.get()
    assert (draft.language, draft.pack, draft.answers) == ("es", pack, {})


@pytest.mark.parametrize(("again", "language", "answers"), [(False, "en", {"q1": 5}), (True, "es", {})])
def test_a_draft_with_answers_keeps_its_words_or_is_started_again(participant, again, language, answers):
    cast.make_pack("tsqm", "es")
    Tab.started(participant).forward(q1=5)
    choose(participant, "es")
    tab = Tab(link_path(participant))
    assert 'name=".again"' in tab.html
    tab.post({".again": "1"} if again else {})
    draft = participant.responses.get()
    assert (draft.language, draft.answers, "es: " in tab.text) == (language, answers, again)
    assert verify().problems == []


def test_the_studys_names_are_in_the_patients_language_everywhere(study, client):
    cast.make_pack("tsqm", "es")
    set_translations(actor=CONSOLE, study=study, language="es", words=SPANISH)
    ask_consent(study, "es")
    person = cast.make_participant(study, site="north", language="es", birth_date=date(1950, 3, 27))
    tab = Tab(link_path(person))
    named = [tab.html, tab.forward().html, " ".join(pdf_pages(client.get(f"{link_path(person)}consent.pdf").content))]
    mail = email_for(Participant.objects.get().visits.first(), "invitation", "")
    unnamed = [tab.forward().html, client.get(opt_out_path(person)).text, mail.text, mail.html]
    Study.objects.update(asks_birth_date=True)
    unnamed.append(Tab(link_path(person)).html)
    for text in named + unnamed:
        assert [words in text for words in SPANISH.values()] == [text in named, True, True]
        assert not re.search("Test Trials Unit|Test study|960001", text)
    with pytest.raises(Refused, match="Estudio de prueba"):
        check_wording(Study.objects.get(), Wording("Estudio de prueba", "{link}", "es"))


def test_coordinators_translate_once_there_is_a_second_language(study, staff, signed_in):
    client, settings = signed_in(staff.coordinator), reverse("outreach:settings", args=[study.key])
    form = reverse("outreach:names", args=[study.key, "es"])
    assert "Names and contact lines" not in client.get(settings).text
    person = cast.make_participant(study, site="north", language="es")
    assert form in client.get(settings).text

    def save(**words):
        return client.post(form, SPANISH | words | {"revision": Study.objects.get().revision})

    assert "at most 200 characters" in save(name="x" * 201).text
    assert "Someone else changed this" in client.post(form, SPANISH | {"revision": 0}).text
    save()
    assert Event.objects.get(action="translations.set").detail.new == SPANISH | {"language": "es"}
    Site.objects.filter(key="north").update(contact="Ring 960003.")
    assert person.locked().contact_line == "Ring 960003."
    assert "Out of date" in client.get(settings).text
    assert not client.get(form).context["form"]["contact.north"].value()
    save(**{"contact.north": "Llame al 960003.", "name": ""})
    assert (person.locked().contact_line, person.locked().study_name) == ("Llame al 960003.", study.name)
    assert "Out of date" not in client.get(settings).text
