"""The patient's own page, what they are told about safety, and their language."""

from datetime import date

import pytest
import time_machine

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.studies.language.patient_texts import set_text
from epro.studies.models import Participant, Study, Text
from epro.studies.participants.links import link_path
from tests import cast
from tests.cast import TSQM_MIXED
from tests.portal.every_type import TWICE
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db
HELP = "Ring the duty nurse on 01632 960999."


def say(study, kind, body, site=None):
    set_text(actor=CONSOLE, study=study, kind=kind, language="en", body=body, site=site)


def asked(*, gives, diaries=()):
    timepoint = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": gives}]}
    study = cast.make_study({"timepoints": [timepoint], "diaries": diaries}, live=False, state=Study.State.LIVE)
    say(study, Text.Kind.URGENT_HELP, HELP, study.sites.get())
    return cast.make_participant(study)


def test_the_page_says_when_the_next_one_comes_and_gives_the_dates(client):
    participant = cast.make_participant(cast.make_study(TWICE))
    tab, following = Tab(link_path(participant)), participant.visits.all()[1].due_on
    assert f"opens on {following.day} {following:%B %Y}" in tab.text
    calendar = client.get(next(link for link in tab.links if link.endswith(".ics")))
    assert f"DTSTART;VALUE=DATE:{following:%Y%m%d}" in calendar.text


def test_results_are_shown_only_where_the_study_allows():
    study = cast.make_study(TWICE)
    with time_machine.travel(date(2027, 3, 1)):
        person = cast.make_participant(study)
        cast.complete(person, "tsqm", TSQM_MIXED)
    cast.complete(person, "tsqm", TSQM_MIXED | {"q1": 7, "q2": 7, "q3": 7}, person.visits.all()[1].timepoint.key)
    person.responses.filter(follow_up=True).update(completed_on=date(2027, 4, 1))
    url = f"{link_path(person)}results/"
    assert Tab(url).url == link_path(person)
    assert url not in Tab(link_path(person)).links
    Study.objects.update(show_results=True)
    assert url in Tab(link_path(person)).links
    said = "Your score is 100.0, on a scale from 0 to 100. Higher is better. On 1 March 2027 it was 66.7."
    assert said in Tab(url).text


@pytest.mark.parametrize(("factor", "compared"), [(1, True), (10, False)])
def test_a_result_is_not_compared_with_one_on_a_scale_that_has_since_changed(factor, compared):
    def publish_sleep(title, factor):
        items = "items: [{id: hours, type: number, text: Hours, min: 0, max: 10}]"
        scores = f"scores: {{rest: {{title: Rest, formula: hours * {factor}, min: 0, max: {10 * factor}}}}}"
        publish(actor=CONSOLE, source=f"format: 1\nkey: sleep\ntitle: {title}\n{items}\n{scores}", name="sleep.yaml")

    publish_sleep("Sleep", 1)
    timepoints = [{"key": key, "name": key, "gives": [{"instrument": "sleep"}]} for key in ("first", "second")]
    person = cast.make_participant(cast.make_study({"timepoints": timepoints}, show_results=True))
    cast.complete(person, "sleep", {"hours": 8}, "first")
    publish_sleep("Sleep, revised", factor)
    cast.complete(person, "sleep", {"hours": 4}, "second")
    text = Tab(f"{link_path(person)}results/").text
    assert f"Your score is {4 * factor}" in text
    assert ("it was 8" in text) == compared


def test_a_diary_takes_any_number_of_entries_and_resumes():
    person = asked(gives="mtbq", diaries=["headache_diary"])
    url = f"{link_path(person)}diary/headache_diary/"
    assert url in Tab(link_path(person)).links
    for onset in (3, 2):
        Tab(url).forward().forward(pain_onset=onset)
        assert "Continue your entry" in Tab(link_path(person)).text
        assert "Your last entry was on" in Tab(url).forward().forward(pain_4h=0).forward().text
    entries = person.responses.submitted().filter(visit=None).order_by("occurrence")
    assert [entry.answers["pain_onset"] for entry in entries] == [3, 2]
    assert Tab(url.replace("headache_diary", "mtbq")).url == link_path(person)


def test_patients_are_told_when_answers_are_read(study, participant):
    assert "may not be read straight away" in Tab(link_path(participant)).text
    say(study, Text.Kind.READING, "Read monthly.")
    say(study, Text.Kind.READING, "Read daily.", study.sites.get(key="south"))
    assert "Read monthly." in Tab(link_path(participant)).text
    assert "Read daily." in Tab(link_path(cast.make_participant(study, site="south"))).text


def test_urgent_help_shows_at_once_and_stays_though_the_answer_is_changed():
    person = asked(gives="phq9")
    tab = Tab.started(person)
    tab.answer({f"q{number}": 0 for number in range(1, 9)}, until="q9")
    assert HELP not in tab.text
    assert HELP in tab.autosave(q9=1)["help"]
    assert HELP in Tab(link_path(person)).text
    assert HELP in tab.get(tab.url).forward(q9=0).text
    tab.answer({})
    assert HELP in tab.text
    assert "Thank you" in tab.forward().text
    assert HELP in tab.text
    assert HELP not in Tab(tab.url.removesuffix("thanks/")).text


def test_urgent_help_needs_no_script_and_is_not_shown_without_cause():
    person = asked(gives="phq9")
    for who, answer in ((person, 2), (cast.make_participant(person.study), 0)):
        tab = Tab.started(who)
        tab.answer({f"q{number}": 1 for number in range(1, 9)}, until="q9")
        assert (HELP in tab.forward(q9=answer).text) == bool(answer)


def test_pages_are_in_the_participants_language_and_a_draft_keeps_its_own(study, client):
    cast.make_pack("tsqm", "ar")
    person = cast.make_participant(study, language="ar")
    question = Tab.started(person).url
    Participant.objects.update(language="es")
    assert '<html lang="es" dir="ltr">' in client.get(link_path(person), headers={"Accept-Language": "en"}).text
    assert 'question" lang="ar" dir="rtl">' in client.get(question).text
    assert '<html lang="en' in client.get("/p/nothing/").text
