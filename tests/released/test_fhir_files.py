"""The FHIR files that the release wrote still convert, and what it named rightly keeps its name."""

import json
import random
import tarfile
import tempfile
from io import BytesIO, StringIO
from pathlib import Path

import pytest
from django.core.management import call_command
from django.test import override_settings

from instruments import library
from instruments.flow import Flow
from instruments.formats import read_definitions
from instruments.formats.fhir.systems import score_systems
from instruments.formats.fhir.writer import as_questionnaire
from instruments.scoring import score
from tests.instruments.formats.fhir.forms import answer_codings, looks, random_answers
from tests.released.definitions import RELEASED
from tests.released.opening import FIXTURES, migrated_folder

with tarfile.open(FIXTURES / "fhir.tar.xz") as archive:
    FILES = {Path(entry.name).stem: archive.extractfile(entry).read() for entry in archive if entry.isfile()}


@pytest.mark.parametrize("key", RELEASED)
def test_a_released_questionnaire_converts_whole(key):
    conversion, original = read_definitions(BytesIO(FILES[key])), RELEASED[key]
    [(text, back)] = conversion.definitions

    assert all("no safety alert" in each.reason for each in conversion.findings)
    assert "epro.invalid" not in text  # its codes had several meanings
    assert list(map(looks, back.items.values())) == list(map(looks, original.items.values()))
    answers = random_answers(original, random.Random(key), 0.03)
    assert Flow(back, answers).states == Flow(original, answers).states
    assert [each.value for each in score(back, answers).values()] == [
        each.value for each in score(original, answers).values()
    ]


@pytest.mark.parametrize("key", RELEASED)
def test_a_built_in_code_means_the_same_in_an_old_installation_and_a_new(key):
    today = library.load(key)
    assert score_systems([RELEASED[key], today]) == score_systems([today])
    released = set(answer_codings(json.loads(FILES[key])))
    kept = {each for each in answer_codings(as_questionnaire(today)[0]) if each[0].endswith(f"/{key}")}
    assert kept in (set(), released)


def test_a_released_system_with_one_meaning_to_a_code_is_kept():
    assert answer_codings(as_questionnaire(library.load("mtbq"))[0]) == answer_codings(json.loads(FILES["mtbq"]))


def export_care():
    with tempfile.TemporaryDirectory() as folder, override_settings(EPRO_BASE_URL="https://epro.example.org"):
        call_command("export", "care", "--format", "fhir", "-o", f"{folder}/care.json", stdout=StringIO())
        return Path(folder, "care.json").read_bytes()


def test_an_installation_with_a_public_address_keeps_its_ids():
    def names(content):
        resources = (entry["resource"] for entry in json.loads(content)["entry"])
        return {each["id"]: (each["resourceType"], each.get("identifier"), each.get("version")) for each in resources}

    with migrated_folder() as run:
        now, then = names(run(export_care)), names(FILES["care"])
    assert {name: now.get(name) for name in then} == then
    assert [now[name][0] for name in now.keys() - then.keys()] == ["Questionnaire"]  # the PHQ-9 in its pack's words
    assert {each.instrument.key for each in read_definitions(BytesIO(FILES["care"])).definitions} == {"carer", "phq9"}
