"""Alerts on incomplete scores, and on changes that the timeline would or would not report."""

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.jobs.mail.models import Mail
from epro.jobs.queue import run_due
from epro.responses.alerts import facts
from epro.responses.entry.corrections import correct_response
from epro.responses.models import Alert, CaseloadBasis
from epro.responses.results.caseload import follow_rules
from epro.responses.results.scoring import score_responses
from tests import cast
from tests.responses.alerts.test_raising import add_rule, raised, scoring

PAIN = """
format: 1
key: pain
title: Pain
items:
  - {id: now, type: rating, text: Pain now, min: 0, max: %d}
scores:
  level: {title: Level, sum: [now], better: lower}
"""
HOPES = """
format: 1
key: hopes
title: Hopes
parts:
  before:
    title: Before
    baseline: true
    items:
      - {id: hoped, type: rating, text: Hoped for, min: 0, max: 10}
  after:
    title: After
    items:
      - {id: got, type: rating, text: Got, min: 0, max: 10}
scores:
  gap: {title: Gap, formula: hoped - got}
"""


def skipping_one(total):
    """Answers with this total from eight items, so that the whole is this or up to 3 more."""
    return scoring(total) | {"q9": None}


def own_study(source, key, when, parts):
    publish(actor=CONSOLE, source=source, name=f"{key}.yaml")
    gives = [{"instrument": key} | ({"parts": each} if each else {}) for each in parts]
    study = cast.make_study(
        {"timepoints": [{"key": f"t{n}", "name": f"T{n}", "gives": [each]} for n, each in enumerate(gives)]}
    )
    add_rule(study, when, instrument=key)
    return cast.make_participant(study)


@pytest.fixture
def stored_earlier(participant, monkeypatch):
    """Completes a response as it was done before alerts read bounds."""

    def stored_earlier(answers, timepoint):
        with monkeypatch.context() as patch:
            patch.setattr(facts, "bounds_of", lambda *args, **options: None)
            return cast.complete(participant, "phq9", answers, timepoint)

    return stored_earlier


@pytest.mark.parametrize(("total", "alerts"), [(19, 0), (20, 1)])
def test_a_total_counts_if_it_does_whatever_is_missing(participant, total, alerts):
    cast.complete(participant, "phq9", skipping_one(total))
    assert raised() == [("baseline", "total >= 20")] * alerts


def test_the_page_gives_the_range(participant, staff, signed_in):
    cast.complete(participant, "phq9", skipping_one(21))
    page = signed_in(staff.clinician).get(f"/studies/mood/alerts/{Alert.objects.get().pk}/").text
    assert "Not scorable: 21 to 24 (Severe), whatever the missing answers are" in page
    assert "Changed since" not in page


def test_stored_responses_raise_nothing_until_what_they_read_changes(study, participant, stored_earlier):
    add_rule(study, "total - baseline(total) >= 5 or total >= 21", safety=True)
    baseline = stored_earlier(scoring(4), "baseline")
    old = stored_earlier(skipping_one(21), "third")
    CaseloadBasis.objects.all().delete()
    follow_rules(study)
    score_responses({baseline.pk, old.pk})
    cast.complete(participant, "phq9", scoring(5), "second")
    correct_response(actor=CONSOLE, response=baseline, answers={"q1": 1, "q2": 3}, reason="Swapped")
    run_due()
    assert (raised(), Mail.objects.count()) == ([], 0)
    correct_response(actor=CONSOLE, response=baseline, answers=scoring(3), reason="Slip")
    run_due()
    assert raised() == [("third", "total - baseline(total) >= 5 or total >= 21")]


@pytest.mark.parametrize("when", ["level - baseline(level) >= 5", "now - previous(now) >= 5"])
def test_versions_with_another_scale_are_not_compared(db, when):
    participant = own_study(PAIN % 4, "pain", when, [None] * 3)
    cast.complete(participant, "pain", {"now": 1}, "t0")
    publish(actor=CONSOLE, source=PAIN % 20, name="pain.yaml")
    cast.complete(participant, "pain", {"now": 6}, "t1")
    cast.complete(participant, "pain", {"now": 11}, "t2")
    assert raised() == [("t2", when)]
    assert [fact["value"] for fact in Alert.objects.get().facts] == [11, 6]


def test_scores_with_different_baselines_are_not_compared(db, signed_in):
    when = "gap - previous(gap) >= 3"
    participant = own_study(HOPES, "hopes", when, [["before"], ["after"], ["before", "after"], ["after"]])
    # The gaps are 5 - 5 = 0, then 10 - 5 = 5 from another baseline, then 5 - 2 = 3.
    for n, answers in enumerate([{"hoped": 5}, {"got": 5}, {"hoped": 10, "got": 5}, {"got": 2}]):
        cast.complete(participant, "hopes", answers, f"t{n}")
    assert raised() == [("t3", when)]
    client = signed_in(cast.make_staff(participant.study).clinician)
    page = client.get(f"/studies/study/alerts/{Alert.objects.get().pk}/").text
    assert "<dt>Taken from</dt><dd>T1, " in page
    assert "5.0 – not comparable" in page
