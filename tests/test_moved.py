"""Released paths and names still work, and nothing else in the project uses them."""

import re
from importlib import import_module

import pytest

from epro import moved
from epro.audit import study_lock
from epro.audit.actors import CONSOLE
from epro.audit.trail import Entry, record
from epro.errors import Refused
from tests import cast
from tests.services import ROOT

RENAMED = [(module, old, new) for module, names in moved.NAMES.items() for old, new in names.items() if "." not in old]


def sources(*folders):
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*"))
    return {
        str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
        for path in paths
        if path.suffix in (".py", ".html", ".md", ".txt") and "migrations" not in path.parts
        if path.name not in ("moved.py", "test_moved.py")
        if not path.is_relative_to(ROOT / "tests/released/4a7d79c")  # written for the release itself
    }


def test_an_old_path_is_the_same_module():
    for old, new in moved.MODULES.items():
        assert import_module(old) is import_module(new)
        assert import_module(old).__spec__.name == new


def test_an_old_name_is_the_same_object():
    for module, old, new in RENAMED:
        home, _, name = new.rpartition(":")
        assert getattr(import_module(module), old) is getattr(import_module(home or module), name)


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from epro.portal.ways import Path  # noqa: F401


def test_a_released_program_finds_its_way_to_the_first_question(participant):
    from epro.portal import route, stored, ways

    way, response = ways.Way.by_link(participant), cast.start(participant, "tsqm")
    sitting = stored.StoredSitting.of(response=response, way=way)
    found = route.Route(sitting=sitting)

    assert found.sitting.way is way
    assert found.resume() == f"{way.home}{response.pk}/question/?id=q1"


def test_a_released_program_can_still_veto_an_event(study):
    from epro.audit.trail import VETOES

    def veto(events):
        raise Refused(events[0].action)

    VETOES.append(veto)
    try:
        with pytest.raises(Refused, match="poster"):
            record(CONSOLE, Entry("poster.made", study))
    finally:
        VETOES.remove(veto)


def test_only_other_programs_pass_the_lock_by_the_ending_of_an_action():
    own = {action for text in sources("epro").values() for action in re.findall(r'"(\w+\.\w+)"', text)}
    outside_studies = {"backup.ordered", "backup.downloaded"}

    assert {action for action in own if study_lock.is_allowed(action)} - outside_studies == study_lock.ALLOWED
    assert study_lock.is_allowed("poster.printed")


def test_no_file_uses_an_old_path_or_name():
    paths = [re.escape(old).replace(r"\.", "(?:[./]| import )") for old in moved.MODULES]
    common_words = ("go", "questionnaire", "READING", "Route", "Way")
    names = [old for _, old, new in RENAMED if old not in common_words and not new.endswith(f":{old}")]
    old = re.compile(rf"\b({'|'.join([*paths, *names])}|(?:Route|Way)(?=[(.`]))\b")
    texts = sources("epro", "instruments", "benchmarks", "scripts", "templates", "tests", "docs")

    assert [(path, found) for path, text in texts.items() for found in old.findall(text)] == []
