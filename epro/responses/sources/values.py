"""Looking up the values that responses read, with one query for any number of them."""

from bisect import insort
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from dateutil.relativedelta import relativedelta
from django.conf import settings

from epro.batching import batched
from epro.responses.models import Response
from epro.responses.results.series import Key, key_of, results_of
from epro.responses.sources.choosing import asks, chosen_for
from epro.responses.timeline.order import place_of
from instruments.definition import Origin
from instruments.origins import carried, label_key


class Found(NamedTuple):
    """An attribute's value with its label and weight, and where it is from. With no origin, there is no source yet."""

    values: dict[str, Any]
    origin: str = ""
    from_staff: bool = False
    tells_arm: bool = False


class Lookup:
    """Participants' submitted responses, for other responses to read. Each needs its visit's timepoint loaded."""

    def __init__(self, responses: Iterable[Response]) -> None:
        self._series: dict[Key, list[Response]] = defaultdict(list)
        self._asking: dict[Key, dict[str, list[Response]]] = defaultdict(dict)
        for response in sorted(responses, key=place_of):
            self._series[key_of(response)].append(response)

    @classmethod
    def for_readers(cls, readers: Collection[Response]) -> "Lookup":
        """Loads what these responses read. If that is nothing, or only details, it makes no query."""
        forms = {source.form for each in readers for source in sources_of(each).values()} - {""}
        rows = Response.objects.submitted().with_definition().select_related("visit__timepoint")
        people = {each.participant_id for each in readers} if forms else set()
        return cls(each for ids in batched(people) for each in rows.filter(participant__in=ids, instrument__in=forms))

    def add(self, response: Response) -> None:
        """Adds one that is about to be stored."""
        insort(self._series[key_of(response)], response, key=place_of)
        self._asking.pop(key_of(response), None)

    def response_for(self, reader: Response, source: Origin) -> Response | None:
        if not source.form:
            return None
        key = reader.participant_id, source.form
        if source.item not in self._asking[key]:
            self._asking[key][source.item] = [each for each in self._series[key] if asks(each, source.item)]
        return chosen_for(reader, source, self._asking[key][source.item])

    def find(self, reader: Response, name: str, source: Origin) -> Found:
        if source.detail:
            value, label = _detail(reader, source.detail)
            origin = "" if value is None else f"participant's {source.detail.replace('_', ' ')}"
            labelled = {label_key(name): label} if label else {}
            return Found({name: value} | labelled, origin, tells_arm=source.detail == "arm")
        response = self.response_for(reader, source)
        if response is None:
            return Found({name: None})
        definition, from_staff, tells_arm = response.definition, bool(response.completed_by), False
        value = response.answers.get(source.item)
        if score := definition.scores.get(source.item):
            # Worked out here, since the worker may not have reached it yet.
            result = results_of(response, self._series[key_of(response)]).get(score.id)
            value = None if result is None else result.text or result.value
            repeated = [each for key, each in (response.sources or {}).items() if key in score.attributes]
            from_staff = from_staff or any(each.get("from_staff") for each in repeated)
            tells_arm = score.text and any(each.get("tells_arm") for each in repeated)
        values = carried(name, definition, source.item, value)
        return Found(values, origin_in(response, source.item), from_staff, tells_arm)


def words_of(name: str, values: Mapping[str, Any]) -> str:
    value = values.get(name)
    return "" if value is None else str(values.get(label_key(name), value))


def sources_of(response: Response) -> Mapping[str, Origin]:
    """Where each of the attributes that it reads from elsewhere comes from, by id."""
    return response.version.instrument.read_elsewhere


def origin_in(response: Response, name: str) -> str:
    """The name of one of a response's answers or scores, as files would give it: `demographics.work at baseline`."""
    where = response.visit.key if response.visit else f"entry {response.occurrence}"
    return f"{response.instrument}.{name} at {where}"


def _detail(reader: Response, detail: str) -> tuple[Any, str]:
    """The value, and its label if it is a key."""
    person = reader.participant
    value: Any = None
    match detail:
        case "site":
            return person.site.key, person.site.name
        case "arm" if person.arm:
            return person.arm.key, person.arm.name
        case "language":
            return person.language, str(dict(settings.LANGUAGES).get(person.language, person.language))
        case "start_date":
            value = person.start_date.isoformat()
        case "known_as":
            value = person.contact.known_as or None
        case "birth_date" if person.contact.birth_date:
            value = person.contact.birth_date.isoformat()
        case "age" if person.contact.birth_date:
            value = relativedelta(reader.completed_on or person.today(), person.contact.birth_date).years
    return value, ""
