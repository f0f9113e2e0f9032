"""Who sees what, in every format; and that the reader sees one moment."""

import zipfile
from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.exchange.exports.formats import FORMATS
from epro.responses.entry.corrections import correct_response
from epro.responses.extracts import reader as reader_module
from epro.responses.extracts.reader import Reader, reading
from epro.responses.extracts.scope import scope_of
from epro.responses.models import Response
from epro.studies.models import Role
from epro.studies.staff.access import access_to
from tests import cast
from tests.exchange.exports import awkward
from tests.exchange.exports.awkward import CODES, IDENTITIES, WITHDRAWN


def everything_in(path):
    if path.is_dir():
        return "".join(map(everything_in, path.iterdir()))
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return b"".join(map(archive.read, archive.namelist())).decode()
    if path.suffix == ".sav":  # its compression breaks texts up
        import pyreadstat

        table, about = pyreadstat.read_sav(path)
        return table.to_csv() + str(about.variable_value_labels)
    return path.read_bytes().decode(errors="replace")


@pytest.mark.parametrize("format_name", FORMATS)
def test_identities_and_arms_come_only_when_wanted_and_withdrawn_data_never(odd, export, format_name):
    blind = everything_in(export("odd", format_name, "--no-arms"))
    assert all(code in blind for code in CODES)
    hidden = (*IDENTITIES, *WITHDRAWN, "verum", "Verum", "coordinator@example.org")
    assert [text for text in hidden if text in blind] == []
    full = everything_in(export("odd", format_name, "--identifiers"))
    assert [text for text in ("Ada Secret", "Bob Hidden", "verum", *WITHDRAWN) if text in full] == [
        *("Ada Secret", "Bob Hidden", "verum")
    ]
    first, second = (event.detail.new for event in Event.objects.filter(action="study.exported").order_by("pk"))
    facts = {"format": format_name, "identifiers": False, "arms": False, "sites": ["north", "south"], "responses": 3}
    assert (first, second) == (facts, facts | {"identifiers": True, "arms": True})


def test_roles_and_sites(odd):
    analyst = access_to(cast.make_user("analyst", odd, Role.ANALYST, sites=["south"]).actor, odd)
    reader = Reader(scope_of(analyst))
    assert [person.code for person in reader.people()] == ["03-04-1234"]
    assert [person.code for person in reader.read(odd.participants.values_list("pk", flat=True))] == ["03-04-1234"]
    with pytest.raises(PermissionDenied):
        scope_of(analyst, identifiers=True)
    with pytest.raises(PermissionDenied):
        scope_of(access_to(cast.make_user("clinician", odd, Role.CLINICIAN).actor, odd))
    odd.hide_arms = True
    assert [person.arm for person in Reader(scope_of(replace(analyst, role=Role.CLINICIAN))).people()] == [""]


def test_scores_that_are_waiting_are_worked_out(odd):
    scope, waiting = scope_of(access_to(CONSOLE, odd)), Response.objects.filter(participant__code="1017")
    waiting.update(scored_at=None, answers={"mood": 2})
    assert list(Reader(scope).people())[2].records[0].scores == {"third": (2 / 3, "high", "")}
    with reading(scope):
        assert cast.scores(waiting.get()) == {"third": 2 / 3}


@pytest.mark.parametrize("limit", ["PARTICIPANTS_AT_ONCE", "RESPONSES_AT_ONCE"])
def test_changes_made_while_it_reads_are_neither_held_up_nor_seen(transactional_db, monkeypatch, limit):
    study = awkward.make_study()
    monkeypatch.setattr(reader_module, limit, 1)
    if limit == "RESPONSES_AT_ONCE":
        monkeypatch.setattr(reader_module, "PARTICIPANTS_AT_ONCE", 3)
    with reading(scope_of(access_to(CONSOLE, study))) as reader:
        batches = reader.batches()
        assert [person.code for person in next(batches)] == ["001017"]
        response = Response.objects.get(participant__code="1017")
        correct_response(actor=CONSOLE, response=response, answers={"mood": 2}, reason="Misread")
        cast.complete(study.participants.get(code="DRAFT"), "odd", {"mood": 2})
        cast.make_participant(study, "LATE", arm="sham")
        rest = [(each.code, [r.answers["mood"] for r in each.records]) for batch in batches for each in batch]
    assert rest == [("03-04-1234", [-3]), ("1017", [0]), ("DRAFT", [])]
