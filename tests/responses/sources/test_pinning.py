"""What a response reads from elsewhere decides what it asks, once."""

from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import CONSOLE
from epro.errors import Refused
from epro.jobs.queue import run_due
from epro.operations.trail.verifying import verify
from epro.responses.entry.agenda import agenda, answerable
from epro.responses.entry.answering import Unfinished, save_answers, submit
from epro.responses.entry.corrections import correct_response
from epro.responses.entry.fresh_starts import restart_draft
from epro.responses.sources.pinning import attributes_for, awaited, origins_of
from epro.responses.tasks import score_submitted
from epro.studies.participants.details import change_details
from epro.studies.participants.links import link_path
from instruments.flow import State
from tests import cast
from tests.exchange.api.clients import Program
from tests.exchange.api.clients import sheet as body
from tests.responses.sources.work import ABOUT, KNEE, make_study, results, sheet, typed

IN_WORK = {"job": 2, "height": 200}


def asked(response):
    response.refresh_from_db()
    return [item.id for item in response.flow().visible]


def test_a_question_is_asked_only_of_those_in_work_and_quotes_their_answer(person, client):
    cast.complete(person, "about", IN_WORK, scored=False)
    draft = cast.start(person, "knee")
    save_answers(actor=person.actor, response=draft, answers={"weight": 80})
    assert "Are you back at work (Full time)?" in client.get(f"{link_path(person)}{draft.pk}/", follow=True).text
    assert (draft.attributes["metres"], draft.attributes["age"]) == (2, 70)
    assert origins_of(draft)["job"] == "about.job at baseline"

    retired = cast.make_participant(person.study)
    cast.complete(retired, "about", {"job": 0})
    assert asked(cast.start(retired, "knee")) == ["weight", "helped"]


def test_a_draft_is_no_source_and_one_that_waited_takes_the_answers_up_when_they_are_sent(person):
    about = save_answers(actor=person.actor, response=cast.start(person, "about"), answers=IN_WORK)
    knee = save_answers(actor=person.actor, response=cast.start(person, "knee"), answers={"weight": 80, "helped": 1})
    assert asked(knee) == ["weight", "helped"]

    save_answers(actor=person.actor, response=about, answers={"carer": "Niece", "trade": None})
    submit(actor=person.actor, response=about)

    assert asked(knee) == ["weight", "back", "helped"]
    assert knee.attributes["carer"] is None  # the question that shows it has already been put
    assert verify().problems == []


def test_a_draft_keeps_a_value_that_is_corrected_until_it_is_started_again(person):
    about = cast.complete(person, "about", IN_WORK)
    knee = save_answers(actor=person.actor, response=cast.start(person, "knee"), answers={"weight": 80})
    correct_response(actor=CONSOLE, response=about, answers={"job": 0}, reason="Retired")
    run_due()
    assert "back" in asked(cast.start(person, "knee"))
    restart_draft(actor=person.actor, response=knee)
    assert "back" not in asked(knee)


def test_a_source_typed_late_gives_the_scores_and_leaves_what_was_asked(person):
    knee = cast.complete(person, "knee", {"weight": 80})
    assert results(knee)["bmi"] is None
    assert ["In work" in each for each in awaited(knee)] == [True]

    typed(person, sheet(person, "about", IN_WORK))

    knee.refresh_from_db()
    assert results(knee)["bmi"] == 20
    assert knee.flow().states["back"] == State.SKIPPED


def test_sheets_entered_together_read_each_other_in_any_order(person):
    later, first, _ = typed(
        person,
        sheet(person, "knee", {"weight": 90, "back": 0}, "later"),
        sheet(person, "knee", {"weight": 80, "back": 1}),
        sheet(person, "about", IN_WORK),
    )
    assert (first.answers["back"], later.attributes["was"]) == (1, 80)
    assert [results(later)[key] for key in ("gain", "lost")] == [10, 40]
    assert results(first)["gain"] is None


def test_a_file_is_told_what_its_rows_will_read(person):
    cast.complete(person, "about", IN_WORK)
    first, later = (offered[1] for offered in agenda(person).values())
    found = attributes_for([(later, person.today(), {"weight": 90}), (first, person.today(), {"weight": 80})])
    assert [(each["job"], each["was"]) for each in found] == [(2, 80), (2, None)]


def test_a_form_that_reads_nothing_costs_no_query_for_it(db):
    person = cast.make_participant(cast.make_study())
    with CaptureQueriesContext(connection) as queries:
        cast.complete(person, "tsqm", cast.TSQM_MIXED)
    assert (
        len([each for each in queries if '"sources" IS NOT NULL' in each["sql"] and "EXISTS" not in each["sql"]]) == 0
    )


def test_a_visit_offers_a_form_after_the_one_that_it_reads(db):
    person = cast.make_participant(make_study(KNEE, ABOUT))
    assert [each.version.key for each in answerable(person)] == ["about", "knee"]


DOSE = """\
format: 1
key: dose
title: Last dose
items:
  - {id: taken, type: datetime, required: must, prefer_not_to_say: true, text: "When did you take it?"}
scores:
  hours: {title: Hours since, formula: 'datediff(taken, now(), "h")'}
"""


def test_now_is_the_patients_clock_when_they_sent_it(db, time_machine):
    time_machine.move_to(datetime(2027, 3, 25, 3, 30, tzinfo=UTC), tick=False)  # 12:30 in Tokyo
    person = cast.make_participant(make_study(DOSE), time_zone="Asia/Tokyo")
    response = cast.complete(person, "dose", {"taken": "2027-03-25 08:00"})
    assert results(response) == {"hours": 4.5}

    time_machine.move_to(datetime(2027, 4, 9, tzinfo=UTC))
    change_details(actor=CONSOLE, participant=person, details={"time_zone": "Europe/London"})
    score_submitted(response_ids=[response.pk])
    assert results(response) == {"hours": 4.5}
    [paper] = typed(person, sheet(person, "dose", {"taken": "2027-03-25 08:00"}, "later"))
    assert results(paper) == {"hours": None}


def test_a_must_binds_the_patient_who_may_decline_but_not_a_paper(db):
    person = cast.make_participant(make_study(DOSE))
    with pytest.raises(Unfinished, match="must be answered: taken"):
        cast.complete(person, "dose", {})
    assert cast.complete(person, "dose", {"taken_declined": 1}).is_submitted
    assert typed(person, sheet(person, "dose", {}, "later"))[0].is_submitted


def test_a_sheet_cannot_name_a_version_that_was_never_asked(person):
    with pytest.raises(Refused, match="has not asked version 7 of About you, only 1"):
        typed(person, sheet(person, "about", IN_WORK, version=7))


def test_the_api_takes_its_time_as_now_and_only_warns_of_a_must(db, time_machine):
    time_machine.move_to(datetime(2027, 3, 25, 9, 0, tzinfo=UTC))
    study = make_study(DOSE.replace("scores:", "  - {id: pills, type: number, required: must, text: Pills}\nscores:"))
    person = cast.make_participant(study, time_zone="Asia/Tokyo")
    sent = body(person, instrument="dose", answers={"taken": "2027-03-25 08:00"}, completed_on="2027-03-25T03:30:00Z")
    told = Program(cast.make_staff(study).coordinator, study).post("/responses", sent).json()
    assert told["scores"]["hours"]["value"] == 4.5
    assert [(each["kind"], each["field"]) for each in told["warnings"]] == [("required", "answers.pills")]
