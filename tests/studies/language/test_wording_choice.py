"""Which words a participant gets, and what happens when there are none."""

import io

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.errors import Refused
from epro.exchange.imports import responses as imports
from epro.responses.entry.agenda import answerable
from epro.responses.entry.answering import save_answers
from epro.studies.models import Study
from epro.studies.participants.links import link_path
from epro.studies.setup.lifecycle import change_state
from epro.studies.staff.access import access_to
from instruments import library
from tests import cast
from tests.portal import every_type
from tests.portal.tab import Tab
from tests.reports.reading import address


def giving(key, **options):
    timepoint = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": key}]}
    return cast.make_study({"timepoints": [timepoint]}, **options)


def offered(participant):
    return [(each.instrument.language, each.instrument.wording) for each in answerable(participant)]


def test_without_a_pack_they_are_held_back_until_one_is_published(study, staff, signed_in):
    person, desk = cast.make_participant(study, language="es"), signed_in(staff.coordinator)
    cast.make_participant(study, language="es", fallback_language="en")
    worklist = f"/studies/{study.key}/worklist/?list=held"
    assert "No hay nada que responder" in Tab(link_path(person)).text
    assert desk.get(worklist).text.count("Needs: Spanish wording for TSQM") == 1
    assert "has no wording in Spanish." in desk.get(f"/studies/{study.key}/participants/{person.pk}/").text
    with pytest.raises(Refused, match="no wording in Spanish"):
        cast.start(person, "tsqm")
    cast.make_pack("tsqm", "es", published=False)
    assert offered(person) == []
    person.visits.update(review_at=None)
    cast.make_pack("tsqm", "es")
    assert offered(person) == [("es", "validated")]
    assert person.visits.first().review_at is not None
    assert "Needs:" not in desk.get(worklist).text


def test_in_a_second_language_the_buttons_stay_in_the_first(study):
    person = cast.make_participant(study, language="ar", fallback_language="en")
    tab = Tab.started(person)
    assert '<html lang="ar" dir="rtl">' in tab.html
    assert 'class="field question" lang="en" dir="ltr"' in tab.html
    assert "التالي" in tab.text
    assert person.responses.get().language == "en"


def test_a_draft_finishes_on_the_wording_it_began_with(study):
    first = cast.make_pack("tsqm", "es", words={"items.q2.text": "Antigua"})
    early, late = (cast.make_participant(study, language="es") for _ in range(2))
    tab = Tab.started(early)
    second = cast.make_pack("tsqm", "es", words={"items.q2.text": "Nueva"})
    assert "Antigua" in tab.forward(q1=5).text
    assert "Nueva" in Tab.started(late).forward(q1=5).text
    assert (early.responses.get().pack, late.responses.get().pack) == (first, second)


def test_a_pack_changes_no_score_and_the_summary_names_it(study, staff, signed_in):
    cast.make_pack("tsqm", "es", name="Licensed 1.4")
    person = cast.make_participant(study, language="es")
    assert cast.scores(cast.complete(person, "tsqm", cast.TSQM_MIXED))["side_effects"] == 62.5
    page = signed_in(staff.clinician).get(address(person)).text
    assert "validated wording (es), “Licensed 1.4”" in page
    assert "stand-in" not in page
    assert "es: Effectiveness" not in page
    question = library.load("tsqm").items["q1"].text.replace("{medication}", "Examplamide")
    assert page.count(question) == 2  # as it was asked, and in the definition's words
    Study.objects.update(show_results=True)
    assert "es: Effectiveness" in Tab(f"{link_path(person)}results/").text


def test_a_pack_adds_no_query_to_saving_an_answer(study):
    cast.make_pack("tsqm", "es")
    counts = []
    for language in ("en", "es"):
        response = cast.start(cast.make_participant(study, language=language), "tsqm")
        with CaptureQueriesContext(connection) as queries:
            save_answers(actor=response.participant.actor, response=response, answers={"q1": 5})
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize(
    ("old", "new", "still_offered"),
    [
        ("minutes: 2", "minutes: 3", ["es", "fr"]),
        ("Did you have pain?", "Was there pain?", ["es"]),
        ("1: Head, 2: Back", "1: Back, 2: Head", []),
        ("2: Back", "2: Back, 3: Leg", []),
    ],
)
def test_a_pack_outlives_a_version_only_if_it_still_covers_it(db, old, new, still_offered):
    source = f"wording: stand-in{every_type.SOURCE}"
    publish(actor=CONSOLE, source=source, name="1.yaml")
    study = giving("every_type")
    cast.make_pack("every_type", "es")
    cast.make_pack("every_type", "fr", validated=False)
    people = [cast.make_participant(study, language=code, fallback_language="en") for code in ("es", "fr")]
    publish(actor=CONSOLE, source=source.replace(old, new), name="2.yaml")
    assert [language for person in people for language, _ in offered(person)] == still_offered


