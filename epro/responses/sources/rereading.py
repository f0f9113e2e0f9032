"""Keeping formulas in step with what they read elsewhere. What was asked is pinned, and is left alone."""

from collections.abc import Mapping

from epro.batching import batched
from epro.responses.models import Response
from epro.responses.sources.pinning import catch_up
from epro.responses.sources.values import Found, Lookup, sources_of
from epro.responses.timeline.order import place_of
from epro.studies.models import Participant

_Value = tuple[Response, str]
"""A response, and the id of one of its attributes."""


def reread(people: Mapping[int, Participant]) -> set[int]:
    """Stores the current value of all that these locked participants' responses read.

    It returns the ids of the submitted responses for which one changed. They must be scored again.
    """
    stale: set[int] = set()
    for ids in batched(people):
        theirs = Response.objects.filter(participant__in=ids).with_definition().select_related("visit__timepoint")
        before = {each: each.sources for each in theirs.filter(sources__isnull=False)}
        forms = {source.form for each in before for source in sources_of(each).values()}
        responses = [*before, *theirs.filter(sources__isnull=True, instrument__in=forms - {""})]
        for response in responses:
            response.participant = people[response.participant_id]
        lookup = Lookup(each for each in responses if each.is_submitted)
        reading = _Rereading(lookup)
        for response in sorted(before, key=place_of):  # earliest first, or a diary that reads itself would recurse
            for name in sources_of(response):
                reading.update((response, name))
        changed = [each for each, sources in before.items() if each.sources != sources]
        Response.objects.bulk_update(changed, ["sources"], batch_size=200)
        catch_up(before, lookup)
        stale.update(each.pk for each in changed if each.is_submitted)
    return stale


class _Rereading:
    """Updates each value once, after those that it rests on. Values that rest on each other are all missing."""

    def __init__(self, lookup: Lookup) -> None:
        self._lookup = lookup
        self._path: list[_Value] = []
        self._done: set[_Value] = set()
        self._circular: set[_Value] = set()

    def update(self, value: _Value) -> None:
        if value in self._path:
            self._circular.update(self._path[self._path.index(value) :])
            return
        if value in self._done:
            return
        reader, name = value
        source = sources_of(reader)[name]
        self._path.append(value)
        if (other := self._lookup.response_for(reader, source)) and (score := other.definition.scores.get(source.item)):
            for each in score.attributes:
                if each in other.current:
                    self.update((other, each))
        self._path.pop()
        self._done.add(value)
        found = Found({name: None}) if value in self._circular else self._lookup.find(reader, name, source)
        # An erasure takes the date of birth, and must leave the scores as they were.
        if not (source.detail == "age" and reader.participant.erased_at):
            reader.sources = reader.sources | {name: reader.sources[name] | {"current": found.values}}
