import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from instruments import library
from tests import cast
from tests.portal.tab import Tab


@pytest.fixture
def preview(db):
    client = Client(enforce_csrf_checks=True)
    client.force_login(cast.make_user("reader"))
    return lambda key: Tab(f"/instruments/{key}/preview/", client)


def test_a_preview_ends_with_its_scores_and_writes_nothing(preview):
    with CaptureQueriesContext(connection) as queries:
        tab = preview("tsqm").forward(attribute_medication="Tryamol").forward()
        assert "Tryamol" in tab.text
        tab.answer(cast.TSQM_MIXED | {"q1": 1})
        tab.change("q1").forward(q1=5).forward()
    for score in ("66.7", "62.5", "83.3", "64.3"):
        assert score in tab.text
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_parts_can_be_chosen(preview):
    tab = preview("mtsm")
    assert "Tick at least one part" in tab.forward(parts=[]).text
    assert tab.forward(parts=["importance"]).forward().answer({}) == [f"imp_{letter}" for letter in "abcdefghi"]
    assert "Not scorable" in tab.forward().text


@pytest.mark.parametrize("key", library.keys())
def test_every_instrument_can_be_previewed_to_its_end(preview, key):
    tab = preview(key).forward(by_section="on").forward()
    tab.answer(dict.fromkeys(library.load(key).items, 1))
    assert "Scores from your preview" in tab.forward().text


def test_answers_from_another_preview_lead_back_to_the_start(preview):
    tab = preview("tsqm").forward().forward()
    assert tab.get(tab.url.replace("/tsqm/", "/tsqm9/")).url == "/instruments/tsqm9/preview/"


def test_it_is_for_staff_and_for_instruments_that_exist(preview, client):
    assert client.get("/instruments/tsqm/preview/").url.startswith("/accounts/login/")
    assert preview("nothing").reply.status_code == 404


READS_ELSEWHERE = """
format: 1
key: work
title: Work
attributes: {hours: {label: Usual hours, from: {form: about, item: hours}}}
items:
  - {id: missed, type: number, text: "How many of your {hours} hours did you miss?", show_if: hours > 0}
  - {id: well, text: "Are you well?", options: {1: "Yes", 0: "No"}}
scores:
  lost: {title: Time lost, formula: 100 * missed / hours, min: 0, max: 100, show_if: hours > 0}
  said: {title: In words, text: true, formula: 'if(well = 1, "Feels well", "Feels ill")'}
"""


def test_a_value_from_another_form_can_be_tried_or_left_missing(preview):
    publish(actor=CONSOLE, source=READS_ELSEWHERE, name="work.yaml")
    tab = preview("work").forward(attribute_hours="40").forward()
    assert "your 40 hours" in tab.text
    assert "25.0" in tab.forward(missed=10).forward(well=1).forward().text
    assert "Feels well" in tab.text
    assert "Does not apply" in preview("work").forward().forward().forward(well=1).forward().text
