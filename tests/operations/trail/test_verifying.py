from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, connections

from epro.audit.actors import CONSOLE
from epro.audit.models import Detail, Event
from epro.audit.staging import Staging
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.operations.trail import verifying
from epro.operations.trail.verifying import verify
from epro.responses.models import Response, Score
from tests import cast
from tests.audit.tampering import drop_guards, unguarded
from tests.operations.trail.lives import visit_at


def tamper(change):
    connection.check_constraints()
    with unguarded():
        change()
        connection.check_constraints()


def remove(events):
    ids = list(events.values_list("pk", flat=True))
    Detail.objects.filter(pk__in=ids).delete()
    Event.objects.filter(pk__in=ids).delete()


def swap(events):
    for old, new in ((3, 999), (4, 3), (999, 4)):
        events.filter(sequence=old).update(sequence=new)


def details(events):
    return Detail.objects.filter(event__in=events.filter(sequence=3))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda events: events.filter(sequence=3).update(actor="x"), "event 3 (contact.changed) does not match"),
        (lambda events: remove(events.filter(sequence=3)), "event 3 has been removed"),
        (lambda events: remove(events.filter(sequence__lt=3)), "events 1 to 2 have been removed"),
        (swap, "event 3 (response.started) does not match"),
        (lambda events: details(events).update(values="{}"), "the values of event 3 (contact.changed) have been"),
        (lambda events: details(events).update(reason="Other"), "the reason of event 3 (contact.changed) has been"),
        (lambda events: details(events).update(values="", values_salt=""), "were blanked, and no erasure"),
        (lambda events: details(events).update(reason="", reason_salt=""), "was blanked, and no erasure"),
        (lambda events: details(events).delete(), "values and reason of event 3"),
        (remove, "the whole chain of events is missing"),
    ],
)
def test_a_tampered_chain_is_found_and_named(person, change, said):
    tamper(lambda: change(Event.objects.filter(participant_id=person.pk)))
    verdict = verify()
    assert verdict.problems[0].startswith("Study care, participant C-1: ")
    assert said in verdict.problems[0]
    assert not verdict.digest


def test_whatever_way_answers_came_a_difference_is_found(person):
    assert verify().problems == []
    page, sheet, replaced = person.responses.order_by("pk")
    for response in (page, sheet, replaced):
        Response.objects.filter(pk=response.pk).update(answers=response.answers | {"hours": 9})
    Score.objects.filter(response=page, key="doubled").update(value=1)
    Response.objects.filter(pk=sheet.pk).update(visit=visit_at(person, "t3"), late=True)
    assert [problem.partition(": ")[2] for problem in verify().problems] == [
        f"carer response {page.pk} differs from the trail in the answer to hours.",
        f"carer response {page.pk} differs from the trail in the score doubled.",
        f"carer response {sheet.pk} differs from the trail in its late, visit.",
        f"carer response {sheet.pk} differs from the trail in the answer to hours.",
        f"carer response {replaced.pk} differs from the trail in the answer to hours.",
    ]


def test_a_response_deleted_or_inserted_is_found(person):
    response = person.responses.latest("pk")
    gone = response.pk
    response.scores.all().delete()
    response.delete()
    response.pk = gone + 1000
    response.save()
    assert [problem.partition(": ")[2] for problem in verify().problems] == [
        f"carer response {gone + 1000} is stored, but is not in the trail.",
        f"response {gone} is in the trail, but is not stored.",
    ]


def test_a_digest_finds_a_cut_end_that_has_grown_again(person):
    digest = verify().digest
    record(CONSOLE, Entry("record.viewed", person))
    assert verify(digest=digest.upper()).problems == []
    tamper(lambda: remove(Event.objects.filter(action__in=["link.replaced", "record.viewed", "trail.verified"])))
    record(CONSOLE, Entry("record.viewed", person), Entry("record.viewed", person))
    assert verify().problems == []  # without a digest nothing shows it, and this run takes the first one's place
    [problem] = verify(digest=digest).problems
    assert "cut off" in problem


def test_a_cut_end_stays_a_problem(person):
    digest, cut = verify().digest, Event.objects.get(action="link.replaced").pk
    tamper(lambda: remove(Event.objects.filter(pk=cut)))
    for given in ("", digest):
        [problem] = verify(digest=given).problems
        assert f"1 can no longer be found. The first had the id {cut}." in problem


def test_an_event_that_commits_late_with_a_low_id_is_no_alarm(person):
    staging = Staging()
    staging.record(CONSOLE, [Entry("record.viewed", person)])
    record(CONSOLE, Entry("page.viewed", person.study))
    digest = verify().digest
    staging.publish()
    assert verify(digest=digest).problems == []


def test_a_patient_answers_in_the_middle_of_a_run(transactional_db, study, monkeypatch):
    person, compare = cast.make_participant(study, attributes={"doctor": "Doctor"}), verifying.compare

    def answer():
        cast.complete(person, "carer", {"hours": 4}, "t0")
        connections.close_all()

    def compare_afterwards(*arguments):
        with ThreadPoolExecutor() as pool:
            pool.submit(answer).result(timeout=20)
        compare(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(verifying, "compare", compare_afterwards)
        first = verify()
    assert (first.problems, person.responses.count()) == ([], 1)
    assert verify(digest=first.digest).problems == []


def test_the_command(study, capsys):
    call_command("audit", "verify")
    digest = capsys.readouterr().out.split("Digest: ")[1].split()[0]
    call_command("audit", "verify", digest=digest)
    with pytest.raises(Refused, match="not a digest"):
        call_command("audit", "verify", digest="nonsense")
    drop_guards()
    with pytest.raises(CommandError, match=r"1 problem\."):
        call_command("audit", "verify")
    assert "lacks the triggers" in capsys.readouterr().err
