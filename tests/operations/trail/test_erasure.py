import io
import json
import zipfile
from pathlib import Path

import pytest
from django.apps import apps
from django.contrib.sessions.models import Session
from django.db import connection, models
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.audit.models import Detail
from epro.errors import Refused
from epro.exchange.imports.uploads import confirm_upload, upload_table
from epro.exchange.models import ImportedChange, RememberedMapping
from epro.jobs.files.models import JobFile
from epro.jobs.queue import run_due
from epro.operations.backup.downloads import order_backup
from epro.operations.erasure.erasing import erase_identity
from epro.operations.trail.verifying import verify
from epro.outreach.timetable import contact_barred
from epro.responses.entry.corrections import correct_response
from epro.responses.models import Response
from epro.studies.participants.details import change_details
from epro.studies.participants.links import link_path
from tests import cast
from tests.audit.tampering import unguarded
from tests.operations.trail.lives import BORN, lived, tables
from tests.reports.reading import pdf_pages

# The fields that could hold anything, by model. A new one goes in one of these two, and if in the first, in `lived`.
ERASED = {
    "audit.Detail": "values reason",
    "exchange.ImportedChange": "old new",
    "exchange.RememberedMapping": "kind digest mapping",
    "exchange.Import": "name",
    "exchange.Upload": "name options report content bad_rows",
    "jobs.FileChunk": "data",
    "jobs.JobFile": "purpose scope title name content_type",
    "outreach.Call": "note",
    "responses.Alert": "facts worsenings note",
    "responses.Attempt": "note",
    "responses.Response": "answers attributes sources",
    "responses.Score": "text",
    "responses.Review": "note",
    "studies.Contact": "name known_as email phone address attributes",
    "studies.FormerCode": "code",
    "studies.Note": "text",
    "studies.Keyword": "word",
    "studies.Visit": "missed_reason",
}
HARMLESS = {
    "audit.Event": "actor action subject values_digest reason_digest seal",
    "exchange.DefinitionUpload": "name content report",
    "exchange.Import": "summary stored voided",
    "jobs.Job": "kind key payload result error",
    "jobs.Mail": "key composer ids cause",
    "portal.Handover": "token_hash",
    "reports.ValidationReport": "title analysis site_ids digest content pdf workbook",
    "responses.Alert": "rule title condition",
    "responses.Response": "instrument parts wording retries completed_by",
    "responses.Score": "key band reason",
    "responses.CaseloadEntry": "band",
    "responses.Review": "concerns",
    "sessions.Session": "session_data",
    "studies.Participant": "code time_zone attributes",
    "studies.Visit": "not_done",
}
# These describe a study, its instruments or its staff, and never a participant.
NOT_ABOUT_PARTICIPANTS = """
    accounts auth catalogue contenttypes mfa account jobs.Hold responses.ExternalMeasure responses.StudyRule
    exchange.Token studies.Arm studies.Assignment studies.Attribute studies.Block studies.ConsentText studies.Diary
    studies.Pin studies.Randomisation studies.Site studies.Study studies.Text studies.Timepoint
    responses.CaseloadBasis responses.StudyAttentionRule
    authoring.Draft studies.Adoption studies.Amendment
"""


def test_every_field_that_could_hold_a_name_is_erased_or_declared_harmless():
    undeclared, exempt = [], set(NOT_ABOUT_PARTICIPANTS.split())
    for meta in (model._meta for model in apps.get_models()):
        declared = f"{ERASED.get(meta.label, '')} {HARMLESS.get(meta.label, '')}".split()
        for field in [] if {meta.label, meta.app_label} & exempt else meta.fields:
            long = isinstance(field, models.CharField) and not field.choices and field.max_length > 40
            free = long or isinstance(field, models.TextField | models.JSONField | models.BinaryField)
            if free and field.name not in declared:
                undeclared.append(str(field))
    assert undeclared == []


def export(client, person):
    ordered = client.post(reverse("audit:export_record", args=["care", person.pk]))
    run_due()
    return zipfile.ZipFile(io.BytesIO(b"".join(client.get(f"{ordered.url}download/").streaming_content)))