def test_a_safety_instrument_goes_live_on_a_pack_and_is_never_asked_in_stand_in_wording(db):
    study = giving("phq9", live=False)
    cast.cover_alerts(study)
    cast.make_pack("phq9", "fr", validated=False)
    with pytest.raises(Refused, match="cannot be used on stand-in wording"):
        change_state(actor=CONSOLE, study=study, state=Study.State.LIVE, accept_stand_in=True)
    cast.make_pack("phq9", "es")
    study = change_state(actor=CONSOLE, study=study, state=Study.State.LIVE)
    found = {code: offered(cast.make_participant(study, language=code)) for code in ("en", "fr", "es")}
    assert found == {"en": [], "fr": [], "es": [("es", "validated")]}


def test_a_study_that_went_live_on_validated_wording_gets_no_stand_in_unasked(db):
    cast.make_pack("mtbq", "en")
    study = change_state(actor=CONSOLE, study=giving("mtbq", live=False), state=Study.State.LIVE)
    cast.make_pack("mtbq", "es", validated=False)
    assert offered(cast.make_participant(study, language="es")) == []
    study = change_state(actor=CONSOLE, study=study, state=Study.State.PAUSED, reason="To acknowledge")
    study = change_state(actor=CONSOLE, study=study, state=Study.State.LIVE, reason="Done", accept_stand_in=True)
    assert offered(cast.make_participant(study, language="es")) == [("es", "stand-in")]


def test_a_files_labels_are_read_in_each_participants_wording(db):
    study = giving("pain_change")
    cast.make_pack("pain_change", "es", words={"items.direction.options.1": "Mejor"})
    people = [cast.make_participant(study, code, language=code) for code in ("es", "en")]
    file = io.BytesIO(b"code,direction\nes,Mejor\nen,Worse\n")
    about = {"timepoint": "baseline", "instrument": "pain_change", "reason": "Paper"}
    imports.read(access_to(CONSOLE, study), file, **about).carry_out()
    assert [each.responses.get().answers["direction"] for each in people] == [1, -1]


@pytest.mark.parametrize(
    ("language", "typed", "stored", "error"),
    [
        ("fr", "72,5", 72.5, "Saisissez un nombre de 20 à 300."),
        ("ar", "٧٢٫٥", 72.5, "أدخل عددًا من 20 إلى 300."),
        ("de", "72.5", 72.5, "Geben Sie eine Zahl von 20 bis 300 ein."),
        ("es", "72", 72, "Escriba un número de 20 a 300."),
    ],
)
def test_numbers_survive_next_back_next_and_errors_ignore_the_browsers_language(db, language, typed, stored, error):
    publish(actor=CONSOLE, source=every_type.SOURCE, name="1.yaml")
    cast.make_pack("every_type", language)
    person = cast.make_participant(giving("every_type"), language=language)
    tab = Tab(link_path(person), Client(headers={"Accept-Language": "en-GB"})).forward()
    tab.answer(every_type.ANSWERS, until="weight")
    assert error in tab.forward(weight="5").text
    assert tab.forward(weight=typed).back().forward().items == ["seen"]
    assert person.responses.get().answers["weight"] == stored


def test_a_fault_is_apologised_for_in_their_language(study, monkeypatch):
    link = link_path(cast.make_participant(study, language="de"))
    monkeypatch.setattr("epro.portal.pages.offers_context", None)
    reply = Client(raise_request_exception=False).get(link)
    assert reply.status_code == 500
    assert "Leider ist etwas schiefgegangen" in reply.text


def test_a_telephone_number_keeps_its_order_among_arabic_words(study):
    study.sites.update(contact="اتصل على +44 1632 960001.")
    page = Tab(link_path(cast.make_participant(study, language="ar"))).html
    assert "اتصل على \u202d+44 1632 960001\u202c." in page
