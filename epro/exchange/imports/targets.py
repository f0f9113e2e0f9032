"""What a table's columns can be imported as, for each kind of import."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from textwrap import shorten
from typing import Any

from django import forms

from epro.exchange.imports import measures
from epro.exchange.imports.occasions import find_target, scheduled_visits
from epro.exchange.imports.other_systems import adapt_export
from epro.exchange.imports.participants import find_columns
from epro.exchange.imports.row_versions import named_version
from epro.studies.participants.detail_fields import OptionField, detail_fields
from epro.studies.staff.access import Access
from instruments.definition import Instrument, Item
from instruments.tables import ColumnMapping, Table
from instruments.tables.cells import fold

_MOST_CHOICES = 60
_ONE_EACH = frozenset({"code", "name", "known_as", "email", "phone", "address", "birth_date"})


@dataclass(frozen=True)
class Target:
    key: str
    label: str
    choices: tuple[tuple[str, str], ...] = ()
    """What a cell may hold, each with its label, if that is a short list."""
    other_names: Mapping[str, str] = field(default_factory=dict, compare=False)
    required: bool = False
    is_date: bool = False
    for_all: bool = False
    """Whether one value could serve every row."""

    def reading(self, text: str) -> str | None:
        """The label of the choice that a cell names as it stands."""
        for among in (
            dict(self.choices),
            {fold(each): label for code, label in self.choices for each in (label, code)},
        ):
            if found := among.get(text) or among.get(fold(text).removesuffix(".0").removesuffix(",0")):
                return found
        return self.other_names.get(fold(text))


@dataclass(frozen=True)
class Targets:
    name: str
    """What a remembered mapping is filed under."""
    each: Sequence[Target]
    recognise: Callable[[Table], object]
    """Renames the columns that the reader knows without being told."""
    instrument: Instrument | None = None

    @property
    def keys(self) -> list[str]:
        return [target.key for target in self.each]

    def __getitem__(self, key: str) -> Target | None:
        return next((target for target in self.each if target.key == key), None)


_CODE = Target("code", "Code", required=True)
_VISIT = Target("timepoint", "Visit")


def of_participants(access: Access, options: Mapping[str, Any]) -> Targets:
    fields = detail_fields(access)
    each = [_detail(name, field, updating=bool(options.get("update"))) for name, field in fields.items()]
    return Targets("participants", each, lambda table: find_columns(table, fields))


def of_responses(access: Access, options: Mapping[str, Any]) -> Targets:
    instrument, _ = find_target(access.study, options["timepoint"], options["instrument"])
    mapping = options.get("mapping")
    mapping = mapping if isinstance(mapping, ColumnMapping) else ColumnMapping.from_json(mapping)
    if version := named_version(access.study, instrument.key, mapping):
        instrument = version.instrument
    own = [_CODE, Target("completed_on", "Date completed", is_date=True, for_all=True), _VISIT]
    each = [*(each for each in own if each.key not in instrument.questions), *map(_item, instrument.questions.values())]
    return Targets(f"responses/{instrument.key}", each, lambda table: adapt_export(table, instrument), instrument)


def of_measures(access: Access, options: Mapping[str, Any]) -> Targets:
    def recognise(table: Table) -> None:
        measures.adapt(table, visits)
        table.spent.update(at for at, name in enumerate(table.columns) if name.lower() not in ("code", "timepoint"))

    visits = scheduled_visits(access.study)
    choices = tuple((visit.key, visit.name) for visit in visits if len(visits) <= _MOST_CHOICES)
    return Targets("measures", [_CODE, Target("timepoint", "Visit", choices, for_all=True)], recognise)


def _detail(name: str, field: forms.Field, *, updating: bool) -> Target:
    options = field.options if isinstance(field, OptionField) and len(field.options) <= _MOST_CHOICES else []
    return Target(
        name,
        str(field.label),
        choices=tuple((option.key, option.name) for option in options),
        other_names={fold(option.other_name): option.name for option in options if option.other_name},
        required=name == "code" or (field.required and not updating),
        is_date=isinstance(field, forms.DateField),
        for_all=name not in _ONE_EACH,
    )


def _item(item: Item) -> Target:
    listed = item.options if item.type in ("choice", "rating") and len(item.options) <= _MOST_CHOICES else ()
    choices = tuple((str(option.code), option.label or str(option.code)) for option in listed)
    return Target(item.id, f"{item.id}: {shorten(item.label or item.text, 60, placeholder='…')}", choices)