def test_nothing_that_identifies_them_is_left_anywhere(transactional_db, study, person, staff, signed_in, monkeypatch):
    monkeypatch.setenv("EPRO_BACKUP_PASSPHRASE", "a passphrase for these tests")
    client, link, by = signed_in(staff.coordinator), link_path(person), {"actor": staff.coordinator.actor}
    lived(study, "C-2", mark="Wy")
    options = {"timepoint": "t4", "instrument": "carer", "reason": "Zq sent it"}
    table = b"code,who,hours\nC-1,Zqcousin,5\n"
    upload = upload_table(study=study, kind="responses", name="Zq.csv", content=table, options=options, **by)
    run_due()
    confirm_upload(upload=upload, **by)
    run_due()
    upload_table(
        study=study, kind="participants", name="more.csv", content=b"code,name\nC-1,Zqname\n", options={}, **by
    )
    RememberedMapping.objects.create(study=study, kind="participants", mapping={"recodes": {"Zqname": "A"}})
    ImportedChange.objects.create(made_by=study.imports.get(), participant=person, old={"name": "Zqname"}, new={})
    client.get(reverse("coordination:participants", args=["care"]), {"q": "Zqmarried"})
    order_backup(actor=staff.administrator.actor)
    export(client, person)
    assert JobFile.objects.exclude(writing=None).count() == 2
    assert {label for label, rows in tables().items() if "zq" in str(rows).lower()} >= ERASED.keys() - {
        "jobs.FileChunk",
        "jobs.JobFile",
    }

    form = {"reason": "They asked", "code": "C-1", "free_text": "on"}
    assert client.post(reverse("audit:erase", args=["care", person.pk]), form).status_code == 302
    run_due()

    left = tables() | {"sessions.Session": [each.get_decoded() for each in Session.objects.all()]}
    words = ("Zqname", "Zqmarried", "Zqphone", "Zqaddress", "Zqdoctor", "Zqson", "Zqshops", "Zqcousin", "Zq ", "Zq@")
    words += (
        "Zqniece",
        "Zqwife",
        "Zqcooks",
        "Zqex",
        "Zqcode",
        "zqcode",
        "Saw Zq",
        "Zq.csv",
        "zqname",
        "zqmarried",
        "zqphone",
    )
    assert [(label, word) for label, rows in left.items() for word in words if word in str(rows)] == []
    assert left["jobs.FileChunk"] == []
    assert [str(left).count(each) for each in (repr(BORN), BORN.isoformat())] == [1, 1]  # the other participant's
    assert "Wyniece" in str(left["responses.Response"])
    if connection.vendor == "sqlite":
        file = Path(connection.settings_dict["NAME"])
        content = file.read_bytes() + Path(f"{file}-wal").read_bytes()
        assert [word for word in (*words, "Wyniece") if len(word) > 3 and word.encode() in content] == ["Wyniece"]
    assert [each.answers["hours"] for each in person.responses.order_by("pk")] == [70, 2.5, 3, 5]
    assert verify().problems == []
    assert client.get(link).status_code == 404
    assert f"/participants/{person.pk}/" not in client.get(reverse("coordination:worklist", args=["care"])).text
    assert "erased" in contact_barred(person.study.participants.get(pk=person.pk))
    for name in ("coordination:participant", "reports:summary", "audit:participant"):
        assert client.get(reverse(name, args=["care", person.pk])).status_code == 200
    assert (
        "Erased"
        in client.get(reverse("coordination:response_history", args=["care", person.responses.first().pk])).text
    )


def test_words_can_be_kept_and_erased_later(person):
    erase_identity(actor=CONSOLE, participant=person, reason="First request", free_text=False)
    response = person.responses.earliest("pk")
    assert response.answers == {"who": None, "how": "Zqshops", "hours": 70}
    correct_response(actor=CONSOLE, response=response, answers={"hours": 8}, reason="Slip")
    erase_identity(actor=CONSOLE, participant=person, reason="Second request")
    assert person.responses.earliest("pk").answers == {"who": None, "how": None, "hours": 8}
    assert not Detail.objects.filter(reason="First request").exists()
    assert verify().problems == []


def test_what_was_erased_cannot_be_typed_back_in(study, person):
    erase_identity(actor=CONSOLE, participant=person, reason="They asked")
    response, by = person.responses.earliest("pk"), {"actor": CONSOLE, "reason": "From the notes"}
    for change in (
        lambda: change_details(participant=person, details={"name": "Zqname"}, **by),
        lambda: change_details(participant=person, details={"doctor": "Zqdoctor"}, **by),
        lambda: correct_response(response=response, answers={"who": "Zqniece"}, **by),
    ):
        with pytest.raises(Refused, match="was erased"):
            change()
    same = {"name": "", "birth_date": None, "doctor": ""}
    moved = change_details(participant=person, details=same | {"site": study.sites.get(key="south")}, **by)
    assert moved.site.key == "south"


def test_an_erasure_hides_no_tampering(person):
    response = person.responses.get(visit__timepoint__key="t1")
    Response.objects.filter(pk=response.pk).update(answers=response.answers | {"hours": 9.5})
    detail = Detail.objects.get(values__contains="Zqcooks", event__action="answers.saved")
    with unguarded():
        Detail.objects.filter(pk=detail.pk).update(values=detail.values.replace("2.5", "9.5"))
        connection.check_constraints()
    erase_identity(actor=CONSOLE, participant=person, reason="They asked")
    assert "no erasure accounts for it" in verify().problems[0]


@pytest.mark.parametrize(
    ("who", "form", "status"),
    [
        ("clinician", {}, 403),
        ("northerner", {}, 403),
        ("coordinator", {"code": "C-2"}, 200),
        ("coordinator", {"reason": ""}, 200),
        ("coordinator", {"reason": "ada byron asked"}, 200),
    ],
)
def test_who_may_erase_and_how(study, staff, signed_in, who, form, status):
    person = cast.make_participant(study, "C-1", site="north", name="Ada Byron")
    user = getattr(staff, who, None) or cast.make_user(who, study, "coordinator", sites=["north"])
    url = reverse("audit:erase", args=["care", person.pk])
    assert signed_in(user).post(url, {"reason": "They asked", "code": "C-1"} | form).status_code == status
    assert study.participants.get().contact.name == "Ada Byron"


def test_the_whole_record_is_exported(study, person, staff, signed_in):
    lived(study, "C-2", mark="Wy")
    archive = export(signed_in(staff.coordinator), person)
    data, text = json.loads(archive.read("record.json")), " ".join(pdf_pages(archive.read("record.pdf")))
    assert data["details"]["birth_date"] == "1931-07-23"
    assert [each["scores"][0]["value"] for each in data["responses"]] == [140, 5, 6]
    assert [len(data[name]) for name in ("visits", "messages", "calls", "alerts")] == [5, 1, 2, 1]
    assert data["trail"][-1]["action"] == "record.exported"
    for expected in (
        "Zqmarried",
        "23 Jul 1931",
        "Zqniece",
        "Zq was out",
        "Zq did not pick up",
        "Saw Zq",
        "Answers corrected",
    ):
        assert expected in text
    assert "Wy" not in text + str(data)
