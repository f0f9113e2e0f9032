"""The builder's preview, on routes of the test's own, whose definition can be changed between requests."""

import pytest
from django.urls import path

from epro.portal.embedded_preview import embedded_preview
from instruments.loader import load_text
from tests import cast
from tests.portal.tab import Tab

SOURCE = """
format: 1
key: knee
title: Knee
attributes: {side: {label: Side}}
items:
  - {id: pain, text: "Does your {side} knee hurt?", options: {0: "No", 1: A little, 2: A lot}}
  - {id: night, text: "At night?", options: {0: "No", 1: "Yes"}, show_if: pain > 0}
  - {id: stairs, text: "On stairs?", options: {0: "No", 3: "Yes"}}
scores:
  total: {title: Knee total, sum: [pain, stairs], min_answered: 1, decimals: 0}
alerts:
  bad: {title: Bad knee, when: total >= 5}
"""
draft = {}


def view(request, step=""):
    return embedded_preview(request, load_text(draft["source"]), path="/try/", step=step)


urlpatterns = [path("try/", view), path("try/<slug:step>/", view)]
pytestmark = pytest.mark.urls(__name__)


@pytest.fixture
def tab(db, client):
    draft["source"] = SOURCE
    client.force_login(cast.make_user("reader"))
    return Tab("/try/", client)


def test_scores_and_alerts_follow_the_answers_and_only_our_pages_may_frame_it(tab):
    assert "frame-ancestors 'self'" in tab.reply["Content-Security-Policy"]
    assert "<b>2</b>" in tab.forward(pain=2).html
    assert "Bad knee" not in tab.forward(night=1).html
    assert "<b>5</b>" in tab.forward(stairs=3).html
    assert "Bad knee" in tab.html
    assert "That is the end" in tab.forward().text


def test_an_edit_keeps_the_answers_that_still_fit(tab):
    tab.forward(pain=2).forward(night=1).forward(stairs=3)
    draft["source"] = SOURCE.replace('3: "Yes"', '4: "Yes"')
    assert tab.get(tab.url).items == ["stairs"]
    assert "<b>2</b>" in tab.html


def test_any_question_can_be_shown_and_a_hidden_one_says_why(tab):
    assert tab.get(f"{tab.url}&show=stairs").items == ["stairs"]
    assert "Asked only if pain is more than 0" in tab.get(f"{tab.url}&show=night").text
    assert tab.items == ["night"]


def test_other_values_can_be_tried(tab):
    assert "Does your left knee hurt?" in tab.get("/try/values/").forward(attribute_side="left").text
