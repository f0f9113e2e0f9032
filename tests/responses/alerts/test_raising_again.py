"""A safety alert whose answer gets worse, before or after it is acknowledged."""

import re

import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Detail
from epro.catalogue.versions import publish
from epro.jobs.queue import run_due
from epro.operations.erasure.erasing import erase_identity
from epro.operations.trail.verifying import verify
from epro.responses.alerts.actions import acknowledge
from epro.responses.entry.answering import save_answers, submit
from epro.responses.entry.corrections import correct_response, replace_draft
from epro.responses.models import Alert, Response
from epro.responses.results.scoring import score_responses
from tests import cast
from tests.responses.alerts.test_raising import add_rule, scoring

KINDS = """
format: 1
key: kinds
title: Kinds of question
items:
  - {id: hope, type: rating, text: Hope, min: 0, max: 10}
  - {id: hours, type: number, text: Hours, min: 0, max: 100}
  - {id: dose, type: choice, text: Dose, options: {1: Far too little, 2: Too little, 3: Right, 4: Too much}}
  - {id: signs, type: multiple, text: Signs, options: {1: Rash, 2: Fever, 3: Fits}}
  - {id: words, type: text, text: Anything else}
attention:
  - {of: hope, better: higher}
"""


def close_all():
    """Acknowledges the open safety alerts, and returns how many there were."""
    alerts = list(Alert.objects.open().filter(safety=True))
    for alert in alerts:
        acknowledge(actor=cast.make_user("deputy").actor, alert=alert, note="Rang them")
    return len(alerts)


def answer(response, **answers):
    save_answers(actor=response.participant.actor, response=response, answers=answers)


def raised_by(response, changes):
    """How many alerts each change raises, if each is acknowledged at once."""
    return [answer(response, **change) or close_all() for change in changes]


def kinds_response(when):
    publish(actor=CONSOLE, source=KINDS, name="kinds.yaml")
    study = cast.make_study({"timepoints": [{"key": "baseline", "name": "B", "gives": [{"instrument": "kinds"}]}]})
    cast.cover_alerts(study)
    add_rule(study, when, safety=True, instrument="kinds")
    return cast.start(cast.make_participant(study), "kinds")


def test_only_an_answer_worse_than_any_acknowledged_raises_it_again(participant):
    response, codes = cast.start(participant, "phq9"), (1, 0, 1, None, 1, 2, 1, 2, 3, 0, 3)
    assert raised_by(response, [{"q9": code} for code in codes]) == [1, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0]
    answer(response, **scoring(0) | {"q9": 3, "q10": None})
    submit(actor=participant.actor, response=response)
    run_due()
    score_responses({response.pk})
    assert [(each.number, each.facts[0]["value"]) for each in Alert.objects.all()] == [(1, 1), (2, 2), (3, 3)]
    assert verify().problems == []


@pytest.mark.parametrize("way", ["tablet", "correction", "paper"])
@pytest.mark.parametrize(("code", "again"), [(1, 0), (2, 0), (3, 1)])
def test_every_way_of_changing_an_answer(participant, way, code, again):
    given = scoring(3) | {"q9": code}
    if way == "correction":
        response = cast.complete(participant, "phq9", scoring(0) | {"q9": 2})
    else:
        answer(response := cast.start(participant, "phq9"), q9=2)
    assert close_all() == 1
    if way == "correction":
        correct_response(actor=CONSOLE, response=response, answers=given, reason="Slip")
    elif way == "paper":
        replace_draft(actor=CONSOLE, response=response, answers=given, completed_on=participant.today(), reason="Post")
    else:
        save_answers(actor=participant.actor, response=response, answers=given, mode=Response.Mode.TABLET)
    run_due()
    assert [each.notices.count() for each in Alert.objects.open()] == [1] * again


@pytest.mark.parametrize(
    ("when", "item", "values", "expected"),
    [
        ("hope <= 4", "hope", [3, 4, 3, 1], [1, 0, 0, 1]),
        ("hope != 10", "hope", [None, 5, 7, None, 4], [1, 1, 0, 0, 1]),
        ("hours > 50", "hours", [60, 55, 60, 61], [1, 0, 0, 1]),
        ("hours < 5", "hours", [3, 4, 2], [1, 0, 1]),
        ("dose != 3", "dose", [2, 4, 3, 2, 1], [1, 1, 0, 0, 1]),
        ("count(signs) > 0", "signs", [[1, 2], [1], [1, 3]], [1, 0, 1]),
        ("answered(words)", "words", ["Low", None, "Low", "Very low"], [1, 0, 0, 1]),
    ],
)
def test_each_kind_of_item(db, when, item, values, expected):
    assert raised_by(kinds_response(when), [{item: value} for value in values]) == expected


