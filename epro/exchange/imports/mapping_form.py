"""The form on which a user says how an uploaded table is to be read."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.http import QueryDict

from epro.exchange.imports.layout import AUTOMATIC, Column
from epro.exchange.imports.suggestions import NAME_PARTS, suggest_targets, suggest_values
from epro.exchange.imports.targets import Target, Targets
from epro.exchange.models import Upload
from epro.web.forms import DateField
from instruments.tables import ColumnMapping
from instruments.tables.mapping import ALL_ITEMS
from instruments.tables.problems import name_rows, name_some
from instruments.tables.recoding import Recoding

_JOINABLE = frozenset({"code", "name", "address"})
_NO_VALUE = "~none"
# A list of every target for every column of a very wide table would make a page that no browser draws.
_MOST_COLUMNS, _MOST_OPTIONS = 500, 60_000


@dataclass
class _Line:
    """One of a table's rows on the page: a column or a value, with its field."""

    field: forms.BoundField
    text: str
    detail: str
    suggested: bool = False


@dataclass
class _ValueSet:
    """The values of columns that share their choices, which are matched together."""

    targets: list[Target] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    lines: list[_Line] = field(default_factory=list)
    needs_a_look: bool = False

    @property
    def title(self) -> str:
        return name_some(self.headings)


