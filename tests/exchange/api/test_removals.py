"""What staff have put right leaves every list, a program can learn of it, and a repeated call does not undo it."""

from datetime import timedelta

from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.responses.mending.enrolments import mark_in_error, restore_enrolments
from epro.responses.mending.moving import destinations, move_response
from epro.responses.mending.voiding import restore_response, void_response
from epro.studies.participants.codes import change_code
from tests import cast
from tests.exchange.api.clients import Program, sheet

BY_STAFF = {"actor": CONSOLE, "reason": "A slip"}


def test_a_copy_kept_by_time_follows_what_is_removed_and_restored(study, program, time_machine):
    time_machine.move_to(timezone.now())
    a, b, c, d = (cast.make_participant(study, code) for code in "ABCD")
    voided, _, moved = (cast.complete(each, "tsqm", cast.TSQM_MIXED) for each in (a, b, c))
    measured = {"visit_id": b.visits.get().pk, "values": {"eq5d": 1}, "labels": {"eq5d": "EQ-5D"}, "reason": "Scored"}
    assert program.post("/measures", measured).status_code == 201
    copy, since = {}, {}

    def sync():
        time_machine.shift(timedelta(hours=1))
        for gone in program.items("/removals", **since):
            for pk, row in list(copy.items()):
                if row["participant_id"] == gone["participant_id"] and gone["response_id"] in (None, pk):
                    del copy[pk]
        page = program.get("/scores", score="convenience", **since).json()
        copy.update({row["response_id"]: row for row in page["items"]})
        since["changed_since"] = page["next_changed_since"]
        return "".join(sorted(row["code"] for row in copy.values()))

    def listed(path, **query):
        return "".join(each["code"] for each in program.items(path, **query))

    assert sync() == "ABC"
    void_response(response=voided, **BY_STAFF)
    mark_in_error(study=study, participant_ids=[b.pk], **BY_STAFF)
    move_response(response=moved, to=destinations(moved, d)[0], **BY_STAFF)
    run_due()
    assert sync() == listed("/responses") == listed("/rows", instrument="tsqm") == "D"
    assert listed("/participants") == listed("/visits") == listed("/rows") == "ACD"
    assert listed("/measures") == ""
    assert program.items("/removals", **since) == []

    causes, query = [], {}
    while query.get("cursor", True):
        page = program.get("/removals", limit=1, **query).json()
        causes, query = causes + [each["cause"] for each in page["items"]], {"cursor": page["next_cursor"]}
    assert causes == ["voided", "enrolled_in_error", "moved"]
    southern = Program(cast.make_user("southern", study, "coordinator", sites=["south"]), study)
    assert southern.items("/removals") == []

    restore_response(response=voided, **BY_STAFF)
    restore_enrolments(study=study, participant_ids=[b.pk], **BY_STAFF)
    run_due()
    assert sync() == "ABD"


def test_sending_everything_again_brings_nothing_back_unasked(study, program, participant):
    def doubts(path, body):
        return [each["confirm"] for each in program.post(path, body).json()["problems"]]

    program.post("/responses", sheet(participant))
    void_response(response=participant.responses.get(), **BY_STAFF)
    assert doubts("/responses", sheet(participant)) == ["taken_back"]
    assert program.post("/responses", sheet(participant, answers={"q1": 1})).status_code == 201

    same = {"start_date": participant.start_date.isoformat(), "site": "north"}
    change_code(participant=participant, code="P-100", **BY_STAFF)
    assert doubts("/participants", same | {"code": "P-001"}) == ["former_code"]
    assert "changed to P-100" in program.get("/participants", code="P-001").json()["warnings"][0]["message"]
    mark_in_error(study=study, participant_ids=[participant.pk], **BY_STAFF)
    assert doubts("/participants", same | {"code": "P-100"}) == ["enrolled_in_error"]
    assert program.post("/participants", same | {"code": "P-100", "confirm": ["enrolled_in_error"]}).status_code == 201