def test_only_the_side_of_a_rule_that_holds_is_compared(db):
    changes = [{"hope": 2, "hours": 10}, {"hours": 20}, {"hours": 60}, {"hope": 9}, {"hope": 2}]
    assert raised_by(kinds_response("hope <= 4 or hours > 50"), changes) == [1, 0, 1, 0, 0]


@pytest.mark.parametrize("when", ["total >= 10", 'band(total) != "minimal"', "total - baseline(total) >= 5"])
def test_a_rule_on_a_score(study, participant, when):
    baseline = cast.complete(participant, "phq9", scoring(4))
    add_rule(study, when, safety=True)
    response = cast.start(participant, "phq9", "second")
    assert raised_by(response, [scoring(total) for total in (12, 11, 12, 13)]) == [1, 0, 0, 1]
    correct_response(actor=CONSOLE, response=baseline, answers=scoring(0), reason="Slip")
    run_due()
    assert close_all() == 0


def test_an_ordinary_alert_is_raised_once(participant):
    response = cast.complete(participant, "phq9", scoring(20))
    acknowledge(actor=cast.make_user("deputy").actor, alert=Alert.objects.get(), note="Seen")
    correct_response(actor=CONSOLE, response=response, answers=scoring(24), reason="Slip")
    run_due()
    assert Alert.objects.count() == 1


def test_an_open_alert_takes_in_the_worst_answer(alert, staff, signed_in):
    for code in (2, 3, 0):
        answer(alert.response, q9=code)
    page = signed_in(staff.clinician).get(f"/studies/mood/alerts/{alert.pk}/").text
    assert re.search("Worst answer.*<strong>Nearly every day</strong>", page)
    assert "More than half" not in page
    assert (close_all(), raised_by(alert.response, [{"q9": 3}])) == (1, [0])


@pytest.mark.parametrize("shown", [{"seen": 0}, {}])
def test_a_page_opened_before_the_answer_got_worse_does_not_close_it(alert, staff, signed_in, shown):
    client, address = signed_in(staff.clinician), f"/studies/mood/alerts/{alert.pk}/"
    assert 'name="seen" value="0"' in client.get(address).text
    answer(alert.response, q9=3)
    page = client.post(address, {"note": "Only passing thoughts"} | shown).text
    assert all(each in page for each in ("got worse after you opened", "Nearly every day", "Only passing thoughts"))
    assert Alert.objects.get().is_open
    assert 'name="seen" value="1"' in page
    assert client.post(address, {"note": "Rang again", "seen": 1}).status_code == 302


def change_unnoticed(response, **answers):
    """Changes answers as they were changed before alerts kept track of them."""
    Response.objects.filter(pk=response.pk).update(answers=Response.objects.get(pk=response.pk).answers | answers)


def test_an_answer_that_got_worse_before_an_upgrade_raises_nothing_by_itself(alert):
    close_all()
    change_unnoticed(alert.response, q9=2)
    assert raised_by(alert.response, [{"q1": 3}, {"q9": 1}, {"q9": 3}]) == [0, 0, 1]


def test_acknowledging_covers_an_answer_that_got_worse_before_an_upgrade(alert):
    change_unnoticed(alert.response, q9=3)
    assert (close_all(), raised_by(alert.response, [{"q9": 0}, {"q9": 3}])) == (1, [0, 0])


def test_an_older_alert_that_kept_only_a_band(study, participant):
    add_rule(study, 'band(total) != "minimal"', safety=True)
    response = cast.start(participant, "phq9")
    assert raised_by(response, [scoring(10)]) == [1]
    Alert.objects.update(facts=[{"name": "total", "occasion": "", "band": True, "value": "moderate"}])
    assert raised_by(response, [scoring(total) for total in (0, 9, 14, 15)]) == [0, 0, 0, 1]


def test_an_erasure_reaches_words_that_came_later(db):
    response = kinds_response("answered(words)")
    for words in ("Low", "Zq is low"):
        answer(response, words=words)
    assert "Zq" in str(Alert.objects.get().worsenings)
    erase_identity(actor=CONSOLE, participant=response.participant, reason="They asked")
    assert "Zq" not in str([*Alert.objects.values(), *Detail.objects.values()])
    assert verify().problems == []
