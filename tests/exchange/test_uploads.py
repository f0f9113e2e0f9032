from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from epro.exchange.models import Upload
from epro.exchange.tasks import forget_uploads
from epro.jobs.queue import run_due
from tests import cast

PEOPLE = "/studies/tsqm/import/participants/"
TABLE = "code,start_date,site,name\nA,2027-01-01,north,<script>\n"


@pytest.fixture
def coordinator(staff, signed_in):
    return signed_in(staff.coordinator)


def upload(client, table, url=PEOPLE, **fields):
    address = client.post(url, {"file": SimpleUploadedFile("list.csv", table.encode()), **fields}).url
    run_due()
    return address


def test_a_file_is_previewed_imported_once_and_then_forgotten(study, coordinator):
    address = upload(coordinator, TABLE)
    assert "<td>&lt;script&gt;</td>" in coordinator.get(address).text
    assert not study.participants.exists()

    for _ in range(2):
        assert "Importing 1 participant" in coordinator.post(address, {"confirm": ""}, follow=True).text
    run_due()
    assert "1 participant enrolled" in coordinator.get(address).text
    stored = Upload.objects.get()
    assert (bytes(stored.content), stored.report) == (b"", {"new": 1, "known": 0})


def test_an_upload_is_its_uploaders_alone_and_does_not_last(study, staff, coordinator, signed_in):
    address = upload(coordinator, TABLE)
    colleague = signed_in(cast.make_user("colleague", study, "coordinator"))
    assert colleague.post(address, {"confirm": ""}).status_code == 404
    assert signed_in(staff.clinician).get(PEOPLE).status_code == 403

    forget_uploads()
    assert Upload.objects.update(uploaded_at=timezone.now() - timedelta(hours=3)) == 1
    forget_uploads()
    assert coordinator.get(address).status_code == 404


def test_cancelling_deletes_the_file(coordinator):
    coordinator.post(upload(coordinator, TABLE), {"discard": ""})
    assert not Upload.objects.exists()


def test_what_changed_after_the_preview_is_checked_again(study, coordinator):
    address = upload(coordinator, TABLE + "B,2027-01-01,north,\n")
    cast.make_participant(study, "A", name="Someone Else")
    coordinator.post(address, {"confirm": ""})
    run_due()
    assert "A is already enrolled" in coordinator.get(address).text
    assert study.participants.count() == 1


def test_a_coordinator_of_one_site_neither_reaches_nor_learns_of_another(study, participant, signed_in):
    client = signed_in(cast.make_user("southern", study, "coordinator", sites=["south"]))
    address = upload(client, "code,start_date,site,name\nP-001,2020-01-01,,=1+1\nA,2027-01-01,north,\nB,=1+1,,\n")
    lines = client.get(f"{address}problems.csv").text.splitlines()
    assert lines[1:3] == [
        "2,code,P-001,This code is in use at a site that is not one of yours.",
        "3,site,north,Use one of: south.",
    ]
    assert lines[3].startswith("4,start_date,'=1+1,")
    assert len(lines) == 4


def test_answers_come_in_by_their_template(participant, coordinator):
    url = "/studies/tsqm/import/responses/"
    assert f"{url}baseline/tsqm/template.csv" in coordinator.get(url).text
    header = coordinator.get(f"{url}baseline/tsqm/template.csv").text
    table = f"{header}P-001,,{','.join(map(str, cast.TSQM_MIXED.values()))}\n"
    address = upload(coordinator, table, url, occasion="baseline/tsqm", reason="Paper forms")
    coordinator.post(address, {"confirm": ""})
    run_due()
    assert "1 response entered and scored" in coordinator.get(address).text
    assert cast.scores(participant.responses.get())["side_effects"] == 62.5
