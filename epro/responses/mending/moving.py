"""Moving answers to another visit or participant. The response is voided where it was, and a copy is stored anew."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.versions import now_identifying
from epro.errors import Conflict, Refused
from epro.responses.alerts.raising import raise_safety_alerts
from epro.responses.entry import answer_changes
from epro.responses.entry.doubtful_dates import doubtful_date
from epro.responses.mending.beginning import admit, hold
from epro.responses.mending.following import follow
from epro.responses.mending.lineage import MOVED_IN, MOVED_OUT
from epro.responses.mending.voiding import is_as_seen, loaded, next_occurrence, take_out, void_response
from epro.responses.models import Response
from epro.responses.sources.pinning import pin
from epro.studies.language.wording_choice import wording_for
from epro.studies.models import Participant, Visit
from epro.studies.participants.consent import day_for_consent, require_consents
from epro.studies.participants.doubts import Doubt, Grade, confirmation_entries, in_words
from epro.studies.schedule.visit_completion import assigned_parts, staff_roles, visits_of
from epro.studies.staff.editing import check_revision, refuse_in_error

# Not the move's own reason, which may name someone whose erasure would not find it here.
_DISPLACED = "Other answers were moved into its place"
_AS_THEY_WERE = (
    *("instrument", "version", "pack", "wording", "language", "follow_up", "sources", "mode", "entered_by_id"),
    *("started_at", "saved_at", "submitted_at", "completed_on", "completed_time", "partial", "completed_by"),
)


@dataclass(frozen=True)
class Destination:
    """One of a participant's visits or, with no visit, their diary."""

    participant: Participant
    visit: Visit | None

    def __str__(self) -> str:
        return f"{self.visit.name if self.visit else 'the diary'} of {self.participant.code}"

    def occupant(self, instrument: str) -> Response | None:
        return self.visit.responses.filter(instrument=instrument).with_definition().first() if self.visit else None


def destinations(response: Response, participant: Participant) -> list[Destination]:
    """The participant's other places that ask for this response's instrument."""
    visits: list[Visit | None] = [
        each
        for each in visits_of(participant)
        if response.instrument in assigned_parts(each)
        and staff_roles(each).get(response.instrument, "") == response.completed_by
    ]
    diary = participant.study.diaries.filter(instrument=response.instrument, since__lte=participant.site.amendment)
    if not response.completed_by and diary.exists():
        visits.append(None)
    here = Destination(response.participant, response.visit)
    return [there for visit in visits if (there := Destination(participant, visit)) != here]


def doubts_about(response: Response, to: Destination) -> list[Doubt]:
    """What to ask before a move. It raises `Refused` if the move cannot be made at all."""
    copy = _copy(response, to)
    assert copy.completed_on
    doubts = doubtful_date(to.participant, copy.completed_on, to.visit, response.instrument)
    return [*doubts, *(Doubt(Grade.UNLIKELY, kind, "answers", text) for kind, text in _misfits(response, copy, to))]


@transaction.atomic
def move_response(
    *,
    actor: Actor,
    response: Response,
    to: Destination,
    reason: str,
    displacing: Response | None = None,
    swap: bool = False,
    confirmed: Collection[Doubt] = (),
    revision: int | None = None,
) -> list[Response]:
    """Moves a submitted response, and returns the copy that counts from now on.

    If the place is filled, `displacing` must be what fills it. That is voided or, with `swap`, moved the other way,
    and its copy is returned too.
    """
    access = admit(actor, response.participant.study, reason)
    people = hold(access, {response.participant_id, to.participant.pk})
    [response] = loaded(people, [response.pk])
    check_revision(response.revision, revision)
    if people[to.participant.pk].is_test != response.participant.is_test:
        raise Refused("Answers cannot be moved between a test participant and a real one.")
    moves = [(response, to := Destination(people[to.participant.pk], to.visit))]
    if (there := to.occupant(response.instrument)) and there != response:
        if not is_as_seen(there, displacing):
            raise Conflict(f"There are other answers at {to}, or they have just changed, so nothing was moved.")
        if swap:
            [there] = loaded(people, [there.pk])
            moves.append((there, Destination(response.participant, response.visit)))
        else:
            void_response(actor=actor, response=there, reason=_DISPLACED)
    originals, copies = [each for each, _ in moves], [_copy(*move) for move in moves]
    settled = [[each for each in doubts_about(*move) if each in confirmed] for move in moves]
    take_out(originals)
    for original, copy, doubts in zip(originals, copies, settled, strict=True):
        copy.save()
        Response.with_voided.filter(pk=original.pk).update(moved_to=copy)
        record(actor, *_entries(original, copy, reason), *confirmation_entries(copy.participant, copy, doubts))
    raise_safety_alerts(*copies)
    follow(people, [*originals, *copies])
    return copies


