"""An export holds each participant once, in order of code, wherever its pages and batches end."""

from itertools import islice

import pytest

from epro.audit.actors import CONSOLE
from epro.responses.extracts import reader
from epro.responses.extracts.scope import scope_of
from epro.studies.staff.access import access_to
from tests import cast
from tests.exchange.exports.awkward import rows

# Enrolled in this order, so that their ids run neither with their codes nor against them.
ENROLLED = "DAEBC"


@pytest.fixture
def enrolled(study):
    for q1, code in enumerate(ENROLLED, 1):
        cast.complete(cast.make_participant(study, code), "tsqm", {"q1": q1})


def test_no_size_of_page_repeats_or_loses_anyone(study, enrolled, monkeypatch):
    scope = scope_of(access_to(CONSOLE, study))
    for participants, responses in [(1, 9), (2, 9), (3, 2), (4, 1), (5, 9), (6, 3)]:
        monkeypatch.setattr(reader, "PARTICIPANTS_AT_ONCE", participants)
        monkeypatch.setattr(reader, "RESPONSES_AT_ONCE", responses)
        people = islice(reader.Reader(scope).people(), 10)  # a faulty cursor may never reach the end
        assert "".join(person.code for person in people) == "ABCDE", (participants, responses)


def test_each_row_of_the_files_is_there_once_with_its_own_answers(enrolled, export, monkeypatch):
    monkeypatch.setattr(reader, "PARTICIPANTS_AT_ONCE", 2)
    folder = export("tsqm", "csv")
    assert [row["code"] for row in rows(folder / "participants.csv")] == list("ABCDE")
    assert [row["code"] + row["q1"] for row in rows(folder / "tsqm.csv")] == ["A2", "B4", "C5", "D1", "E3"]


def test_a_batch_is_cut_by_its_responses_and_progress_counts_participants(study, enrolled, monkeypatch):
    monkeypatch.setattr(reader, "RESPONSES_AT_ONCE", 2)
    progress = []
    batches = reader.Reader(scope_of(access_to(CONSOLE, study))).batches(lambda *counts: progress.append(counts))
    assert ["".join(person.code for person in batch) for batch in batches] == ["AB", "CD", "E"]
    assert progress == [(0, 5), (2, 5), (4, 5), (5, 5)]
