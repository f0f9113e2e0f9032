"""The concepts of a ValueSet, from the resources at hand. A list that is not whole is no list."""

from collections.abc import Iterator, Sequence

from instruments.codings import Coding
from instruments.formats.fhir.elements import Json, first, flag, number, objects, string

# FHIR's own short lists, which forms name without including them.
_TERMS = "http://terminology.hl7.org/CodeSystem/"
_YES_AND_NO = [Coding(f"{_TERMS}v2-0136", "Y", "Yes"), Coding(f"{_TERMS}v2-0136", "N", "No")]
_WELL_KNOWN = {
    "http://hl7.org/fhir/ValueSet/yesnodontknow": [
        *_YES_AND_NO,
        Coding(f"{_TERMS}data-absent-reason", "asked-unknown", "Don't know"),
    ],
    "http://terminology.hl7.org/ValueSet/v2-0136": _YES_AND_NO,
    "http://hl7.org/fhir/ValueSet/administrative-gender": [
        Coding("http://hl7.org/fhir/administrative-gender", code, code.capitalize())
        for code in ("male", "female", "other", "unknown")
    ],
}


class Incomplete(Exception):
    """The list cannot be had whole. The message is a clause that says why."""


class ValueSets:
    """`resources` are those contained in the Questionnaire, and then those that came with it."""

    def __init__(self, resources: Sequence[Json]) -> None:
        self._resources = resources
        self._known: dict[str, list[Json] | None] = {}

    def members(self, address: str) -> list[Json]:
        if address not in self._known:
            self._known[address] = None
            try:
                self._known[address] = self._members(address)
            finally:
                if self._known[address] is None:
                    del self._known[address]
        if (members := self._known[address]) is None:
            raise Incomplete(f"the ValueSet {address} includes itself")
        return members

    def _members(self, address: str) -> list[Json]:
        if value_set := self._find("ValueSet", address):
            return self._listed(value_set, address)
        for each in self._resources:
            if each.get("resourceType") == "CodeSystem" and each.get("valueSet") == address.partition("|")[0]:
                return self._included({"system": each.get("url")})
        if known := _WELL_KNOWN.get(address.partition("|")[0]):
            return [each._asdict() for each in known]
        raise Incomplete(f"its list of answers is not in the file ({address}), and is never fetched")

    def _find(self, kind: str, address: str) -> Json:
        name, _, version = address.partition("|")
        found = [each for each in self._resources if name and each.get("resourceType") == kind and _is(each, name)]
        versions = {string(each.get("version")) for each in found} - {""}
        if version and versions and kind == "ValueSet" and version not in versions:
            raise Incomplete(f"it needs version {version} of {name}, and was given {', '.join(sorted(versions))}")
        if not version and len(versions) > 1 and not name.startswith("#"):
            raise Incomplete(f"it does not say which version of {name} it needs, and was given {len(versions)}")
        return first([each for each in found if string(each.get("version")) == version] or found)

    def _listed(self, value_set: Json, address: str) -> list[Json]:
        expansion, compose = first(value_set.get("expansion")), first(value_set.get("compose"))
        expanded = [each for each in _nested(expansion, "contains") if each.get("code")]
        if not expanded or len(expanded) < (number(expansion.get("total")) or 0):
            if members := self._composed(compose):
                return members
            raise Incomplete(f"the ValueSet {address} {'is only partly expanded' if expanded else 'lists no answers'}")
        # The expansion says which concepts there are. Their weights are often only in their fuller descriptions.
        fuller = {
            _code(each): each for part in objects(compose.get("include")) for each in objects(part.get("concept"))
        }
        systems = {name: self._defined(name) for name in {string(each.get("system")) for each in expanded}}
        return [
            _merged(_merged(each, fuller), systems[string(each.get("system"))])
            for each in expanded
            if not flag(each.get("abstract"))
        ]

    def _composed(self, compose: Json) -> list[Json]:
        excluded = {
            (string(part.get("system")), _code(each))
            for part in objects(compose.get("exclude"))
            for each in objects(part.get("concept")) or self._included(part)
        }
        members = {
            (string(each.get("system")), _code(each)): each
            for part in objects(compose.get("include"))
            for each in self._included(part)
        }
        return [each for key, each in members.items() if key not in excluded and ("", key[1]) not in excluded]

    def _included(self, part: Json) -> list[Json]:
        """The concepts of an `include` or an `exclude`: those that all of its sources have."""
        others = part.get("valueSet")
        lists = [self.members(string(each)) for each in (others if isinstance(others, list) else [others]) if each]
        if part.get("system") or part.get("concept"):
            lists.insert(0, self._from_system(part))
        shared = [{_code(each) for each in members} for members in lists[1:]]
        return [each for each in next(iter(lists), []) if all(_code(each) in codes for codes in shared)]

    def _from_system(self, part: Json) -> list[Json]:
        name = string(part.get("system"))
        address = "|".join(filter(None, (name, string(part.get("version")))))
        defined = self._defined(address)
        if not (concepts := objects(part.get("concept"))):
            if not defined or string(self._find("CodeSystem", address).get("content")) in {"fragment", "example"}:
                raise Incomplete(f"its list of answers needs the whole CodeSystem {name}, which is not in the file")
            concepts = [each for each in defined.values() if not _is_abstract(each)]
            for test in objects(part.get("filter")):
                passing = _passing(test, defined)
                concepts = [each for each in concepts if _code(each) in passing]
        return [_merged(each, defined) | {"system": part.get("system")} for each in concepts]

    def _defined(self, address: str) -> dict[str, Json]:
        return {_code(each): each for each in _nested(self._find("CodeSystem", address), "concept")}


def _is(resource: Json, name: str) -> bool:
    kind, identity = resource.get("resourceType"), string(resource.get("id"))
    return name in (string(resource.get("url")), f"#{identity}", f"{kind}/{identity}")


def _code(concept: Json) -> str:
    return string(concept.get("code"))


def _is_abstract(concept: Json) -> bool:
    marks = (each for each in objects(concept.get("property")) if each.get("code") in ("notSelectable", "abstract"))
    return any(flag(each.get("valueBoolean")) for each in marks)


def _passing(test: Json, defined: dict[str, Json]) -> set[str]:
    operator, value = string(test.get("op")), string(test.get("value"))
    below = {_code(each) for each in _nested(defined.get(value, {}), "concept")}
    listed = {each.strip() for each in value.split(",")}
    by_operator = {
        "is-a": {value, *below},
        "descendent-of": below,
        "is-not-a": defined.keys() - {value, *below},
        "=": {value},
        "in": listed,
        "not-in": defined.keys() - listed,
    }
    by_parent = any(each.get("code") == "parent" for one in defined.values() for each in objects(one.get("property")))
    if string(test.get("property")) not in {"concept", "code"} or operator not in by_operator or by_parent:
        raise Incomplete("its list of answers is chosen by a filter that only a terminology server can apply")
    return by_operator[operator]


def _merged(concept: Json, defined: dict[str, Json]) -> Json:
    """A concept, with the label and weight that its fuller description gives it."""
    fuller = defined.get(_code(concept), {})
    properties = objects(concept.get("property")) + objects(fuller.get("property"))
    weights = [each | {"url": "itemWeight"} for each in properties if each.get("code") == "itemWeight"]
    return (
        fuller | concept | {"extension": objects(concept.get("extension")) + objects(fuller.get("extension")) + weights}
    )


def _nested(holder: Json, key: str) -> Iterator[Json]:
    for each in objects(holder.get(key)):
        yield each
        yield from _nested(each, key)
