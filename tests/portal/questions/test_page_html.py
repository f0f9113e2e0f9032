"""Questions are rendered once for everyone, and nothing of one patient's reaches another that way."""

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from tests import cast
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db

PIPED = """
format: 1
key: piped
title: Piped
items:
  - {id: pet, type: text, text: Name your pet}
  - {id: passage, type: display, text: "Think of {pet}."}
  - {id: plain, type: number, text: How many walks}
  - {id: in_text, type: number, text: "How old is {pet}"}
  - {id: in_hint, type: number, text: How heavy, hint: "Weigh {pet}"}
  - {id: in_option, type: choice, text: Who is best, options: {1: "{pet}", 2: Another}}
"""


def test_words_that_show_an_answer_are_each_patient_s_own():
    publish(actor=CONSOLE, source=PIPED, name="piped.yaml")
    study = cast.make_study({"timepoints": [{"key": "baseline", "name": "B", "gives": [{"instrument": "piped"}]}]})
    for pet in ("Quillon", "Marzipan"):
        tab = Tab.started(cast.make_participant(study)).forward(pet=pet)
        for item in ("plain", "in_text", "in_hint", "in_option"):
            assert (tab.items, pet in tab.text) == ([item], True)
            tab.forward(**{item: 1})


@pytest.mark.parametrize("by_section", [False, True])
def test_a_shared_page_has_all_that_one_made_for_the_patient_has(by_section):
    study = cast.make_study("ptss", sites=(cast.NORTH, cast.SOUTH), synthetic=True, section_per_page=by_section)
    for site in (cast.NORTH, cast.SOUTH):
        tab = Tab.started(cast.make_participant(study, site=site.key))
        for _ in range(8):
            # A page with a notice is never shared, and an unknown notice shows nothing.
            assert tab.html.split() == Tab(f"{tab.url}&notice=unknown").html.split()
            assert site.contact in tab.html
            tab.forward(**dict.fromkeys(tab.items, 1))


def test_an_answer_or_an_error_is_shown_to_nobody_else(study):
    first = Tab.started(cast.make_participant(study))
    fresh = first.html
    assert "There is a problem" in first.forward(q1=99).text
    assert first.forward(q1=6).back().values["q1"] == ["6"]
    assert Tab.started(cast.make_participant(study)).html == fresh


def test_the_page_s_own_words_follow_each_patient_s_language():
    study = cast.make_study("ptss")
    pages = {}
    for language in ("en", "es"):
        tab = Tab.started(cast.make_participant(study, language=language, fallback_language="en"))
        tab.answer({}, until="route")
        pages[language] = tab.html
    for words in ("Tick all that apply.", "Waiting for a connection."):
        assert (words in pages["en"], words in pages["es"]) == (True, False)
