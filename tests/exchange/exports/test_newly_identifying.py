"""Marking something as identifying in a new version protects what was stored before."""

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.exchange.exports.formats import FORMATS
from tests import cast
from tests.catalogue.marking import (
    DROPPED,
    MARKED,
    NAMED,
    PLAIN,
    REMARK,
    answered_before,
    found_in,
    publish_versions,
)
from tests.exchange.exports.awkward import rows
from tests.exchange.exports.test_scope import everything_in

pytestmark = pytest.mark.django_db


def test_no_format_holds_the_earlier_answer_though_nobody_has_used_the_new_version(export):
    answered_before([MARKED])
    found = {name: found_in(everything_in(export("care", name))) for name in FORMATS}
    assert found == {name: [REMARK] for name in FORMATS}
    assert NAMED in everything_in(export("care", "csv", "--identifiers"))


def test_dropping_the_question_afterwards_does_not_bring_the_answer_back(export):
    answered_before([MARKED, DROPPED])
    assert found_in(everything_in(export("care", "csv"))) == [REMARK]


def test_taking_the_mark_off_frees_the_answers_unless_some_were_given_under_it(export):
    study = answered_before([MARKED, PLAIN]).participant.study
    assert NAMED in everything_in(export("care", "csv"))
    publish_versions(MARKED)
    cast.complete(cast.make_participant(study), "care", {"carer": "Dora Promised"})
    publish_versions(PLAIN)
    assert "Dora Promised" not in everything_in(export("care", "csv"))


@pytest.mark.parametrize("marked_by", ["the study", "a new version"])
def test_an_identifying_attribute_that_a_question_showed_is_left_out_of_its_response(export, marked_by):
    def publish_with(mark):
        attributes = f"attributes: {{doctor: {{label: Doctor{mark}}}, ward: {{label: Ward}}}}"
        items = "items: [{id: seen, text: 'Did {doctor} see you on {ward}?', options: {0: Never, 1: Once}}]"
        publish(actor=CONSOLE, source=f"format: 1\nkey: seen\ntitle: Seen\n{attributes}\n{items}", name="seen.yaml")

    publish_with("")
    baseline = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "seen"}]}
    doctor = {"key": "doctor", "label": "Doctor", "identifying": marked_by == "the study"}
    study = cast.make_study({"timepoints": [baseline], "attributes": [doctor]})
    cast.complete(cast.make_participant(study, attributes={"doctor": "Dr Rare", "ward": "Elm"}), "seen", {"seen": 1})
    if marked_by == "a new version":
        publish_with(", identifying: true")
    for options, expected in (([], ["Elm"]), (["--identifiers"], ["Dr Rare", "Elm"])):
        [row] = rows(export("study", "csv", *options) / "seen.csv")
        assert [each for each in ("Dr Rare", "Elm") if each in row.values()] == expected
