"""Released paths and names still work, and nothing else in the project uses them."""

import re
from importlib import import_module
from unittest import mock

import pytest

from epro import moved
from epro.audit import study_lock
from epro.audit.actors import CONSOLE
from epro.audit.trail import Entry, record
from epro.errors import Refused
from tests import cast
from tests.reports.groups import phq9
from tests.reports.made_up import followed_up, study_of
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


def test_patching_an_old_name_patches_the_new_one():
    for module, old, new in RENAMED:
        home, _, name = new.rpartition(":")
        before = getattr(import_module(home or module), name)
        with mock.patch(f"{module}.{old}", mock.sentinel.patched):
            assert getattr(import_module(home or module), name) is mock.sentinel.patched
        assert getattr(import_module(module), old) is before


def test_a_star_import_brings_the_old_names():
    for module, old, _ in RENAMED:
        found = {}
        exec(f"from {module} import *", found)
        assert found[old] is getattr(import_module(module), old)


def test_a_released_program_finds_the_same_people_worsening_both_ways(db):
    from epro.responses.standing import courses_of

    from epro.responses.models import Standing

    study = study_of("phq9")
    totals = {"fell": [2, 5, 8], "fell back": [14, 3, 13], "crossed a band": [4, 4, 5]}
    people = [followed_up(study, code.replace(" ", "-"), "phq9", *map(phq9, each)) for code, each in totals.items()]
    courses = courses_of([each.pk for each in people])

    assert [courses[each.pk][0].is_worsening for each in people] == [True, True, False]
    assert [Standing.objects.get(participant=each, band="").worsening for each in people] == [True, True, False]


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
