"""While sites differ, and another study has the same key, every way in and out goes by the right version."""

import csv
from datetime import timedelta
from io import StringIO

import pytest
import time_machine
from django.core.management import call_command
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.exchange.exports.formats import FORMATS
from epro.outreach.timetable import obstacle
from epro.studies.amending.gathering import gather_assignments
from epro.studies.amending.publishing import publish_form
from epro.studies.designs import AssignmentDesign
from epro.studies.setup.grid import set_diaries
from tests import cast
from tests.authoring.amendments.trial import FORM, NEW, OLD, REWORDED, add_timepoint, fresh, issue, make_trial, words
from tests.exchange.api.clients import Program, sheet
from tests.reports.reading import pdf_pages

THEIRS = "A question of the other study"


@pytest.fixture
def divided(study, north, south):
    """North has version 2, with one more answer, and a visit at week 8. South has neither."""
    other = make_trial("other", source=FORM.replace(OLD, THEIRS))
    publish_form(actor=CONSOLE, study=other, source=FORM.replace(OLD, f"{THEIRS}, again"))
    issue(other, "north", "south")
    publish_form(actor=CONSOLE, study=study, source=REWORDED.replace("2: Well", "2: Well, 3: Soundly"))
    add_timepoint(study)
    issue(study, "north")
    return fresh(north), fresh(south)


def export(folder, name):
    call_command("export", "trial", "--format", name, "-o", str(path := folder / name), stdout=StringIO())
    return path


def test_every_export_has_both_versions_and_nothing_of_the_other_study(divided, tmp_path):
    for person in divided:
        cast.complete(person, "sleep", {"quality": 2})
    for name in FORMATS:
        path = export(tmp_path, name)
        content = b"".join(each.read_bytes() for each in ([path] if path.is_file() else path.rglob("*.*")))
        assert THEIRS.encode() not in content, name
        assert name == "xlsx" or (OLD.encode() in content and NEW.encode() in content), name
    with (tmp_path / "csv" / "sleep.csv").open(encoding="utf-8-sig") as file:
        assert {row["code"]: row["version"] for row in csv.DictReader(file)} == {"N1": "2", "S1": "1"}


@pytest.mark.parametrize("key", ["participants", "visits", "codebook", "wordings"])
def test_a_form_named_like_an_exports_own_file_replaces_nothing(study, north, tmp_path, key):
    before = {each.name for each in export(tmp_path, "csv").iterdir()}
    publish_form(actor=CONSOLE, study=study, source=FORM.replace("key: sleep", f"key: {key}"))
    set_diaries(actor=CONSOLE, study=study, instruments=[key])
    (tmp_path / "again").mkdir()
    assert {each.name for each in export(tmp_path / "again", "csv").iterdir()} > before


def test_paper_is_printed_and_typed_in_the_sites_version(divided, desk):
    for person, text in zip(divided, (NEW, OLD), strict=True):
        path = f"/studies/trial/visits/{person.visits.first().pk}/sleep/"
        assert text in words(desk.get(f"{path}paper/"))
        assert text in " ".join(pdf_pages(desk.get(f"{path}form.pdf").content))


def test_only_the_site_that_has_a_form_at_a_visit_is_invited_to_it(study, north, south):

    gather_assignments(
        actor=CONSOLE, study=study, key="week4", gives=[AssignmentDesign(instrument="sleep", completed_by="clinician")]
    )
    issue(study, "north")
    with time_machine.travel(timezone.now() + timedelta(days=29)):
        barred = [obstacle(fresh(each).visits.last(), each.today()) for each in (north, south)]
    assert [bool(each) for each in barred] == [True, False]


def test_the_api_goes_by_the_site(study, divided):
    for person, timepoints, status in zip(divided, (3, 2), (201, 422), strict=True):
        program = Program(cast.make_user(person.site.key, study, "coordinator", sites=[person.site.key]), study)
        assert len(program.get("").json()["timepoints"]) == timepoints
        reply = program.post("/responses", sheet(person, instrument="sleep", answers={"quality": 3}))
        assert reply.status_code == status, reply.text


def test_staff_pages_open_with_a_studys_own_form(divided, desk):
    for person in divided:
        cast.complete(person, "sleep", {"quality": 0})
    pages = ["", "worklist/", "progress/", "results/", "setup/", "setup/attention/", "setup/alerts/", "audit/"]
    pages += [f"participants/{person.pk}/{page}" for person in divided for page in ("", "summary/")]
    for page in pages:
        reply = desk.get(f"/studies/trial/{page}", follow=True)
        assert (reply.status_code, THEIRS in reply.text, "/instruments/sleep/" in reply.text) == (200, False, False), (
            page
        )
