"""The plain text and the one-page PDF."""

from html import unescape

import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.versions import publish
from epro.studies.models import Role
from tests.reports.groups import phq9
from tests.reports.made_up import GOOD_AND_BAD, MTSM_BASELINE, diary_paper, enrol, followed_up, paper, study_of
from tests.reports.reading import pdf_pages, row

FORM = """\
format: 1
key: form
title: Your week
items:
  - {id: work, text: 'Did you work?', type: choice, options: {0: 'No', 1: 'Yes'}}
  - {id: remark, text: Anything else, type: text}
"""


def text_of(response):
    return unescape(response.text.partition("<textarea")[2].partition(">")[2].partition("</textarea>")[0])


def test_the_text_has_what_needs_attention_and_then_the_scores(db, fetch):
    person = followed_up(study_of("phq9"), "P", "phq9", phq9(4), phq9(4), phq9(16), name="Zoë <Test>")
    lines = text_of(fetch(person, "summary_text")).splitlines()
    assert lines[:2] == ["SYNTHETIC DATA: not a real person", "Patient-reported outcomes: P, Zoë <Test>"]
    reason = "- PHQ-9 Depressive symptoms: Moderately severe, 16 of 27; worse by 12 since Baseline (was 4). At Week 8"
    assert lines[lines.index("NEEDS ATTENTION") + 1].startswith(reason)
    assert lines[lines.index("SCORES") + 1].startswith("- PHQ-9: Depressive symptoms: 16 of 27 at Week 8")
    assert "Zoë" not in fetch(person, "summary_text", Role.ANALYST).text


def test_an_unscored_form_shows_its_answers(db, fetch):
    publish(actor=CONSOLE, source=FORM, name="form.yaml")
    person = followed_up(study_of("form"), "P", "form", {"work": 1}, {"work": 0, "remark": "Slept badly"})
    html = fetch(person).text
    assert row(html, "Did you work?") == ["Yes", "No"]
    assert "no score" not in html.lower()
    assert "- Your week, Week 4: Anything else — Slept badly" in text_of(fetch(person, "summary_text"))
    assert "Slept badly" in pdf_pages(fetch(person, "one_page_pdf").content)[0]


@pytest.mark.parametrize("paper_size", ["a4", "letter"])
def test_the_one_page_pdf_is_one_page_however_much_is_wrong(db, fetch, paper_size):
    keys = [key for key in GOOD_AND_BAD if key != "headache_diary"]
    person = enrol(study_of(*keys, diaries=["headache_diary"]), "W" * 30, name="WIDE MWMWM " * 18)
    for key in keys:
        good, bad = GOOD_AND_BAD[key]
        paper(person, key, "baseline", MTSM_BASELINE if key == "mtsm" else good)
        paper(person, key, "week8", bad | ({"q9": 3} if key == "phq9" else {}))
    diary_paper(person, 1, GOOD_AND_BAD["headache_diary"][1])
    [page] = pdf_pages(fetch(person, "one_page_pdf", paper=paper_size).content)
    assert "Needs attention Open safety alert: Thoughts of death or self-harm" in page
    assert "more in the full summary" in page
    assert Event.objects.get(action="summary.printed").detail.new["pages"] == 1


def test_nothing_is_cut_from_the_one_page_pdf_while_there_is_room(db, fetch):
    good, bad = GOOD_AND_BAD["ptss"]
    person = followed_up(study_of("ptss"), "P", "ptss", good, good, bad)
    [page] = pdf_pages(fetch(person, "one_page_pdf").content)
    assert "more in the full summary" not in page


def test_an_instrument_and_its_score_of_the_same_name_are_named_once(db, fetch):
    person = followed_up(study_of("pain_change"), "P", "pain_change", GOOD_AND_BAD["pain_change"][1])
    lines = text_of(fetch(person, "summary_text")).splitlines()
    assert [line.count("Change in pain") for line in lines if "Worsened" in line] == [1, 1]
