"""Other people's dictionaries, answered at random, go out in every format and are read back."""

import os
import random
import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import current_version, publish
from epro.exchange.exports.formats import FORMATS
from epro.responses.entry.answering import save_answers, submit
from instruments import library
from instruments.formats import read_definitions
from tests import cast
from tests.exchange.exports import read_back

FOLDER = Path(os.environ.get("EPRO_SAMPLES", ""))
QUICK = ("redcapr__potentially-problematic-dictionary.dictionary.csv", "redcapr__simple.dictionary.csv")
EVERY = [*FOLDER.glob("redcap/*.dictionary.csv"), *FOLDER.glob("redcap/*.xml"), *FOLDER.glob("fhir/*.json")]
SAMPLES = [
    path
    for path in sorted(EVERY)
    if "response" not in path.name.lower() and (path.name in QUICK or os.environ.get("EPRO_ALL_SAMPLES") == "1")
]
TEXTS = ("NA", "007", "=1+1", 'Très mal, "dit-elle"; <b>&', "لا ألم", "Two\nlines", "word " * 90 + "é", "-5")
pytestmark = pytest.mark.skipif("EPRO_SAMPLES" not in os.environ, reason="EPRO_SAMPLES is not set")


def any_answer(item, chance):
    codes = [option.code for option in item.options]
    if item.type == "multiple":
        return chance.sample(codes, chance.randint(1, min(len(codes), 3)))
    if item.format in ("email", "phone"):
        return "someone@example.org" if item.format == "email" else "+44 1632 960001"
    if item.type == "datetime":
        return f"{date(2026, 1, 1) - timedelta(days=chance.randrange(30_000))} {chance.randrange(24):02}:30"
    if item.format == "line":
        return chance.choice([text for text in TEXTS if "\n" not in text])
    if codes or item.type == "text":
        return chance.choice(codes or TEXTS)
    if item.type == "date":
        return (date(2026, 1, 1) - timedelta(days=chance.randrange(30_000))).isoformat()
    if item.type == "time":
        return f"{chance.randrange(24):02}:{chance.randrange(60):02}"
    least = min(-100, (item.max or 0) - 100) if item.min is None else item.min
    number = chance.uniform(least, least + 300 if item.max is None else item.max)
    return round(number) if item.whole or item.type == "vas" else round(number, 2)


def answer(participant, key, chance):
    """Answers nine in ten of the questions that are shown, and all that must be, and returns those answers."""
    response = cast.start(participant, key)
    wanted = {}
    for name, item in response.definition.questions.items():
        tries = (any_answer(item, chance) for _ in range(50 if chance.random() < 0.9 or item.required == "must" else 0))
        wanted[name] = next(filter(item.on(participant.today()).allows, tries), None)
    shown = response.flow(wanted).answers
    save_answers(actor=participant.actor, response=response, answers=shown)
    submit(actor=participant.actor, response=response)
    return {(key, participant.code, name): value for name, value in shown.items() if value is not None}


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_every_export_is_read_back_with_the_answers_that_were_given(db, export, path, record_property):
    chance = random.Random(path.name)
    definitions = read_definitions(path).definitions
    for key in {each.instrument.key for each in definitions} & set(library.keys()):
        current_version(key)  # or the built-in one would be published after the sample, and take its place
    versions = [publish(actor=CONSOLE, source=each.text, name=path.name) for each in definitions]
    instruments = {version.key: version.instrument for version in versions}
    timepoint = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": key} for key in instruments]}
    study = cast.make_study({"key": "sample", "timepoints": [timepoint]}, live=False, state="live", synthetic=True)
    given = {}
    for code in ("001", "002", "003"):
        attributes = {each.key: "Some text" for each in study.attributes.all()}
        language = versions[0].instrument.language
        participant = cast.make_participant(study, code, attributes=attributes, language=language)
        for key in instruments:
            given |= answer(participant, key, chance)
    assert given
    record_property("forms", len(instruments))
    record_property("answers", len(given))

    expected = {key: read_back.as_text(value) for key, value in given.items()}
    made = {name: export("sample", name, "--identifiers") for name in FORMATS}
    for name, written in made.items():
        assert read_back.READERS[name](written, instruments) == expected, name
    if shutil.which("Rscript"):
        by_script, from_spss = read_back.numbers_in_r(made["csv"], made["spss"])
        options = {key: instruments[key[0]].items[key[2]].options for key in given}
        numeric = (key for key, value in given.items() if isinstance(value, int | float))
        numbers = {key: expected[key] for key in numeric if not any(isinstance(o.code, str) for o in options[key])}
        assert by_script == from_spss == numbers
