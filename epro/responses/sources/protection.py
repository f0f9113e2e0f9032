"""A value that is copied from another, or put into words, must be guarded as that one is."""

from dataclasses import dataclass, field

from epro.catalogue.versions import definitions_of, now_identifying
from epro.responses.models import Response, Score
from epro.responses.sources.values import origin_in
from epro.studies.models import Attribute
from instruments.definition import Instrument
from instruments.origins import IDENTIFYING_DETAILS, attribute_of

_ERASED = "Erased."


@dataclass
class Guarded:
    """The ids of a form's attributes and text results that identify someone, hold free text, or tell their arm."""

    identifying: set[str] = field(default_factory=set)
    free_text: set[str] = field(default_factory=set)
    arm: set[str] = field(default_factory=set)

    def erasable(self, *, free_text: bool) -> set[str]:
        return self.identifying | (self.free_text if free_text else set())

    def hidden(self, *, identify: bool, arms: bool) -> frozenset[str]:
        return frozenset(() if identify else self.identifying).union(() if arms else self.arm)


def guarded_in(definition: Instrument, study_id: int) -> Guarded:
    """What the definition reads from elsewhere or gives as text, and must guard. If neither, it makes no query."""
    guarded = Guarded()
    for name, attribute in definition.attributes.items():
        if attribute.source:
            _mark(guarded, name, _kinds_of(definition, name, study_id, set()))
    for name, score in definition.scores.items():
        if score.text:
            _mark(guarded, name, _kinds_of(definition, name, study_id, set()))
    return guarded


def forget(response: Response, names: set[str]) -> None:
    """Erases these text results, and these values read from elsewhere. The caller saves the response."""
    if read := names.intersection(response.sources or ()):
        kept = {key: value for key, value in response.attributes.items() if attribute_of(key) not in read}
        response.attributes = kept | dict.fromkeys(read)
        gone = {name: response.sources[name] | {"words": "", "current": {name: None}} for name in read}
        response.sources = response.sources | gone
    if results := names - read:
        Score.objects.filter(response=response, key__in=results).exclude(text="").update(text="", reason=_ERASED)


def forget_copies(stray: Response, *, free_text: bool) -> list[Response]:
    """Erases what a record's other responses pinned from one that was someone else's, and has since been moved.

    It returns those responses, whose earlier text results may have repeated it.
    """
    found = []
    readers = Response.with_voided.filter(participant=stray.participant_id, sources__isnull=False).exclude(pk=stray.pk)
    for reader in readers.filter(started_at__lt=stray.voided_at).with_definition():
        definition = reader.version.instrument
        erasable = guarded_in(definition, stray.participant.study_id).erasable(free_text=free_text)
        copied = {
            name
            for name, origin in definition.read_elsewhere.items()
            if name in erasable and reader.sources[name]["origin"] == origin_in(stray, origin.item)
        }
        if copied:
            # The move has rescored them, so their current values are their own.
            current = {name: {"current": reader.sources[name]["current"]} for name in copied}
            forget(reader, copied)
            if reader.voided_at is None:
                reader.sources |= {name: reader.sources[name] | current[name] for name in copied}
            reader.save(update_fields=["attributes", "sources"])
            found.append(reader)
    return found


def _mark(guarded: Guarded, name: str, kinds: set[str]) -> None:
    for kind in kinds:
        getattr(guarded, kind).add(name)


def _kinds_of(definition: Instrument, name: str, study_id: int, seen: set[tuple[Instrument, str]]) -> set[str]:
    """The fields of `Guarded` that an item, attribute or score belongs in. A number is no copy of what it counts."""
    if (definition, name) in seen:
        return set()
    seen.add((definition, name))
    if score := definition.scores.get(name):
        read = (*score.items, *score.attributes) if score.text else ()
        return {kind for each in read for kind in _kinds_of(definition, each, study_id, seen)}
    item, attribute = definition.questions.get(name), definition.attributes.get(name)
    if not (own := item or attribute):
        return set()
    kinds = {"identifying"} if own.identifying or name in now_identifying(definition.key, study_id) else set()
    if item and item.type == "text":
        kinds.add("free_text")
    elif attribute and (source := attribute.source):
        if source.detail in IDENTIFYING_DETAILS:
            kinds.add("identifying")
        if source.detail == "arm":
            kinds.add("arm")
        for other in definitions_of(source.form, study_id) if source.form else ():
            kinds |= _kinds_of(other, source.item, study_id, seen)
    elif attribute and Attribute.objects.filter(study=study_id, key=name, identifying=True).exists():
        kinds.add("identifying")
    return kinds
