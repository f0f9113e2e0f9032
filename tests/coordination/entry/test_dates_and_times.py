"""Times, limits and checks, where staff give the answers."""

from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command

from epro.catalogue.versions import current_version
from epro.responses.models import Response
from epro.studies.models import Role
from instruments.descriptions import skip_rule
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
    assert checked["item-up"]["echo"].startswith("07:00. Check the paper: a patient would be told “You woke at 13:00,")
    desk.post(visit_url(person, "night"), paper)
    assert Response.objects.get().answers.items() >= (cells | {"woke": "13:00", "up": "07:00"}).items()


def test_a_warning_that_the_page_has_not_shown_stops_one_save(person, desk):
    url = visit_url(person, "night")
    page = desk.get(url)
    for woke, saved in (("13:00", 0), ("14:00", 0), ("14:00", 1)):
        page = desk.post(url, typed({"woke": woke}, person.today(), warned=page.context["form"].warned))
        assert Response.objects.count() == saved
        assert ("Check the paper at question 8." in page.text) != saved


@pytest.mark.parametrize(
    ("language", "item", "text", "ways"),
    [
        ("en", "steps", "10.000", "10000 or 10"),
        ("de", "steps", "10.000", "10000 or 10"),
        ("de", "dose", "1.234", "1234 or 1.2340"),
        ("de", "dose", "1.2340", ""),
        ("en", "dose", "1.234", ""),
    ],
)
def test_a_typist_is_asked_about_a_number_with_two_meanings(db, signed_in, language, item, text, ways):
    person = night.participant(language)
    desk = signed_in(cast.make_user("coordinator", person.study, Role.COORDINATOR))
    page = desk.post(visit_url(person, "night"), typed({item: text}, person.today()))
    assert [each.answers[item] for each in Response.objects.all()] == ([] if ways else [1.234])
    assert (f"must be typed as {ways}," in page.text) == bool(ways)


def test_a_skip_rule_in_words_puts_times_in_order_not_in_size(person):
    definition = current_version("night").instrument
    assert skip_rule(definition, definition.items["up"]) == "Asked only if woke is no earlier than “05:30”."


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
