import csv
import io
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.audit.trail import Entry, record
from epro.catalogue.versions import current_version
from epro.jobs.queue import run_due
from epro.operations.erasure.record import whole_record
from epro.operations.trail.lines import lines_of
from epro.studies.participants.details import change_details
from epro.studies.staff.access import access_to
from tests import cast
from tests.reports.groups import trial

TRAIL, CSV = "/studies/care/audit/", "/studies/care/audit/trail.csv"


def rows(reply):
    return list(csv.DictReader(io.StringIO(b"".join(reply.streaming_content).decode("utf-8-sig"))))


def test_searching(person, staff, signed_in):
    client = signed_in(staff.coordinator)

    def found(**query):
        return [line.action for line in client.get(TRAIL, query).context["lines"]]

    assert found(who="clinician") == ["attention.reviewed", "alert.acknowledged"]
    assert found(action="corrections", participant="c-1") == ["answers.replaced"] * 2 + ["answers.corrected"] * 2
    assert found(until=timezone.localdate() - timedelta(1)) == found(participant="nobody") == found(since="x") == []
    text = client.get(TRAIL, {"action": "corrections", "before": "x"}).text
    for expected in ("Answers corrected", "<bdi>60</bdi> → <bdi>70</bdi>", "Zq rang", "Time 0"):
        assert expected in text


def test_paging_and_the_file_miss_nothing(study, staff, signed_in):
    client = signed_in(staff.coordinator)
    record(CONSOLE, *(Entry("visit.moved", study, new={"n": n}, reason="=1+1") for n in range(510)))
    first = client.get(TRAIL, {"action": "visits"}).context
    second = client.get(TRAIL, {"action": "visits", "before": first["older"]}).context
    assert [line.changes[0][2] for line in first["lines"] + second["lines"]] == [str(n) for n in range(509, 409, -1)]
    exported = rows(client.get(CSV, {"action": "visits"}))
    assert [(row["new"], row["reason"]) for row in exported] == [(str(n), "'=1+1") for n in range(509, -1, -1)]
    assert Event.objects.get(action="trail.exported").actor == "coordinator@example.org"


def test_staff_and_definitions_are_named_and_not_numbered(study, staff, signed_in):
    current_version("tsqm")
    lines = signed_in(staff.administrator).get("/audit/").context["lines"]
    assert {"tsqm version 1", "clinician@example.org"} <= {line.about for line in lines}


def test_who_may_read_what(study, person, staff, signed_in):
    southerner = signed_in(cast.make_user("southerner", study, "coordinator", sites=["south"]))
    cast.make_participant(study, "S-1", site="south")
    assert {row["participant"] for row in rows(southerner.get(CSV))} == {"S-1", ""}
    assert southerner.get(reverse("audit:participant", args=["care", person.pk])).status_code == 404
    assert [signed_in(user).get(CSV).status_code for user in (staff.analyst, staff.administrator)] == [403, 404]
    for url in ("/audit/", "/audit/trail.csv", "/audit/verify/"):
        assert signed_in(staff.coordinator).get(url).status_code == 403
    own = rows(signed_in(staff.administrator).get("/audit/trail.csv"))
    assert "user.created" in {row["action"] for row in own}
    assert "Zq" not in str(own)
    assert "Zqmarried" not in str(lines_of(list(Event.objects.all()), identify=False, arms=True))


def test_a_blinded_reader_learns_no_arm(db, signed_in):
    study = trial("mtbq", hide_arms=True)
    staff, person = cast.make_staff(study), cast.make_participant(study, arm="zebra")
    details = {"arm": study.arms.get(key="quagga"), "language": "fr"}
    change_details(actor=CONSOLE, participant=person, details=details, reason="Given Quaggazole")
    for user, sees in ((staff.coordinator, True), (staff.clinician, False)):
        text = str(rows(signed_in(user).get("/studies/trial/audit/trail.csv"))).lower()
        assert ["zebra" in text, "quagga" in text] == [sees, sees]
    text = str(whole_record(access_to(CONSOLE, study), person)).lower()
    assert ["zebra" in text, "quagga" in text] == [False, False]


@pytest.mark.parametrize("page", ["", "worklist/", "calendar/", "alerts/", "messages/", "letters/", "clinic-day/"])
def test_a_list_is_recorded_once_a_sitting(study, staff, signed_in, time_machine, page):
    client, views = signed_in(staff.coordinator), Event.objects.filter(action="page.viewed", study_id=study.pk)
    for query in ({}, {"q": "A name"}):
        client.get(f"/studies/care/{page}", query)
    assert views.get().detail.new == {"page": page.rstrip("/") or "participants", "identified": True}
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    client.get(f"/studies/care/{page}")
    assert views.count() == 2


def test_a_page_about_someone_is_in_their_trail(study, person, staff, signed_in):
    client, last = signed_in(staff.coordinator), Event.objects.latest("pk").pk
    pages = (f"participants/{person.pk}/{end}" for end in ("", "edit/", "visits.ics"))
    for page in (*pages, f"responses/{person.responses.first().pk}/correct/", "setup/"):
        assert client.get(f"/studies/care/{page}").status_code == 200
    client.get("/caseload/")
    assert list(Event.objects.filter(pk__gt=last).order_by("pk").values_list("action", "participant_id")) == [
        ("record.viewed", person.pk),
        ("page.viewed", person.pk),
        ("file.downloaded", person.pk),
        ("page.viewed", person.pk),
        ("page.viewed", None),
    ]


def test_an_administrator_verifies_from_a_page(study, staff, signed_in):
    client = signed_in(staff.administrator)
    assert "not a digest" in client.post("/audit/verify/", {"digest": "x"}).text
    assert "is running" in client.post("/audit/verify/", follow=True).text
    run_due()
    assert "The trail was sound" in client.get("/audit/verify/").text
    client.post("/audit/verify/", {"digest": "1" + "-0000" * 6})
    run_due()
    assert "cut off" in client.get("/audit/verify/").text


def test_a_responses_history_keeps_its_reasons_from_an_analyst(person, staff, signed_in):
    url = reverse("coordination:response_history", args=["care", person.responses.earliest("pk").pk])
    clinician, analyst = (signed_in(user).get(url).text for user in (staff.clinician, staff.analyst))
    assert "Zq rang" in clinician
    assert "Corrected" in analyst
    assert "Zq rang" not in analyst
