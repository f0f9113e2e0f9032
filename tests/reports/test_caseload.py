import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.reports.caseload import views
from epro.studies.models import Participant, Role
from tests import cast
from tests.reports.groups import answered, mtbq, phq9, trial
from tests.reports.reading import address, row
from tests.reports.reading import caseload_rows as rows


@pytest.fixture
def study(db):
    return trial("phq9", "mtbq", "tsqm", arms=[])


@pytest.fixture
def clinician(study):
    return cast.make_user("clinician", study, Role.CLINICIAN)


@pytest.fixture
def read(signed_in, clinician):
    client = signed_in(clinician)
    return lambda **query: rows(client.get("/caseload/", query))


def test_alerts_then_what_needs_attention_then_the_rest(study, clinician, read, monkeypatch):
    other = trial("phq9", key="other", arms=[])
    cast.make_user("clinician", other, Role.CLINICIAN)
    answered(study, "phq9", code="unscored")
    answered(other, "phq9", phq9(12), phq9(3), code="better")
    answered(study, "phq9", phq9(4), phq9(2), phq9(10), code="worse")
    answered(study, "phq9", phq9(21), code="ordinary")
    safety = answered(other, "phq9", phq9(1, q9=1), phq9(6), code="safety")
    shown = read()
    assert list(shown) == ["safety", "ordinary", "worse", "better", "unscored"]
    assert "Safety alert" in shown["safety"]
    assert "worse by 8 since Week 1 (was 2, but answered on the same day); now Moderate, 10 of 27" in shown["worse"]
    assert "4, 2, 10" in shown["worse"]  # the trend line, as a screen reader has it
    assert "No attention rule is met" in shown["better"]
    assert "No scores yet" in shown["unscored"]

    monkeypatch.setattr(views, "PAGE", 2)
    assert [list(read(page=page)) for page in (2, 3, 4)] == [["worse", "better"], ["unscored"], []]
    safety.alerts.update(acknowledged_at=timezone.now(), acknowledged_by=clinician)
    assert list(read()) == ["ordinary", "worse"]  # item 9 is now 0, and a rise of 5 weighs less than one of 8


def test_worsening_agrees_with_the_summary(study, clinician, read, signed_in):
    # Effectiveness is 66.7, and each step of an answer is 5.6.
    far = answered(study, "tsqm", cast.TSQM_MIXED, cast.TSQM_MIXED | {"q1": 1, "q2": 1, "q3": 1}, code="far")
    answered(study, "tsqm", cast.TSQM_MIXED, cast.TSQM_MIXED | {"q1": 4}, code="near")
    answered(study, "mtbq", mtbq(4), mtbq(7), code="unknown")
    shown = read()
    assert "Needs attention TSQM Effectiveness: poor, 0.0 of 100; worse by 66.7 since Baseline" in shown["far"]
    change = row(signed_in(clinician).get(address(far)).text, "Effectiveness")[-1]
    assert re.fullmatch("−66.7 worse .*beyond measurement error", change)
    assert "not established" in signed_in(clinician).get("/caseload/").text
    assert "No attention rule is met" in shown["near"]
    assert "stable" not in shown["unknown"]


def test_the_order_follows_the_visits_not_the_entry(study, read):
    answered(study, "phq9", phq9(13), phq9(13), phq9(13), code="same")
    late = answered(study, "phq9", None, phq9(12), code="late")
    assert list(read()) == ["same", "late"]
    cast.complete(late, "phq9", phq9(2), "week0")
    assert list(read()) == ["late", "same"]
    cast.complete(late, "phq9", phq9(2), "week2")
    assert list(read()) == ["same", "late"]


def test_filters(study, read):
    other = trial("mtbq", key="other", arms=[])
    cast.make_user("clinician", other, Role.CLINICIAN)
    answered(study, "phq9", phq9(12), phq9(6), code="A", site="north")
    answered(study, "phq9", phq9(12, q9=1), code="B", site="south")
    answered(other, "mtbq", mtbq(20), code="C", name="<Test> Patient")
    assert list(read(study="other")) == list(read(q="patient")) == ["&lt;Test&gt; Patient"]
    assert list(read(site=study.sites.get(key="south").pk)) == list(read(band="phq9.total.moderate")) == ["B"]
    assert list(read(band="phq9.total.mild")) == list(read(q="A")) == ["A"]
    for wrong in ({"site": "x"}, {"band": "x"}, {"page": "0"}, {"page": "9" * 30}, {"q": "\0"}, {"q": "%"}):
        assert not read(**wrong)


def test_those_who_left_show_only_with_an_alert_or_a_search(study, read):
    answered(study, "phq9", phq9(2), phq9(12), code="quiet")
    answered(study, "phq9", phq9(2, q9=2), code="alerted")
    study.participants.update(status=Participant.Status.WITHDRAWN)
    assert list(read()) == ["alerted"]
    assert "Withdrawn" in read(q="quiet")["quiet"]


def test_staff_see_only_whom_they_may_identify(study, signed_in, client):
    for site in ("north", "south"):
        for name, visits in {"alerted": [phq9(1, q9=1)], "scored": [phq9(1)], "new": []}.items():
            answered(study, "phq9", *visits, code=f"{site}-{name}", site=site)
    local = signed_in(cast.make_user("local", study, Role.CLINICIAN, sites=["south"]))
    assert list(rows(local.get("/caseload/"))) == ["south-alerted", "south-scored", "south-new"]
    assert not rows(local.get("/caseload/", {"site": study.sites.get(key="north").pk}))
    for user in (cast.make_user("analyst", study, Role.ANALYST), cast.make_user("outsider")):
        assert not rows(signed_in(user).get("/caseload/"))
    assert client.get("/caseload/").status_code == 302


def test_more_participants_take_no_more_queries(study, read):
    counts = []
    for more in (1, 4):
        for _ in range(more):
            answered(study, "phq9", phq9(2, q9=1), phq9(12))
        read()
        with CaptureQueriesContext(connection) as queries:
            read()
        counts.append(len(queries))
    assert counts[0] == counts[1]
