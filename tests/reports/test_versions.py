"""The summary and the results of a form that was amended while the study ran."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.responses.timeline.words import answer_text
from epro.studies.amending.publishing import publish_form
from epro.studies.models import Role
from instruments.loader import load_text
from tests import cast
from tests.authoring.amendments.trial import fresh, issue, make_trial
from tests.reports.reading import attention, pdf_pages, row
from tests.reports.test_results import table

FIRST = """
format: 1
key: sleep
title: Sleep
items:
  - {id: waking, text: "How bad is the waking?", options: {0: None, 1: Mild, 2: Moderate, 3: Severe}}
  - {id: tired, text: "How tired?", options: {0: None, 1: Mild, 2: Moderate, 3: Severe}}
  - {id: lost, text: "Time lost?", type: number, unit: days, min: 0, max: 30}
  - {id: woke, text: "Last woke?", type: datetime}
scores:
  total: {title: Total, sum: [waking, tired], better: lower}
"""
SECOND = FIRST.replace("the waking", "waking at night").replace(", 3: Severe}}\n  - {id: lost", "}}\n  - {id: lost")


@pytest.fixture
def amended(db):
    """North has a second version, without "Severe" tiredness. One patient there, and one at South, who has not."""
    study, began = make_trial(source=FIRST), timezone.localdate() - timedelta(days=28)
    north, south = (cast.make_participant(study, site=site, start_date=began) for site in ("north", "south"))
    cast.complete(north, "sleep", {"waking": 2, "tired": 3, "lost": 1, "woke": "2020-12-24 23:30"})
    cast.complete(south, "sleep", {"waking": 1, "tired": 1})
    publish_form(actor=CONSOLE, study=study, source=SECOND)
    issue(study, "north")
    cast.complete(fresh(north), "sleep", {"waking": 1, "tired": 1, "lost": 2}, "week4")
    cast.complete(fresh(south), "sleep", {"waking": 1, "tired": 3}, "week4")
    return fresh(north)


def test_the_summary_gives_each_result_on_its_own_versions_scale_and_in_its_words(amended, fetch):
    html = fetch(amended).text
    # 3 of 3 has the darkest of four shades, and 1 of 2 is half way.
    assert re.findall(r"shade-(\d)", re.search(r'"row">How tired\?</th>.*?</tr>', html)[0]) == ["4", "2"]
    assert row(html, "Total 0 to 5, lower is better")[:2] == ["! 5.0 Version 1: 0 to 6, lower is better", "2.0"]
    assert "at Baseline, when it was worded differently" in attention(html)
    assert row(html, "Time lost?") == ["1 day", "2 days"]
    assert row(html, "Last woke?")[0] == "24 Dec 2020, 23:30"
    for text in (html, " ".join(pdf_pages(fetch(amended, "summary_pdf").content))):
        assert "Baseline: asked as “How bad is the waking?”" in text
        assert "Baseline: the answers were “None”, “Mild”, “Moderate”, “Severe”" in text


def test_results_count_what_they_leave_out_and_show_any_version(amended, signed_in):
    study = amended.study
    client, page = signed_in(cast.make_user("analyst", study, Role.ANALYST)), f"/studies/{study.key}/results/"
    html = client.get(page).text
    assert [each[:3] for each in table(html, "Sleep: Total")] == [["Week 4", "1", "2.0"]]
    assert "Total: 2 at Baseline, 1 at Week 4." in html

    html = client.get(page + re.search(r'href="([^"#]*)#[^"]*">Show version 1', html)[1]).text
    assert [each[:3] for each in table(html, "Sleep: Total")] == [["Baseline", "2", "3.5"], ["Week 4", "1", "4.0"]]
    assert "0 to 6, lower is better" in html
    assert "Total: 1 at Week 4." in html

    html = client.get(page, {"site": study.sites.get(key="south").pk}).text
    assert [each[:3] for each in table(html, "Sleep: Total")] == [["Baseline", "1", "2.0"], ["Week 4", "1", "4.0"]]
    assert "Left out" not in html
    assert "Select a valid choice" in client.get(page, {"version-sleep": 9}).text


def test_every_visit_that_was_never_started_is_named(followed, fetch):
    told = attention(fetch(followed("mtbq", {"q1": 1}, None, None)).text)
    assert re.search(r"Week 2, due [^.]*, has not been started.*An earlier visit not started: Week 1 \(due", told)


@pytest.mark.parametrize(("unit", "one"), [("days a week", "1 day a week"), ("ms", "1 ms"), ("fois", "1 fois")])
def test_only_a_known_plural_loses_its_s(unit, one):
    assert answer_text(load_text(FIRST.replace("unit: days", f"unit: {unit}")).items["lost"], 1) == one
