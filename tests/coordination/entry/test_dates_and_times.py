"""Times, limits and checks, where staff give the answers."""

from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command

from epro.responses.models import Response
from epro.studies.models import Role
from tests import cast
from tests.coordination.entry.typist import typed, visit_url
from tests.exchange.api.clients import Program, faults, sheet
from tests.portal import night


@pytest.fixture
def person(db):
    return night.participant()


@pytest.fixture
def desk(person, signed_in):
    return signed_in(cast.make_user("coordinator", person.study, Role.COORDINATOR))


def test_a_typist_is_warned_and_may_keep_what_the_paper_says(person, desk):
    today = person.today()
    cells = {"seen": str(today), "woke": "1:00 pm", "up": "7:00", "bed": "22:30"}
    paper = typed(cells, today - timedelta(days=1))
    checked = desk.post(visit_url(person, "night"), paper | {"check": "cells"}).json()["cells"]
    assert {name for name, cell in checked.items() if "Check" in cell["echo"]} == {"item-seen", "item-woke", "item-up"}
    assert checked["item-up"]["echo"].startswith("07:00. Check the paper: up is less than woke.")
    desk.post(visit_url(person, "night"), paper)
    assert Response.objects.get().answers.items() >= (cells | {"woke": "13:00", "up": "07:00"}).items()


def test_fixed_limits_bind_a_paper(person, desk):
    page = desk.post(visit_url(person, "night"), typed({"joined": "2021-01-01", "bed": "12:00"}, person.today()))
    assert set(page.context["form"].errors) == {"item-joined", "item-bed"}
    assert "must be a real date from 2020-01-01 to 2020-12-31" in page.text


@pytest.mark.parametrize(("days", "warned"), [(90, False), (91, True)])
def test_a_file_is_judged_by_its_day_of_completion_and_only_warned(person, tmp_path, days, warned):
    day, file, said = person.today() - timedelta(days=5), tmp_path / "night.csv", StringIO()
    file.write_text(f"code,completed_on,seen,bed\n{person.code},{day},{day - timedelta(days=days)},0:30\n")
    arguments = ("import", "--reason", "Paper", "night", "baseline", "night", str(file))
    call_command("responses", *arguments, stdout=said, stderr=said)
    assert Response.objects.get().answers["bed"] == "00:30"
    assert ("outside the usual limits, and are kept: seen" in said.getvalue()) == warned


def test_the_api_takes_times_and_holds_to_the_limits(person):
    program, today = (
        Program(cast.make_user("coordinator", person.study, Role.COORDINATOR), person.study),
        person.today(),
    )
    bad = sheet(person, instrument="night", answers={"seen": str(today + timedelta(days=1)), "bed": "12:00"})
    assert faults(program.post("/responses", bad)) == (422, ["answers.seen", "answers.bed"])
    made = program.post("/responses", sheet(person, instrument="night", answers={"seen": str(today), "bed": "0:30"}))
    assert made.json()["answers"]["bed"]["value"] == "00:30"
