"""How a study's attributes become DM's SEX, AGE, RACE and COUNTRY.

`Study.sdtm` holds only what staff chose. Under each variable it has its `source`, `terms` by value, and AGE's `unit`.
It also has the countries of `sites` by key, and the switches `own_codes` and `standard_order`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from dateutil.relativedelta import relativedelta
from django.db import DEFAULT_DB_ALIAS

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.exchange.exports.sdtm.terms import AGE_UNITS, age_in, plain, recognised, terms_of
from epro.responses.extracts.scope import Scope
from epro.studies.models import Attribute, Study
from epro.studies.setup.changes import editing, store

CODED = ("SEX", "RACE", "COUNTRY")
MAPPED = ("SEX", "AGE", "RACE", "COUNTRY")
# No attribute's key has brackets.
BIRTH_DATE, NOTHING = "(birth date)", "(nothing)"
_NAMES = {"SEX": ("sex", "sexatbirth"), "AGE": ("age", "ageyears", "ageinyears"), "RACE": ("race",)}
_MOST_NAMED = 10
_DAYS = {"YEARS": 365.25, "MONTHS": 365.25 / 12, "WEEKS": 7, "DAYS": 1}


class Source(NamedTuple):
    """Where a variable comes from. `attribute` is None for the date of birth, and where there is no source."""

    key: str
    attribute: Attribute | None = None
    withheld: bool = False

    @property
    def name(self) -> str:
        if self.attribute:
            return f"the attribute {self.attribute.label}"
        return "the date of birth, at the start date" if self.key == BIRTH_DATE else ""


class Tally(NamedTuple):
    value: str
    term: str
    participants: int


class Demography:
    """The four variables of everyone in a scope, and a count of the values that they came from."""

    def __init__(self, scope: Scope, using: str = DEFAULT_DB_ALIAS) -> None:
        self.study = Study.objects.using(using).get(pk=scope.access.study.pk)
        self.attributes = list(self.study.attributes.all())
        self.sources = {variable: self._source(variable, scope.identifiers) for variable in MAPPED}
        from_birth = self.sources["AGE"].key == BIRTH_DATE
        self.unit: str = "YEARS" if from_birth else self.chosen("AGE").get("unit", "YEARS")
        self.site_countries: dict[str, str] = self.study.sdtm.get("sites", {})
        self._values: dict[str, Counter[str]] = {variable: Counter() for variable in MAPPED}
        self._lacking: Counter[str] = Counter()
        self._sites_country: list[str] = []
        self._misaged: list[str] = []
        self.facts: dict[int, dict[str, Any]] = {}
        """The DM variables, by participant id."""
        fields = ("pk", "code", "site__key", "start_date", "contact__birth_date", "attributes", "contact__attributes")
        people = scope.participants().using(using).values_list(*fields)
        country = self.sources["COUNTRY"]
        for pk, code, site, start, born, shown, hidden in people.iterator():
            attributes = shown | hidden
            facts = self.facts[pk] = self._facts(attributes, site, _years(born, start) if from_birth else None)
            if facts["COUNTRY"] and country.attribute and not attributes.get(country.key):
                self._sites_country.append(code)
            if born and facts["AGE"] is not None and not _fits(facts["AGE"], self.unit, born, start):
                self._misaged.append(code)

    def chosen(self, variable: str) -> dict[str, Any]:
        return dict(self.study.sdtm.get(variable, {}))

    def term(self, variable: str, value: str) -> str:
        chosen = self.chosen(variable)
        terms = chosen.get("terms", {}) if chosen.get("terms_of") == self.sources[variable].key else {}
        return str(terms[value]) if value in terms else recognised(variable, value)

    def tallies(self, variable: str) -> list[Tally]:
        """The source's values, with those that have no term first. Of ages, only those are listed."""
        source, counts = self.sources[variable], self._values[variable]
        if variable == "AGE":
            return [Tally(each, "", n) for each, n in sorted(counts.items()) if age_in(each, self.unit) is None]
        offered = source.attribute.choices if source.attribute and not source.withheld else []
        found = [Tally(each, self.term(variable, each), counts[each]) for each in sorted({*offered, *counts})]
        return sorted(found, key=lambda each: (bool(each.term), -each.participants))

    def gaps(self) -> Iterator[str]:
        """What could not be filled in, and why; then what was filled in, but may be wrong."""
        yield from self._empty()
        for codes, variable, cause in (
            (self._misaged, "AGE disagrees with the date of birth", "it is over a year out at the start date"),
            (self._sites_country, "COUNTRY is the site's", f"they have no value for {self.sources['COUNTRY'].name}"),
        ):
            if codes:
                named = ", ".join(sorted(codes)[:_MOST_NAMED]) + ", ..." * (len(codes) > _MOST_NAMED)
                yield f"{variable} for {len(codes):,} of {len(self.facts):,} ({named}): {cause}."

    def _empty(self) -> Iterator[str]:
        for variable, source in self.sources.items():
            if not (count := self._lacking[variable]):
                continue
            outcome = f"{variable} is {'U' if variable == 'SEX' else 'empty'} for {count:,} of {len(self.facts):,}"
            unknown = [each for each in self.tallies(variable) if each.participants and not each.term]
            if source.withheld:
                yield f"{outcome}: {source.name} is identifying, and identifiers are left out."
            elif not source.name:
                also = ", and their site has no country" * (variable == "COUNTRY")
                yield f"{outcome}: no attribute is mapped to it{also}."
            elif unknown:
                values = ", ".join(f"“{each.value}” ({each.participants:,})" for each in unknown[:_MOST_NAMED])
                more = f" and {len(unknown) - _MOST_NAMED:,} more" * (len(unknown) > _MOST_NAMED)
                what = f"no age in {self.unit.lower()}" if variable == "AGE" else "no term"
                blank = count - sum(each.participants for each in unknown)
                rest = f" For the other {blank:,} it has no value." * (blank > 0)
                yield f"{outcome}: {source.name} has values with {what}: {values}{more}.{rest}"
            else:
                lacking = f"value for {source.name}" if source.attribute else "date of birth before their start date"
                yield f"{outcome}: they have no {lacking}."

    def _source(self, variable: str, identifiers: bool) -> Source:
        key = self.chosen(variable).get("source")
        if key in (BIRTH_DATE, NOTHING):
            return Source(key)
        attribute = next((each for each in self.attributes if each.key == key), None)
        if attribute := attribute or named_for(variable, self.attributes):
            return Source(attribute.key, attribute, attribute.identifying and not identifiers)
        # An age narrows down who someone is, so without identifiers it is worked out only if staff chose that.
        return Source(BIRTH_DATE if variable == "AGE" and identifiers else NOTHING)

    def _facts(self, attributes: Mapping[str, str], site: str, age: float | None) -> dict[str, Any]:
        values = {name: "" if each.withheld else attributes.get(each.key, "") for name, each in self.sources.items()}
        facts: dict[str, Any] = {name: values[name] and self.term(name, values[name]) for name in CODED}
        facts["AGE"] = age_in(values["AGE"], self.unit) if values["AGE"] else age
        if not (values["COUNTRY"] or self.sources["COUNTRY"].withheld):
            facts["COUNTRY"] = self.site_countries.get(site, "")
        for name in MAPPED:
            self._values[name].update(filter(None, [values[name]]))
            self._lacking[name] += facts[name] in ("", None)
        return facts | {"SEX": facts["SEX"] or "U", "AGEU": "" if facts["AGE"] is None else self.unit}