def _copy(response: Response, to: Destination) -> Response:
    """The response as it would be in its new place, unsaved."""
    person, visit = to.participant, _checked(response, to)
    copy = Response(participant=person, visit=visit, **{name: getattr(response, name) for name in _AS_THEY_WERE})
    assert copy.completed_on
    require_consents(person.study, [(person, day_for_consent(copy.completed_on, copy.completed_by))])
    copy.occurrence = 1 if visit else next_occurrence(person, response.instrument)
    copy.late = visit is not None and copy.completed_on > visit.closes_on
    copy.parts, copy.attributes = _parts(response, visit), response.attributes
    if person != response.participant:
        copy.attributes = _attributes(response, person)
        pin(copy)
    if response.mode == Response.Mode.PAPER:  # what it showed was never known, only inferred from its place
        copy.follow_up = visit is not None and visit.is_follow_up
        is_reworded = person.language != response.participant.language and not copy.completed_by
        if is_reworded and not (new := wording_for(copy.version, person)).lack:
            copy.pack = new.pack
            copy.wording, copy.language = copy.definition.wording, copy.definition.language
    blank = {} if response.partial else dict.fromkeys(copy.definition.questions)
    copy.answers = dict(copy.flow(blank | response.answers).answers)
    if _given(response) and not _given(copy):
        raise Refused(f"None of the questions that were answered is asked at {to}.")
    if person.erased_at and person != response.participant and _may_identify(copy):
        raise Refused(f"The identity of {person.code} was erased, and these answers could say who they are.")
    return copy


def _checked(response: Response, to: Destination) -> Visit | None:
    """The destination's visit, read afresh."""
    if response.voided_at:
        raise Refused("These answers have already been voided or moved.")
    if not response.is_submitted:
        raise Refused(f"The answers of {response.participant.code} are still a draft. Finalise it first, or void it.")
    refuse_in_error(to.participant)
    if to == Destination(response.participant, response.visit):
        raise Refused("The answers are already there.")
    for each in destinations(response, to.participant):
        if each == to:
            return each.visit
    raise Refused(f"{response.definition.short_title} is not asked at {to}.")


def _parts(response: Response, visit: Visit | None) -> list[str]:
    asked = assigned_parts(visit)[response.instrument] if visit else set()
    return [part.id for part in response.definition.parts if not asked or part.id in asked]


def _attributes(response: Response, person: Participant) -> dict[str, str]:
    """The new participant's own, as scores may read them, and one person's details must not enter another's record."""
    shown = {key: each for key, each in response.definition.attributes.items() if not each.source}
    for key, attribute in shown.items():
        if not (person.all_attributes.get(key) or person.erased_at):
            title = response.definition.short_title
            raise Refused(f"{title} shows '{attribute.label}', which is not yet recorded for {person.code}.")
    return {key: person.all_attributes.get(key, "") for key in shown}


def _given(response: Response) -> list[str]:
    return [key for key, value in response.answers.items() if value is not None]


def _may_identify(response: Response) -> bool:
    items, marked = response.definition.questions, now_identifying(response.instrument, response.participant.study_id)
    return any(items[key].identifying or items[key].type == "text" or key in marked for key in _given(response))


def _misfits(response: Response, copy: Response, to: Destination) -> Iterator[tuple[str, str]]:
    """How the answers do not fit their new place, each by its kind."""
    if lost := [key for key in _given(response) if key not in copy.answers]:
        yield "answers_left_behind", f"These are not asked at {to}, so their answers will not count: {_some(lost)}."
    if unasked := [key for key in copy.answers if key not in response.answers]:
        yield "questions_unanswered", f"These are also asked at {to}, and will be left unanswered: {_some(unasked)}."
    shown = response.definition.attributes
    differing = [each.label for key, each in shown.items() if response.attributes.get(key) != copy.attributes.get(key)]
    if differing and response.mode != Response.Mode.PAPER:
        yield "other_attributes", f"What the questions showed differs for {copy.participant}: {_some(differing)}."
    entries = to.participant.responses.filter(instrument=copy.instrument, visit=None, completed_on=copy.completed_on)
    if to.visit is None and copy.completed_on and entries.exists():
        yield "same_day", f"{to.participant.code} already has an entry for {in_words(copy.completed_on)}."


def _some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _entries(original: Response, copy: Response, reason: str) -> Iterator[Entry]:
    """Neither chain gets the other participant's code, since a participant may be given their own trail."""
    yield Entry(MOVED_OUT, original.participant, original, new={"voided": True, "moved_to": copy.pk}, reason=reason)
    yield Entry(MOVED_IN, copy.participant, copy, new={"moved_from": original.pk}, reason=reason)
    yield answer_changes.start_entry(copy)
    yield from answer_changes.answer_entries(copy, {}, "answers.saved")
    yield answer_changes.submission_entry(copy)
