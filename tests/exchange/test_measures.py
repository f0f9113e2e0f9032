from io import BytesIO, StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.exchange.imports import measures
from epro.jobs.queue import run_due
from epro.responses.models import ExternalValue
from epro.studies.staff.access import access_to
from instruments.tables import TableError
from tests import cast
from tests.reports.reading import row

CLEAN = "code,timepoint,SF-36 pain,EQ-5D\n001,baseline,41.5,-0.25\n001,week2,0,\n"
STORED = {("baseline", "sf_36_pain", 41.5), ("baseline", "eq_5d", -0.25), ("week2", "sf_36_pain", 0)}


@pytest.fixture
def study(db):
    study = cast.make_study("ptss")
    cast.make_participant(study, "001")
    return study


def stored():
    return set(ExternalValue.objects.values_list("visit__timepoint__key", "measure__key", "value"))


def load(study, text, encoding="utf-8", **options):
    plan = measures.read(access_to(CONSOLE, study), BytesIO(text.encode(encoding)), reason="Scored by hand", **options)
    plan.carry_out()
    return plan


def test_a_table_from_a_spreadsheet_reads_like_the_clean_one(study):
    saved = "Results\r\nCode;Timepoint;SF-36 pain;EQ-5D;Name;Phone\r\n001;Baseline;41,5;-0,25;A B;0123\r\n\r\n"
    plan = load(study, saved + "001;Week 2;0;99,0;A B;0123\r\n", "utf-16", missing=["99"])
    assert stored() == STORED
    assert plan.warnings == ["These columns are not imported: Name, Phone."]
    assert (load(study, CLEAN).new, load(study, CLEAN).known) == (0, 2)


def test_every_problem_is_listed_and_nothing_is_stored(study):
    with pytest.raises(TableError) as caught:
        load(study, CLEAN + "1,baseline,1,1\n001,month9,high,1\n001,week2,2,\n")
    places = [(problem.row, problem.column) for problem in caught.value.problems]
    assert places == [(4, "code"), (5, "timepoint"), (5, "SF-36 pain"), (6, "code")]
    assert not stored()


def test_a_stored_value_changes_only_when_asked(study):
    load(study, CLEAN)
    with pytest.raises(TableError, match=r"41\.5 is stored"):
        load(study, CLEAN.replace("41.5", "45"))

    load(study, CLEAN.replace("41.5", "45"), replace=True)

    detail = Event.objects.filter(action="external.recorded").latest("pk").detail
    assert (detail.old, detail.new) == ({"sf_36_pain": 41.5}, {"sf_36_pain": 45})


def test_the_command_takes_one_timepoint_for_the_file(study, tmp_path):
    (tmp_path / "in.csv").write_text("code,pacic\n001,3.5\n")
    arguments = ["import", "ptss", str(tmp_path / "in.csv"), "--timepoint", "week2", "--reason", "Scored by hand"]
    call_command("measures", *arguments, stdout=StringIO())
    assert stored() == {("week2", "pacic", 3.5)}


def test_an_upload_reaches_the_summary_and_can_be_removed(study, staff, signed_in):
    client = signed_in(staff.coordinator)
    form = {"file": SimpleUploadedFile("in.csv", CLEAN.encode()), "reason": "Scored by hand"}
    preview = client.post("/studies/ptss/import/measures/", form).url
    run_due()
    assert not stored()
    client.post(preview, {"confirm": ""})
    run_due()

    summary = client.get(f"/studies/ptss/participants/{study.participants.get().pk}/summary/").text
    assert row(summary, "SF-36 pain") == ["41.5", "0"]

    client.post(f"/studies/ptss/import/measures/{study.external_measures.first().pk}/remove/", {"reason": "Wrong"})
    assert stored() == {("baseline", "eq_5d", -0.25)}