class MappingForm(forms.Form):
    """Its fields follow from the upload's report. `options()` gives what to read the table again with."""

    def __init__(self, upload: Upload, targets: Targets, data: QueryDict | None = None) -> None:
        super().__init__(data)
        self._targets, self._mapping = targets, ColumnMapping.from_json(upload.options.get("mapping"))
        self._columns = [Column(**each) for each in upload.report.get("columns", [])]
        self._first_look = upload.state == Upload.State.MATCHING
        self._settled = upload.state == Upload.State.READY
        self._chosen = self._starting_targets()
        self.columns = list(self._column_lines())
        self.hidden_columns = len(self._columns) - len(self.columns)
        self.value_sets = self._value_sets()
        self.questions = list(self._question_fields(upload.report.get("questions", [])))
        self._question_keys = [each["key"] for each in upload.report.get("questions", [])]
        matched = {_whole(target) for target in self._chosen.values()}
        self.unmatched = [each for each in targets.each if each.required and each.key not in matched]
        wanted = {each.key for each in self.unmatched} | set(self._mapping.constants)
        for_all = [(each.key in wanted, self._constant_field(each)) for each in targets.each if each.for_all]
        self.needed_for_all = [bound for needed, bound in for_all if needed]
        self.optional_for_all = [bound for needed, bound in for_all if not needed]
        if upload.kind == "participants":
            label, initial = "Update people who are already enrolled", bool(upload.options.get("update"))
            self.fields["update"] = forms.BooleanField(label=label, required=False, initial=initial)
        rows = {problem["row"] or 0 for problem in upload.report.get("problems", [])}
        leaving = bool(upload.options.get("leave_out"))
        if leaving or (upload.state == Upload.State.ASKING and min(rows, default=0) > 0):
            self.fields["leave_out"] = forms.BooleanField(
                label="Leave out the rows that have problems",
                required=False,
                initial=leaving,
                help_text="You can download them, to mend and import later.",
            )

    def _starting_targets(self) -> dict[str, str]:
        chosen = {column.reference: column.read_as for column in self._columns} | dict(self._mapping.renames)
        for target, headings in self._mapping.joins.items():
            parts = list(NAME_PARTS)[-len(headings) :] if len(headings) != 2 else ["name#2", "name#4"]
            named = target == "name" and len(headings) <= len(NAME_PARTS)
            chosen |= dict(zip(headings, parts, strict=True)) if named else dict.fromkeys(headings, target)
        self._suggested: dict[str, str] = {}
        if self._first_look:
            taken = {_whole(target) for target in chosen.values()}
            found = suggest_targets(self._columns, self._targets).items()
            said = self._mapping.headings
            self._suggested = {name: key for name, key in found if name not in said and _whole(key) not in taken}
        return chosen | self._suggested

    def _column_lines(self) -> Iterator[_Line]:
        choices = [("", "Not imported")]
        for target in self._targets.each:
            choices += [(target.key, target.label), *(NAME_PARTS.items() if target.key == "name" else ())]
        room = min(_MOST_COLUMNS, _MOST_OPTIONS // len(choices))
        many = len(choices) > room  # then the columns that are matched already would fill the page
        places = sorted(enumerate(self._columns), key=lambda each: bool(each[1].read_as) == many)
        places.sort(key=lambda each: self._chosen[each[1].reference] == each[1].read_as)
        for at, column in sorted(places[:room], key=lambda each: each[0]):
            own = [(AUTOMATIC, "Automatic")] if column.read_as == AUTOMATIC else []
            initial = self._chosen[column.reference]
            bound = self._add(f"column_{at}", forms.ChoiceField(choices=own + choices, required=False, initial=initial))
            heading = " – ".join(filter(None, (column.reference, column.description)))
            yield _Line(bound, heading, ", ".join(column.samples), column.reference in self._suggested)

    def _value_sets(self) -> list[_ValueSet]:
        sets: dict[object, _ValueSet] = defaultdict(_ValueSet)
        for column in self._columns:
            if (target := self._targets[self._chosen[column.reference]]) and target.choices and column.values:
                # Two details with like choices may each be coded in its own way; an instrument's items are not.
                alike = repr(self._recodes(target)) if self._targets.instrument else target.key
                found = sets[target.choices, alike]
                found.targets.append(target)
                found.headings.append(column.reference)
                found.counts.update(column.values)
        for number, found in enumerate(sets.values()):
            self._add_values(number, found)
        return list(sets.values())

    def _recodes(self, target: Target) -> Mapping[str, str]:
        recodes = self._mapping.recodes
        return recodes.get(target.key, recodes.get(ALL_ITEMS, {}) if self._targets.instrument else {})

    def _add_values(self, number: int, found: _ValueSet) -> None:
        target = found.targets[0]
        recoding, codes = Recoding(self._recodes(target)), dict(target.choices)
        labels = [
            (code, label if code == label or not self._targets.instrument else f"{code}: {label}")
            for code, label in target.choices
        ]
        suggested = suggest_values(target, found.counts)
        for at, value in enumerate(sorted(found.counts, key=lambda text: (len(text), text))):
            reading, recoded = target.reading(value), recoding.apply(value)
            if recoded == value:
                initial = "" if self._settled else suggested.get(value, "")
            else:
                initial = next((code for code in codes if target.reading(recoded) == codes[code]), _NO_VALUE)
            choices = [("", f"As it is: {reading}" if reading else "Not understood"), *labels, (_NO_VALUE, "No value")]
            bound = self._add(
                f"value_{number}_{at}", forms.ChoiceField(choices=choices, required=False, initial=initial)
            )
            found.lines.append(_Line(bound, value, f"{found.counts[value]:,}", bool(initial) and recoded == value))
            found.needs_a_look |= (recoded == value and not reading) or (self._first_look and recoded != value)

    def _question_fields(self, questions: list[dict[str, Any]]) -> Iterator[_Line]:
        for at, question in enumerate(questions):
            headline, _, detail = question["message"].partition("\n")
            headline += " This now concerns other rows too, so please choose again." * question.get("again", False)
            initial = self._mapping.assumptions.get(question["key"])
            widget = forms.RadioSelect if len(question["choices"]) <= 8 else forms.Select
            choices = [*[("", "Choose")] * (widget is forms.Select), *map(tuple, question["choices"])]
            choice = forms.ChoiceField(choices=choices, widget=widget, required=False, initial=initial)
            yield _Line(
                self._add(f"question_{at}", choice), headline, detail or name_rows(question["rows"]).capitalize()
            )

    def _constant_field(self, target: Target) -> forms.BoundField:
        options: dict[str, Any] = {"label": target.label, "required": False}
        options["initial"] = self._mapping.constants.get(target.key)
        if target.choices:
            return self._add(f"all_{target.key}", forms.ChoiceField(choices=[("", ""), *target.choices], **options))
        made = DateField(**options) if target.is_date else forms.CharField(max_length=200, **options)
        return self._add(f"all_{target.key}", made)

    def _add(self, name: str, added: forms.Field) -> forms.BoundField:
        self.fields[name] = added
        return self[name]

    def in_words(self) -> Iterator[tuple[str, str]]:
        """Each column, recoded value, value for all rows and answer, with what it is taken as."""
        for line in self.columns:
            yield line.text, _shown(line.field)
        for found in self.value_sets:
            recoded = (line for line in found.lines if line.field.initial)
            yield from ((f"{line.text} under {found.title}", _shown(line.field)) for line in recoded)
        yield from ((f"{each.label}, for all rows", _shown(each)) for each in self.needed_for_all if each.initial)
        yield from ((line.text, _shown(line.field)) for line in self.questions)

    def clean(self) -> dict[str, Any]:
        self._given = {
            column.reference: self.cleaned_data.get(f"column_{at}", self._chosen[column.reference])
            for at, column in enumerate(self._columns)
        }
        for key, count in Counter(self._given.values()).items():
            if count > 1 and key not in _JOINABLE and (target := self._targets[key]):
                columns = name_some(name for name, each in self._given.items() if each == key)
                self.add_error(None, f"{columns} are all matched to {target.label}. Choose one of them.")
        return self.cleaned_data

    def options(self) -> dict[str, Any]:
        values, sources = self.cleaned_data, defaultdict[str, list[str]](list)
        for reference, target in sorted(self._given.items(), key=lambda each: each[1]):
            sources[_whole(target)].append(reference)
        joins = {target: names for target, names in sources.items() if target in _JOINABLE and len(names) > 1}
        renames = {
            column.reference: target
            for column in self._columns
            if (target := _whole(self._given[column.reference])) not in (AUTOMATIC, *joins)
            and (target != column.read_as or column.reference in self._mapping.headings)
        }
        answers = {key: values[line.field.name] for key, line in zip(self._question_keys, self.questions, strict=True)}
        mapping = ColumnMapping(
            renames=renames,
            recodes=self._given_recodes(),
            joins=joins,
            constants={each.key: str(value) for each in self._targets.each if (value := values.get(f"all_{each.key}"))},
            assumptions={key: value for key, value in {**self._mapping.assumptions, **answers}.items() if value},
        )
        return {"mapping": mapping.to_json()} | {
            name: values[name] for name in ("update", "leave_out") if name in values
        }

    def _given_recodes(self) -> dict[str, dict[str, str]]:
        recodes = {}
        still = {target for reference, target in self._given.items() if self._chosen[reference] == target}
        for found in self.value_sets:
            given = {line.text: self.cleaned_data[line.field.name] for line in found.lines}
            for target in (each for each in found.targets if each.key in still):
                # A remembered value that this table lacks is kept, for the next table.
                absent = {old: new for old, new in self._recodes(target).items() if old not in given}
                if changed := {old: "" if new == _NO_VALUE else new for old, new in given.items() if new}:
                    recodes[target.key] = absent | changed
        return recodes


class SettingForm(forms.Form):
    """Asks which sheet or encoding is meant, without which nothing can be read."""

    def __init__(self, setting: str, data: QueryDict | None = None) -> None:
        super().__init__(data)
        if setting == "sheet":
            self.fields["sheet"] = forms.CharField(label="Name of the sheet to read", max_length=200)
        else:
            self.fields["encoding"] = forms.ChoiceField(label="The file was saved in", choices=_ENCODINGS)

    def options(self) -> dict[str, Any]:
        return dict(self.cleaned_data)


_ENCODINGS = [
    ("cp1252", "Western European"),
    ("cp1250", "Central European"),
    ("cp1257", "Baltic"),
    ("cp1251", "Cyrillic"),
    ("cp1253", "Greek"),
    ("cp1254", "Turkish"),
    ("cp1255", "Hebrew"),
    ("cp1256", "Arabic"),
    ("gb18030", "Chinese, simplified"),
    ("cp950", "Chinese, traditional"),
    ("cp932", "Japanese"),
    ("cp949", "Korean"),
    ("mac_roman", "Western European, on an old Mac"),
]


def _shown(bound: forms.BoundField) -> str:
    return str(dict(getattr(bound.field, "choices", ())).get(bound.initial, bound.initial))


def _whole(target: str) -> str:
    return "name" if target in NAME_PARTS else target
