"""Every export follows a response that is voided or moved, and an enrolment that was made in error."""

from datetime import date

from epro.audit.actors import CONSOLE
from epro.exchange.exports.formats import FORMATS
from epro.responses.entry.corrections import correct_response
from epro.responses.mending.enrolments import mark_in_error
from epro.responses.mending.moving import Destination, move_response
from epro.responses.mending.voiding import void_response
from epro.studies.participants.consent import publish_version, record_paper_consent
from tests import cast
from tests.exchange.exports.awkward import everything_in, study_of, transport
from tests.exchange.exports.read_back import READERS

SOURCE = "format: 1\nkey: note\ntitle: Note\nitems: [{id: said, text: Anything to add, type: text}]"


def test_no_format_holds_what_was_taken_back(db, export):
    study = study_of(SOURCE, attributes=[{"key": "sex", "label": "Sex"}])
    voided, wrong, right = (cast.make_participant(study, code) for code in ("A", "B", "C"))
    mistake = cast.make_participant(study, "Mistaken", attributes={"sex": "Mistaken"})
    text = publish_version(actor=CONSOLE, study=study, texts={"en": "Information"}).texts.get()
    record_paper_consent(actor=CONSOLE, participant=mistake, text=text, agreed_on=date(2011, 11, 11))
    cast.complete(mistake, "note", {"said": "Mistaken"})
    mark_in_error(actor=CONSOLE, study=study, participant_ids=[mistake.pk], reason="Mistaken")
    first = cast.complete(voided, "note", {"said": "Mistaken"})
    correct_response(actor=CONSOLE, response=first, answers={"said": "Mistaken again"}, reason="Mistaken")
    void_response(actor=CONSOLE, response=first, reason="Mistaken")
    cast.complete(voided, "note", {"said": "Second try"})
    astray = cast.complete(wrong, "note", {"said": "Moved"})
    move_response(actor=CONSOLE, response=astray, to=Destination(right, right.visits.get()), reason="Wrong paper")

    for name in FORMATS:
        path = export("note", name, "--identifiers")
        found = READERS[name](path, {"note": astray.definition})
        assert found == {("note", "A", "said"): "Second try", ("note", "C", "said"): "Moved"}, name
        assert not any(word in everything_in(path) for word in (b"Mistaken", b"2011-11-11")), name
    assert list(transport(export("note", "sdtm"), "dm").SUBJID) == ["A", "B", "C"]
