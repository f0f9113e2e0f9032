"""The page that shows and sets how a study becomes SDTM."""

import hashlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from epro.exchange.exports.sdtm.mapping import (
    BIRTH_DATE,
    CODED,
    MAPPED,
    NOTHING,
    Demography,
    Source,
    Tally,
    named_for,
    set_mapping,
)
from epro.exchange.exports.sdtm.terms import AGE_UNITS, recognised, terms_of
from epro.responses.extracts.scope import scope_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import RevisionForm, posted, refusals_on

MOST_VALUES = 100


class Section(NamedTuple):
    """One variable on the page. `more` counts the values that are not listed."""

    variable: str
    source: Source
    tallies: list[Tally]
    more: int
    fields: list[forms.BoundField]


class MappingForm(RevisionForm):
    own_codes = forms.BooleanField(
        label="Use only epro's test codes",
        required=False,
        help_text="Even where a questionnaire has CDISC's. For scripts that select records by codes such as XTSQ0001.",
    )
    standard_order = forms.BooleanField(
        label="Put the variables in the standard's order",
        required=False,
        help_text="Otherwise ARMNRS, ACTARMUD and QSLOBXFL come last, for scripts that read variables by position.",
    )

    def __init__(self, data: QueryDict | None, demography: Demography) -> None:
        study = demography.study
        switches = {name: study.sdtm.get(name, False) for name in ("own_codes", "standard_order")}
        super().__init__(data, initial={"revision": study.revision, **switches})
        self._demography, self._sites = demography, list(study.sites.all())
        for variable in MAPPED:
            source = demography.chosen(variable).get("source", "")
            self._add(f"{variable}-source", f"{variable} comes from", self._sources(variable), source)
        units = {unit: unit.capitalize() for unit in AGE_UNITS}
        self._add("AGE-unit", "Unit of the age attribute", units, demography.chosen("AGE").get("unit", "YEARS"))
        for variable in CODED:
            for value, term, count in demography.tallies(variable)[:MOST_VALUES]:
                label = f"“{value}” ({count:,} participant{'s' * (count != 1)})"
                self._add(_field_for(variable, value), label, _options(variable, "Not mapped"), term)
        for site in self._sites:
            country = demography.site_countries.get(site.key, "")
            self._add(f"COUNTRY-site-{site.key}", f"Country of {site.name}", _options("COUNTRY", "Not set"), country)

    def fields_of(self, variable: str) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name.startswith(f"{variable}-")]

    def mapping(self) -> dict[str, Any]:
        values = self.cleaned_data
        mapping = {name: values[name] for name in ("own_codes", "standard_order")}
        for variable in MAPPED:
            mapping[variable] = {"source": source} if (source := values[f"{variable}-source"]) else {}
        mapping["AGE"]["unit"] = values["AGE-unit"] or "YEARS"
        for variable in CODED:
            if terms := self._terms(variable):
                mapping[variable] |= {"terms": terms, "terms_of": self._demography.sources[variable].key}
        countries = {site.key: values[f"COUNTRY-site-{site.key}"] for site in self._sites}
        return mapping | {"sites": {key: country for key, country in countries.items() if country}}

    def _terms(self, variable: str) -> dict[str, str]:
        """The terms that differ from what epro recognises. A value that was not on the page keeps the one it had."""
        chosen = self._demography.chosen(variable)
        terms = dict(chosen["terms"]) if chosen.get("terms_of") == self._demography.sources[variable].key else {}
        for value, _, _ in self._demography.tallies(variable):
            if (name := _field_for(variable, value)) in self.data and name in self.cleaned_data:
                terms[value] = self.cleaned_data[name]
        return {value: term for value, term in terms.items() if term != recognised(variable, value)}

    def _sources(self, variable: str) -> dict[str, str]:
        attributes = self._demography.attributes
        otherwise = "date of birth" if variable == "AGE" else "none found"
        found = named_for(variable, attributes)
        sources = {"": f"Automatic: {found.label if found else otherwise}"}
        sources |= {each.key: each.label for each in attributes}
        if variable == "AGE":
            sources[BIRTH_DATE] = "Date of birth, in every export"
        return sources | {NOTHING: "No attribute"}

    def _add(self, name: str, label: str, choices: dict[str, str], initial: str) -> None:
        self.fields[name] = forms.ChoiceField(label=label, choices=choices, initial=initial, required=False)


def _field_for(variable: str, value: str) -> str:
    """A value's field, whose name stays the same if others are enrolled while the page is open."""
    return f"{variable}-{hashlib.sha256(value.encode()).hexdigest()[:16]}"


def _options(variable: str, blank: str) -> dict[str, str]:
    terms = terms_of(variable).items()
    return {"": blank} | {term: name if name.upper() == term else f"{name} ({term})" for term, name in terms}


def _sections(demography: Demography, form: MappingForm | None) -> Iterator[Section]:
    for variable, source in demography.sources.items():
        tallies = demography.tallies(variable)
        more = max(len(tallies) - MOST_VALUES, 0)
        yield Section(variable, source, tallies[:MOST_VALUES], more, form.fields_of(variable) if form else [])


@require_http_methods(["GET", "POST"])
@study_view(Permission.EXPORT)
def sdtm_page(request: HttpRequest, access: Access) -> HttpResponse:
    data = posted(request)
    if data is not None:
        access.require(Permission.SET_UP)
    demography = Demography(scope_of(access, identifiers=access.can(Permission.IDENTIFY)))
    editable = data is not None or (access.can(Permission.SET_UP) and not access.study.locked_at)
    form = MappingForm(data, demography) if editable else None
    if form and form.is_valid():
        with refusals_on(form):
            revision = form.cleaned_data["revision"]
            set_mapping(actor=access.actor, study=access.study, mapping=form.mapping(), revision=revision)
            messages.success(request, "The mapping is saved.")
            return redirect("exchange:sdtm", access.study.key)
    page = {
        "access": access,
        "form": form,
        "gaps": list(demography.gaps()),
        "sections": list(_sections(demography, form)),
        "unit": demography.unit.lower(),
        "sites": [(site, demography.site_countries.get(site.key)) for site in access.sites()],
    }
    return render(request, "exchange/sdtm.html", page)
