import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.exchange.api import enrolling, entering
from epro.operations.locks import lock_study
from epro.studies.designs import designs
from epro.studies.models import Block, Role
from tests import cast
from tests.exchange.api.clients import Program, faults, sheet
from tests.reports.groups import answered, phq9, trial

NEW = {
    "code": "0/7 ?é#%..",
    "start_date": "2027-01-31",
    "site": "North",
    "attributes": {"medication": "Examplamide"},
    "contact": {"name": "Test  Patient", "known_as": "Tess", "birth_date": "1950-02-03"},
}


def test_enrolling_and_finding_someone_whatever_their_code(program):
    made = program.post("/participants", NEW)
    person = made.json()
    assert made.status_code == 201
    assert (person["code"], person["site"], person["contact"]["name"]) == (NEW["code"], "north", "Test Patient")
    assert person["contact"]["known_as"] == "Tess"
    assert program.items("/participants", code=NEW["code"]) == [person]
    assert program.get(f"/participants/{person['id']}").json() == person
    first = program.items("/visits", participant_id=person["id"], due_to="2027-01-31")
    assert [(visit["key"], visit["due_on"]) for visit in first] == [("baseline", "2027-01-31")]
    acted = Event.objects.filter(participant_id=person["id"])
    assert {event.actor for event in acted} == {f"coordinator@example.org (token {program.token.pk})"}
    assert {event.action for event in acted} == {"participant.enrolled", "contact.recorded", "api.viewed"}


def test_a_repeat_is_harmless_and_other_values_conflict(study, program):
    first, again = program.post("/participants", NEW), program.post("/participants", NEW)
    assert (again.status_code, again.json()) == (200, first.json())
    other = NEW | {"start_date": "2027-02-01", "contact": {"name": "Another"}}
    assert faults(program.post("/participants", other)) == (409, ["start_date", "contact.name"])
    southern = Program(cast.make_user("southern", study, Role.COORDINATOR, sites=["south"]), study)
    assert faults(southern.post("/participants", NEW | {"site": None})) == (409, ["code"])
    assert faults(southern.post("/participants", NEW | {"code": "2"})) == (422, ["site"])
    assert study.participants.get().contact.name == "Test Patient"


def together(monkeypatch, module, action, call):
    """Makes a call twice, holding each at the action until both have found that there is work to do."""
    barrier, real = threading.Barrier(2, timeout=60), getattr(module, action)
    monkeypatch.setattr(module, action, lambda **arguments: (barrier.wait(), real(**arguments))[1])

    def run(number):
        try:
            return call(number)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        replies = list(pool.map(run, range(2)))
    assert sorted(reply.status_code for reply in replies) == [200, 201], [reply.text for reply in replies]
    assert replies[0].json()["id"] == replies[1].json()["id"]
    return replies


def test_simultaneous_repeats_enrol_randomise_and_enter_once(transactional_db, monkeypatch):
    study = cast.make_study(designs()["tsqm"].randomised().model_dump())
    study.randomisation.block_sizes, study.randomisation.strata = [4], []
    study.randomisation.save()
    programs = [Program(cast.make_user("coordinator", study, Role.COORDINATOR), study) for _ in range(2)]
    replies = together(monkeypatch, enrolling, "enrol", lambda n: programs[n].post("/participants", NEW))
    assert replies[0].json()["arm"] == replies[1].json()["arm"] == study.participants.get().arm.key
    assert len(Block.objects.get().remaining) == 3
    assert faults(programs[0].post("/participants", NEW | {"arm": "a"})) == (422, ["arm"])

    person = study.participants.get()
    body = sheet(person) | {"instrument": person.arm.assignments.get().instrument}  # whichever arm was drawn
    together(monkeypatch, entering, "enter_sheets", lambda n: programs[n].post("/responses", body))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"start_date": "03/04/2027", "cod": "1"}, (400, ["start_date", "cod"])),
        ({"start_date": 0, "code": 7}, (400, ["code", "start_date"])),
        ({"code": "a\nb", "site": None, "contact": {"email": "x"}}, (422, ["code", "site", "contact.email"])),
        ({"start_date": "0027-01-01", "time_zone": "Mars"}, (422, ["start_date", "time_zone"])),
        ({"attributes": {"name": "x"}, "arm": "a"}, (422, ["attributes.name", "arm"])),
        ({"attributes": {"medication": "a\0"}}, (422, ["attributes.medication"])),
    ],
)
def test_bad_details_name_their_fields(study, program, change, expected):
    assert faults(program.post("/participants", NEW | change)) == expected
    assert not study.participants.exists()


def test_names_need_a_scope_of_their_own_to_be_sent(study, staff):
    program = Program(staff.coordinator, study, "enrol")
    assert "'identify'" in program.post("/participants", NEW).json()["message"]
    assert program.post("/participants", NEW | {"contact": None}).status_code == 201


def test_replacing_a_link(program, participant, client):
    path = f"/participants/{participant.pk}/link"
    old = program.get(path).json()["url"]
    assert client.get(old).status_code == 200
    assert faults(program.post(f"{path}/replace", {"reason": " "})) == (422, ["reason"])
    new = program.post(f"{path}/replace", {"reason": "Lost"}).json()["url"]
    assert (client.get(old).status_code, client.get(new).status_code) == (404, 200)
    assert Event.objects.filter(action="link.viewed").count() == 2


def test_a_locked_study_is_read_but_not_changed(study, program, participant):
    lock_study(actor=CONSOLE, study=study, reason="Final")
    replace = f"/participants/{participant.pk}/link/replace"
    for path, body in {"/participants": NEW, "/responses": sheet(participant), replace: {"reason": "Lost"}}.items():
        reply = program.post(path, body)
        assert (reply.status_code, reply.json()["error"]) == (409, "locked")
    assert [each["code"] for each in program.items("/participants")] == ["P-001"]
    assert not program.items("/responses")
    assert program.post("/exports", {"format": "csv"}).status_code == 202


@pytest.mark.parametrize(("role", "sees"), [(Role.CLINICIAN, False), (Role.ANALYST, True)])
def test_hidden_arms(db, role, sees):
    study = trial("phq9", hide_arms=True)
    answered(study, "phq9", phq9(4), arm="zebra")
    study.timepoints.first().assignments.create(instrument="midas", arm=study.arms.get(key="quagga"))
    program = Program(cast.make_user(role, study, role), study)
    replies = [program.get(path) for path in ("", "/participants", "/visits", "/responses", "/scores")]
    assert {reply.status_code for reply in replies} == {200}
    text = " ".join(reply.text for reply in replies).lower()
    assert [word in text for word in ("zebra", "quagga", "midas")] == [sees] * 3
