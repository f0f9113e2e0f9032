import io
import zipfile
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.jobs.queue import run_due
from epro.responses.entry.answering import save_answers
from epro.responses.entry.corrections import correct_response, finalise_draft
from epro.studies.models import Participant, Role
from epro.studies.participants.status import change_status
from tests import cast
from tests.exchange.api.clients import Program, faults, sheet
from tests.operations.trail.lives import carer_study


def test_entered_answers_are_scored_and_never_overwritten(program, participant):
    made = program.post("/responses", sheet(participant))
    assert made.status_code == 201
    values = sorted(score["value"] for score in made.json()["scores"].values())
    assert values == pytest.approx([62.5, 64.29, 66.67, 83.33], abs=0.005)
    again = program.post("/responses", sheet(participant, answers=cast.TSQM_MIXED | {"q1": "5", "q2": 6.0}))
    assert (again.status_code, again.json()) == (200, made.json())
    other = sheet(participant, answers=cast.TSQM_MIXED | {"q1": 6, "q2": None}, mode="proxy")
    assert faults(program.post("/responses", other)) == (409, ["mode", "answers.q1", "answers.q2"])
    assert program.items("/responses") == [made.json()]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"answers": {"q1": 8, "q99": 1}}, (422, ["answers.q1", "answers.q99"])),
        ({"answers": {"q1": True}}, (400, ["answers.q1"])),
        ({"answers": {"q4": 0, "q5": 1}}, (422, ["answers.q5"])),
        ({"answers": {"q1": None}}, (422, ["answers"])),
        ({"completed_on": "2199-01-01"}, (422, ["completed_on"])),
        ({"instrument": "phq9"}, (422, ["instrument"])),
    ],
)
def test_bad_answers_name_their_fields(program, participant, change, expected):
    assert faults(program.post("/responses", sheet(participant, **change))) == expected
    assert not participant.responses.exists()


def test_a_draft_is_neither_shown_nor_replaced_and_then_has_every_state(program, participant):
    draft = cast.start(participant, "tsqm")
    save_answers(actor=participant.actor, response=draft, answers={"q1": 5, "q2": None, "q3": 4, "q4": 0})
    assert program.get(f"/responses/{draft.pk}").status_code == 404
    assert faults(program.post("/responses", sheet(participant))) == (409, ["instrument"])
    finalise_draft(actor=CONSOLE, response=draft, reason="Abandoned")
    answers = program.get(f"/responses/{draft.pk}").json()["answers"]
    states = [(answers[key]["state"], answers[key]["value"]) for key in ("q1", "q2", "q4", "q5", "q9")]
    assert states == [("given", 5), ("unanswered", None), ("given", 0), ("skipped", None), ("not_reached", None)]


def test_identifying_answers_and_attributes_need_their_scope(db):
    study = carer_study()
    user = cast.make_user("coordinator", study, Role.COORDINATOR)
    person = cast.make_participant(study, attributes={"doctor": "Zqdoctor"})
    body = sheet(person, instrument="carer", answers={"who": "Zqson", "hours": 2.5})
    whole, narrow = Program(user, study), Program(user, study, "read", "enter")
    assert narrow.post("/responses", body).status_code == 403
    assert whole.post("/responses", body).json()["answers"]["who"]["value"] == "Zqson"
    assert whole.items("/participants")[0]["attributes"] == {"doctor": "Zqdoctor"}
    assert narrow.items("/responses")[0]["answers"]["who"] == {"state": "given", "value": None, "withheld": True}
    assert "Zq" not in "".join(narrow.get(path).text for path in ("/participants", "/responses", "/scores"))


def test_withdrawn_data_are_left_out(program, participant):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    withdrawn = Participant.Status.WITHDRAWN
    change_status(actor=CONSOLE, participant=participant, status=withdrawn, reason="Asked", remove_data=True)
    assert program.items("/responses") == program.items("/scores") == []
    assert program.get(f"/responses/{response.pk}").status_code == 404
    assert program.post("/responses", sheet(participant)).status_code == 409
    assert program.items("/participants")[0]["data_withdrawn"]


def test_fetching_only_the_scores_that_changed(study, program, time_machine):
    time_machine.move_to(timezone.now())
    first, _ = (cast.complete(cast.make_participant(study), "tsqm", cast.TSQM_MIXED) for _ in range(2))
    time_machine.shift(timedelta(hours=1))
    page = program.get("/scores").json()
    assert len(page["items"]) == 8
    assert program.items("/scores", changed_since=page["next_changed_since"]) == []
    correct_response(actor=CONSOLE, response=first, answers={"q1": 7, "q2": 7, "q3": 7}, reason="Misread")
    run_due()
    changed = program.items("/scores", changed_since=page["next_changed_since"], score="effectiveness")
    assert [(row["response_id"], row["value"]) for row in changed] == [(first.pk, 100)]
    assert len(program.items("/scores", changed_since="0001-01-01T00:00:00+14:00")) == 8


@pytest.mark.parametrize("path", ["/participants", "/visits", "/responses", "/scores"])
def test_pages_cover_a_list_once_with_a_constant_number_of_queries(study, program, path):
    for _ in range(5):
        cast.complete(cast.make_participant(study), "tsqm", cast.TSQM_MIXED)
    whole, paged, query = program.items(path), [], {}
    while query.get("cursor", True):
        page = program.get(path, limit=3, **query).json()
        paged, query = paged + page["items"], {"cursor": page["next_cursor"]}
    assert paged == whole
    assert len(whole) >= 5
    counts = []
    for limit in (2, 500):
        with CaptureQueriesContext(connection) as queries:
            program.get(path, limit=limit)
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert Event.objects.filter(action="api.viewed").get().detail.new["resource"] == path[1:]


def test_an_export_is_ordered_polled_and_downloaded(study, staff, program, participant):
    cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    nameless = Program(staff.coordinator, study, "export")
    named = {"format": "csv", "identifiers": True}
    assert nameless.post("/exports", named).status_code == 403
    paths = [f"/exports/{program.post('/exports', body).json()['id']}" for body in ({"format": "csv"}, named)]
    assert program.get(paths[0]).json()["state"] == "working"
    assert program.get(f"{paths[0]}/file").status_code == 409
    run_due()
    assert program.get(paths[0]).json()["state"] == "ready"
    assert nameless.get(f"{paths[1]}/file").status_code == 403
    for who, path, has_name in ((nameless, paths[0], False), (program, paths[1], True)):
        files = zipfile.ZipFile(io.BytesIO(who.get(f"{path}/file").getvalue()))
        assert b"P-001" in files.read("tsqm.csv")
        assert any(b"Test Patient" in files.read(name) for name in files.namelist()) == has_name
    assert Event.objects.filter(action="file.downloaded").last().actor.endswith(f"(token {program.token.pk})")
