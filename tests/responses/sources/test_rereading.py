"""Formulas follow what they read, and so do the alerts, the caseload and the trail."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.jobs.queue import run_due
from epro.operations.trail.verifying import verify
from epro.responses.entry.corrections import correct_response
from epro.responses.entry.sheets import DiarySheet, enter_diary_sheets
from epro.responses.mending.moving import Destination, move_response
from epro.responses.mending.voiding import restore_response, void_response
from epro.responses.models import CaseloadEntry, Score
from epro.studies.participants.details import change_details
from instruments.flow import State
from tests import cast
from tests.responses.sources.work import make_study, results

BY = {"actor": CONSOLE, "reason": "From the notes"}


@pytest.fixture
def about(person):
    return cast.complete(person, "about", {"job": 2, "height": 200})


@pytest.fixture
def knee(person, about):
    return cast.complete(person, "knee", {"weight": 90, "back": 0})


def test_a_correction_rescores_what_reads_it_and_leaves_what_was_asked(person, about, knee):
    assert [results(knee)[key] for key in ("bmi", "lost", "advice")] == [22.5, 40, "Keep <going>"]
    place = list(CaseloadEntry.objects.values())

    correct_response(response=about, answers={"height": 150, "job": 0}, **BY)
    run_due()

    knee.refresh_from_db()
    assert [results(knee)[key] for key in ("bmi", "lost", "advice")] == [40, None, "See a dietitian"]
    assert (knee.attributes["job"], knee.flow().states["back"]) == (2, State.GIVEN)
    assert [each.title for each in knee.alerts.all()] == ["High BMI"]
    assert list(CaseloadEntry.objects.values()) != place
    detail = Event.objects.filter(action="response.scored", subject=f"response:{knee.pk}").latest("sequence").detail
    assert (detail.old["bmi"], detail.new["bmi"], detail.reason) == (22.5, 40, "What it reads from elsewhere changed")
    assert verify().problems == []


def test_a_text_result_that_was_changed_in_the_database_fails_verification(knee):
    Score.objects.filter(key="advice").update(text="Other words")
    assert "differs from the trail in the result advice" in str(verify().problems)


def test_a_later_visit_never_changes_an_earlier_one(person, knee):
    cast.complete(person, "about", {"height": 150}, "later")
    later = cast.complete(person, "knee", {"weight": 90}, "later")
    assert (results(knee)["bmi"], results(later)["bmi"]) == (22.5, 40)


def test_voiding_restoring_and_moving_a_source(person, about, knee):
    void_response(response=about, **BY)
    knee.refresh_from_db()
    assert knee.scored_at is None  # so nothing shows or exports the old score meanwhile
    run_due()
    assert results(knee)["bmi"] is None

    restore_response(response=about, **BY)
    run_due()
    assert results(knee)["bmi"] == 22.5

    other = cast.make_participant(person.study)
    theirs = cast.complete(other, "knee", {"weight": 100})
    move_response(response=about, to=Destination(other, other.visits.first()), **BY)
    run_due()
    assert (results(knee)["bmi"], results(theirs)["bmi"]) == (None, 25)
    assert verify().problems == []


def test_a_response_moved_to_someone_else_reads_their_answers(person, knee):
    other = cast.make_participant(person.study)
    cast.complete(other, "about", {"job": 1, "height": 150})
    [copy] = move_response(response=knee, to=Destination(other, other.visits.first()), **BY)
    run_due()
    assert (copy.attributes["age"], copy.attributes["job"], results(copy)["bmi"]) == (None, 1, 40)


def test_a_change_of_details_rescores(person, knee):
    born = person.contact.birth_date
    change_details(participant=person, details={"birth_date": born.replace(year=born.year - 10)}, **BY)
    run_due()
    knee.refresh_from_db()
    assert (knee.attributes["age"], results(knee)["years"]) == (70, 80)
    events = Event.objects.count()
    change_details(
        participant=person, details={"birth_date": born.replace(year=born.year - 10) - timedelta(days=1)}, **BY
    )
    run_due()
    assert Event.objects.count() == events + 1  # the age is the same


def form(key, other):
    return f"""\
format: 1
key: {key}
title: Form {key}
attributes:
  theirs: {{label: Their own, from: {{form: {other}, item: own, at: same_visit}}}}
  sum: {{label: Their sum, from: {{form: {other}, item: loop, at: same_visit}}}}
items:
  - {{id: x, type: number, text: A number}}
scores:
  own: {{title: Own, formula: x * 2}}
  both: {{title: Both, formula: own + theirs}}
  loop: {{title: Loop, formula: "x + if(answered(`sum`), `sum`, 0)"}}
"""


def test_forms_that_read_each_other_settle_and_only_a_true_circle_is_missing(db):
    person = cast.make_participant(make_study(form("a", "b"), form("b", "a")))
    a, b = cast.complete(person, "a", {"x": 1}), cast.complete(person, "b", {"x": 10})
    correct_response(response=a, answers={"x": 3}, **BY)
    assert run_due() == 1
    assert (results(a), results(b)) == ({"own": 6, "both": 26, "loop": 3}, {"own": 20, "both": 26, "loop": 10})


DOSES = """\
format: 1
key: doses
title: Doses
attributes:
  so_far: {label: So far, from: {form: doses, item: total}}
items:
  - {id: taken, type: number, text: "How many today?"}
scores:
  total: {title: Total, formula: "sum(taken, so_far)"}
  verdict: {title: Verdict, text: true, formula: 'if(total > 150, "Too many", "Fine")'}
alerts:
  many: {title: Many doses, when: total > 150}
"""


def test_a_diary_can_keep_a_running_total_whatever_the_order_of_typing(db, signed_in):
    study = make_study(DOSES)
    study.diaries.create(instrument="doses")
    person = cast.make_participant(study, start_date=timezone.localdate() - timedelta(days=400))
    days = [person.today() - timedelta(days=back) for back in range(120)]
    sheets = [
        DiarySheet(participant_id=person.pk, instrument="doses", answers={"taken": 1}, completed_on=d) for d in days
    ]
    (last, *_, first), _ = enter_diary_sheets(study=study, sheets=sheets, **BY)
    run_due()
    assert results(last) == {"total": 120, "verdict": "Fine"}

    correct_response(response=first, answers={"taken": 32}, **BY)
    correct_response(response=last, answers={"taken": 1.5}, **BY)
    run_due()
    assert results(last) == {"total": 151.5, "verdict": "Too many"}
    assert [(each.rule, each.response) for each in person.alerts.all()] == [("many", last)]
    client = signed_in(cast.make_staff(study).clinician)
    assert "Too many" in client.get(reverse("reports:diary", args=["knee", person.pk, "doses"])).text
    assert "Many doses" in client.get(reverse("alerts:alert", args=["knee", person.alerts.get().pk])).text
