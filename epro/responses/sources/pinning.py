"""Pinning what a response reads from elsewhere. The pinned values decide what it asks, for good."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.trail import Entry, record
from epro.catalogue.versions import forms_known_to
from epro.responses.entry.agenda import DiaryEntry, Questionnaire
from epro.responses.models import Response
from epro.responses.models.response import Sourced
from epro.responses.sources.values import Found, Lookup, sources_of, words_of
from epro.responses.timeline.order import place_of
from instruments.origins import attribute_of, label_key
from instruments.texts import placeholders

PINNED = "draft.pinned"
_UNSAID = "…"


def pin(response: Response, lookup: Lookup | None = None) -> None:
    """Pins what the response reads, as of its date, and saves nothing. A form that reads nothing costs no query."""
    if sources := sources_of(response):
        lookup = lookup or Lookup.for_readers([response])
        for name, source in sources.items():
            _take(response, name, lookup.find(response, name, source))


def pin_finished(responses: Sequence[Response]) -> None:
    """Pins unsaved, finished responses and drops the answers that their logic hides. They may read each other."""
    readers = [each for each in responses if sources_of(each)]
    lookup = Lookup.for_readers(readers)
    for response in _in_reading_order(responses) if readers else responses:
        pin(response, lookup)
        response.answers = response.flow().answers
        if readers:
            lookup.add(response)


def attributes_for(rows: Sequence[tuple[Questionnaire, date, Mapping[str, Any]]]) -> list[dict[str, Any]]:
    """The attributes that each sheet would be stored with, given its date and answers. A stored one keeps its own."""
    supposed = {
        place: _supposed(questionnaire, completed_on=day, answers=dict(answers), mode=Response.Mode.PAPER)
        for place, (questionnaire, day, answers) in enumerate(rows)
        if not questionnaire.response and questionnaire.instrument.read_elsewhere
    }
    for response in supposed.values():
        response.submitted_at = timezone.now()
    pin_finished(list(supposed.values()))
    return [
        pinned.attributes if (pinned := each.response or supposed.get(place)) else each.visit.participant.all_attributes
        for place, (each, _, _) in enumerate(rows)
    ]


def quoted_for(asked: Questionnaire | DiaryEntry) -> dict[str, Any]:
    """The attributes as the form's texts show them, or would if it were started now."""
    if asked.response:
        return dict(asked.response.attributes)
    if not asked.instrument.read_elsewhere:
        return (asked.participant if isinstance(asked, DiaryEntry) else asked.visit.participant).all_attributes
    response = _supposed(asked)
    pin(response)
    return dict(response.attributes)


def awaited(response: Response) -> list[str]:
    """For whoever types a paper: the forms that decide what this one asks, and that had not been entered."""
    definition, sentences = response.version.instrument, []
    read = {name for item in definition.conditional if item.show_if for name in item.show_if.names}
    read.update(*(definition.scores[name].attributes for name in read & definition.scores.keys()))
    for name, source in sources_of(response).items():
        if name in read and source.form not in ("", definition.key) and not origins_of(response).get(name):
            other = forms_known_to(response.participant.study_id)(source.form)
            title = other.short_title if other else source.form
            sentences.append(
                f"Some questions depend on “{definition.attributes[name].label}”, from the form “{title}”, "
                "which has not been entered for this participant. If you have that form, enter it first."
            )
    return sentences


def origins_of(response: Response) -> dict[str, str]:
    return {name: each["origin"] for name, each in (response.sources or {}).items()}


def catch_up(drafts: Collection[Response], lookup: Lookup | None = None, *, anew: bool = False) -> None:
    """Gives drafts the values whose sources have since arrived, unless that would change a question already put.

    With `anew`, a draft that has no answers takes every value afresh. The caller holds the participants' locks.
    """
    for draft in (each for each in drafts if each.sources and not each.is_submitted):
        old, kept = origins_of(draft), (draft.attributes, draft.sources)
        wanted = {key: each for key, each in sources_of(draft).items() if not old[key] or (anew and not draft.answers)}
        known = lookup or Lookup.for_readers([draft] if wanted else [])
        for name, source in wanted.items():
            before, asked = (draft.attributes, draft.sources), draft.flow().answers
            _take(draft, name, known.find(draft, name, source))
            if asked.keys() - draft.flow().answers.keys() or _is_quoted(draft, name, asked):
                draft.attributes, draft.sources = before
        if (draft.attributes, draft.sources) != kept:
            draft.save(update_fields=["attributes", "sources"])
            record(SYSTEM, Entry(PINNED, draft.participant, draft, {"read": old}, {"read": origins_of(draft)}))


def _is_quoted(draft: Response, name: str, item_ids: Collection[str]) -> bool:
    items = (draft.definition.items[key] for key in item_ids)
    return any(name in placeholders(text) for item in items for text in (item.text, item.hint, item.heading))


def _take(response: Response, name: str, found: Found) -> None:
    """Pins one value. Texts never show a hidden arm, nor a patient what staff have said of them."""
    sourced = Sourced(origin=found.origin, words=words_of(name, found.values), current=found.values)
    if found.from_staff:
        sourced["from_staff"] = True
    if found.tells_arm:
        sourced["tells_arm"] = True
    is_secret = (found.from_staff and not response.completed_by) or (
        found.tells_arm and response.participant.study.hide_arms
    )
    others = {key: value for key, value in response.attributes.items() if attribute_of(key) != name}
    response.attributes = others | found.values | ({label_key(name): _UNSAID} if is_secret else {})
    response.sources = (response.sources or {}) | {name: sourced}


def _supposed(asked: Questionnaire | DiaryEntry, **facts: Any) -> Response:
    if isinstance(asked, DiaryEntry):
        facts |= {"participant": asked.participant, "occurrence": asked.occurrence}
    else:
        facts |= {"participant": asked.visit.participant, "visit": asked.visit, "completed_by": asked.completed_by}
    facts |= {"version": asked.version, "pack": asked.pack, "parts": asked.parts}
    response = Response(instrument=asked.version.key, **facts)
    known = response.participant.all_attributes
    response.attributes = {key: known.get(key, "") for key in asked.instrument.attributes}
    return response


def _in_reading_order(responses: Sequence[Response]) -> list[Response]:
    """Each form after those that it reads, and each form's responses in the order of the timeline."""
    reads = {each.instrument: {source.form for source in sources_of(each).values()} for each in responses}
    ranks = dict.fromkeys(reads, 0)
    for _ in reads:  # as many rounds as there are forms, so that forms which read each other end it too
        ranks = {
            key: max((ranks[form] + 1 for form in reads[key] - {key} if form in ranks), default=0) for key in reads
        }
    return sorted(responses, key=lambda each: (ranks[each.instrument], place_of(each)))
