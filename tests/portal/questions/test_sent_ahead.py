"""When the reply to an answer brings the next page, and when something must come first."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from tests import cast
from tests.cast import TSQM_MIXED
from tests.portal import every_type
from tests.portal.every_type import asked
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db

RISKS = """
format: 1
key: risks
title: Risks
items:
  - {id: mood, type: rating, text: Mood, min: 0, max: 3}
  - {id: sleep, type: rating, text: Sleep, min: 0, max: 3}
  - {id: doses, type: number, text: Doses}
  - {id: pets, type: rating, text: Pets, min: 0, max: 3}
scores:
  both: {title: Both, sum: [mood, sleep]}
alerts:
  low: {title: Low, when: both >= 5, safety: true}
  overdose: {title: Overdose, when: doses > 8, safety: true}
  ordinary: {title: Many pets, when: pets > 1}
"""


def words(html):
    return html.split()


@pytest.mark.parametrize("by_section", [False, True])
def test_each_page_sent_ahead_is_the_one_that_next_leads_to(by_section):
    tab = Tab.started(every_type.participant(section_per_page=by_section))
    while "/question/" in tab.url:
        given = {item: every_type.ANSWERS[item] for item in tab.items}
        ahead = tab.autosave(**given | {".ahead": "1"})["next"]
        tab.forward(**given)
        assert (ahead["location"], words(ahead["page"])) == (tab.url, words(tab.html))


def test_no_page_is_sent_while_a_question_is_blank_or_refused():
    tab = Tab.started(every_type.participant(section_per_page=True)).forward(pain=0)
    whole = {"health": 73, "weight": 72.5, "seen": "2026-03-04", "notes": "Fine"}
    assert tab.ahead(**whole | {"notes": ""}) is None
    assert tab.get(tab.url).ahead(**whole | {"weight": "heavy"}) is None
    assert tab.get(tab.url).ahead(**whole).endswith("id=smokes")


def test_the_start_of_a_number_does_not_stay_stored_once_the_whole_is_refused():
    participant = every_type.participant()
    tab = Tab.started(participant)
    tab.answer(every_type.ANSWERS, until="weight")
    seen = tab.autosave(weight="72")["seen"]
    assert tab.autosave(**{"weight": "725", ".seen": seen})["invalid"]
    assert participant.responses.get().answers["weight"] is None


def test_answers_that_fail_a_check_are_put_once_and_may_be_kept():
    participant = asked("midas")
    tab = Tab.started(participant).forward(q1=60)
    assert tab.ahead(q2=32).endswith("id=q3")
    assert tab.get(tab.url).ahead(q2=33) is None
    assert "If your answers are right, press Next again." in tab.get(tab.url).forward(q2=33).text
    assert any(link.endswith("id=q1") for link in tab.links)
    assert "press Next again" in tab.forward(q2=40).text
    assert tab.forward().items == ["q3"]
    assert participant.responses.get().answers == {"q1": 60, "q2": 40}


def test_a_page_sent_ahead_carries_the_urgent_help():
    tab = Tab.started(asked("phq9"))
    tab.answer({"q1": 1}, until="q9")
    assert "crisis line" not in tab.text
    assert "crisis line" in tab.autosave(**{"q9": 1, ".ahead": "1"})["next"]["page"].partition("</main>")[0]


def reserve(tab):
    found = re.search(r'data-certain="(.*?)" data-possible="(.*?)"', tab.html.replace("&amp;", "&"))
    return found and found.groups()


def test_a_page_knows_which_of_its_answers_call_for_help():
    publish(actor=CONSOLE, source=RISKS, name="risks.yaml")
    tab = Tab.started(asked("risks"))
    assert reserve(tab) is None
    assert reserve(tab.forward(mood=3)) == ("sleep=2&sleep=3", "")
    assert reserve(tab.back().forward(mood=1)) is None
    assert reserve(tab.forward(sleep=0)) == ("", "doses=")
    assert reserve(tab.forward(doses=1)) is None


def test_answers_that_count_together_on_one_page_are_left_to_the_server():
    publish(actor=CONSOLE, source=RISKS, name="risks.yaml")
    assert reserve(Tab.started(asked("risks", section_per_page=True))) == ("", "mood=&sleep=&doses=")


def test_an_answer_with_its_next_page_takes_few_queries(study):
    tab = Tab.started(cast.make_participant(study))
    with CaptureQueriesContext(connection) as queries:
        assert tab.ahead(q1=TSQM_MIXED["q1"])
    assert len(queries) <= 12