def named_for(variable: str, attributes: list[Attribute]) -> Attribute | None:
    """The one attribute whose key, or else whose label, is the variable's name. Gender is not taken for sex."""
    names = _NAMES.get(variable, (variable.lower(),))
    by_key = [each for each in attributes if plain(each.key) in names]
    found = by_key or [each for each in attributes if plain(each.label) in names]
    # "Age (months)" may well have the key `age`.
    other_units = ("month", "week", "day") if variable == "AGE" else ()
    found = [each for each in found if not any(unit in each.label.casefold() for unit in other_units)]
    return found[0] if len(found) == 1 else None


def set_mapping(*, actor: Actor, study: Study, mapping: Mapping[str, Any], revision: int | None = None) -> None:
    """Stores the study's choices for SDTM, in place of the earlier ones."""
    with editing(actor, study, revision) as study:
        keys = {None, NOTHING, *study.attributes.values_list("key", flat=True)}
        for variable in MAPPED:
            chosen = mapping.get(variable, {})
            if chosen.get("source") not in keys and (variable, chosen["source"]) != ("AGE", BIRTH_DATE):
                raise Refused(f"{variable}: the study has no attribute '{chosen['source']}'.")
        _check("AGEU", [mapping.get("AGE", {}).get("unit", "YEARS")], AGE_UNITS)
        _check("COUNTRY", mapping.get("sites", {}).values(), terms_of("COUNTRY"))
        for variable in CODED:
            _check(variable, filter(None, mapping.get(variable, {}).get("terms", {}).values()), terms_of(variable))
        store(actor, study, study, {"sdtm": dict(mapping)})


def _check(variable: str, terms: Iterable[str], allowed: Mapping[str, str]) -> None:
    if unknown := sorted(set(terms) - set(allowed)):
        raise Refused(f"'{unknown[0]}' is not one of the terms for {variable}.")


def _fits(age: float, unit: str, born: date, start: date) -> bool:
    """Whether an age is within a year of the true one. It may have been taken before a birthday, or after."""
    years = age * _DAYS[unit] / _DAYS["YEARS"]
    return abs(int(years) - relativedelta(start, born).years) <= 1


def _years(born: date | None, on: date) -> int | None:
    return relativedelta(on, born).years if born and born <= on else None
