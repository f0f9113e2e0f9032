"""One instrument as a REDCap form: its fields, and the columns of its records."""

import html
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from instruments.dates_and_times import moves, spans_midnight
from instruments.definition import Instrument, Item, Score
from instruments.errors import ExpressionError
from instruments.expressions import Constant, Name, Operation
from instruments.formats.conversion import Finding
from instruments.formats.formulas import BLANK, as_formula, operation, resting_on
from instruments.formats.names import Unique, slug
from instruments.formats.ranks import Rank
from instruments.formats.redcap.fields import Field
from instruments.formats.redcap.framing import opening_fields, part_fields
from instruments.formats.redcap.logic_writer import LogicWriter
from instruments.formats.redcap.losses import losses
from instruments.formats.redcap.markup import as_label
from instruments.numbers import written
from instruments.tables.redcap import box_suffix
from instruments.texts import fill, placeholders

_LONGEST_PICTURE = 30_000  # so that the label still fits in a spreadsheet's cell


class Form:
    """An instrument as a form. `name_field` turns an id into a field name that is valid, and new to the project."""

    def __init__(self, instrument: Instrument, name: str, name_field: Callable[[str], str]) -> None:
        self.instrument, self.name, self._name_field = instrument, name, name_field
        self.findings = [Finding(instrument.key, field, reason) for field, reason in losses(instrument)]
        self.names = {
            each: name_field(each) for each in (*instrument.items, *instrument.scores, *instrument.attributes)
        }
        self._codes = {item.id: self._valid_codes(item) for item in instrument.items.values() if item.options}
        self._logic = LogicWriter(instrument, self.names, self._codes)
        self._lost_rules: list[str] = []
        self._rules = {item.id: self._branching(item) for item in instrument.items.values()}
        calculations = dict(self._calculations())
        fields = [*self._questions(), *(calculations[each] for each in instrument.scores if each in calculations)]
        self.fields = [field._replace(form=name) for field in fields]

    @property
    def columns(self) -> list[str]:
        """The columns of its records, in the order of a REDCap export."""
        return list(self.record({}))

    def record(
        self,
        answers: Mapping[str, Any],
        scores: Mapping[str, float | str | None] | None = None,
        attributes: Mapping[str, Any] | None = None,
    ) -> dict[str, str]:
        """A completed response's cells by column. Pass only answers that the skip logic shows."""
        cells = {self.names[name]: _cell((attributes or {}).get(name)) for name in self.instrument.attributes}
        for name, item in self.instrument.questions.items():
            answer, codes = answers.get(name), self._codes.get(name, {})
            if item.type == "multiple":
                for code, theirs in codes.items():
                    cells[f"{self.names[name]}___{box_suffix(theirs)}"] = "1" if code in (answer or ()) else "0"
            else:
                cells[self.names[name]] = codes[answer] if answer in codes else _cell(answer)
        for name in filter(self.names.__contains__, self.instrument.scores):
            cells[self.names[name]] = _cell((scores or {}).get(name))
        return cells | {f"{self.name}_complete": "2"}

    def _say(self, name: str, reason: str, rank: Rank = Rank.DETAIL) -> None:
        self.findings.append(Finding(self.instrument.key, name, rank.of(reason)))

    def _valid_codes(self, item: Item) -> dict[int | str, str]:
        pattern = r"-?\w+" if item.type == "multiple" else r"[\w.-]+"
        valid = {code for code in item.codes if re.fullmatch(pattern, code, re.ASCII)}
        # Boxes whose codes differ only in case would share a column.
        valid = set({box_suffix(code): code for code in sorted(valid)}.values()) if item.type == "multiple" else valid
        unique = Unique(*map(box_suffix, valid))
        codes = {code: text if text in valid else unique(slug(text) or "code") for text, code in item.codes.items()}
        if changed := [f"{ours} is {theirs}" for ours, theirs in codes.items() if str(ours) != theirs]:
            self._say(item.id, f"Codes that REDCap does not allow are changed: {', '.join(changed)}.")
        return codes

    def _text(self, text: str) -> str:
        return as_label(fill(text, {name: f"[{self.names[name]}]" for name in placeholders(text)}))

    def _framing(self, field: Field) -> Field:
        name = self.names[field.name] if field.type == "text" else self._name_field(field.name)
        shows_values = field.name.endswith(("_introduction", "_reminder"))
        return field._replace(name=name, label=(self._text if shows_values else as_label)(field.label))

    def _questions(self) -> Iterator[Field]:
        yield from map(self._framing, opening_fields(self.instrument))
        heading = ""
        for part in self.instrument.parts:
            yield from map(self._framing, part_fields(part))
            for item in part.items:
                section = "" if item.heading == heading else self._text(item.heading) or "&nbsp;"
                heading = item.heading
                answer = self._answer(item)
                yield answer._replace(
                    name=self.names[item.id],
                    section=section,
                    label=self._text(item.text) + self._picture(item),
                    note=self._text(item.hint) or as_label(item.unit),
                    identifier="y" if item.identifying else "",
                    branching=self._rules[item.id],
                    required="y" if item.required == "must" else "",
                    annotation=" ".join(filter(None, [answer.annotation, *self._tags(item)])),
                )

    def _tags(self, item: Item) -> Iterator[str]:
        if exclusive := [self._codes[item.id][each.code] for each in item.options if each.exclusive]:
            yield f"@NONEOFTHEABOVE='{','.join(exclusive)}'" if item.type == "multiple" else ""
        if item.required == "prompt":
            yield "@EPRO-PROMPT"
        if item.host:
            yield f"@EPRO-HOST='{self.names[item.host]}'" + " @EPRO-IMPLIED" * item.implied
        if item.host_option is not None:
            yield f"@EPRO-OPTION='{self._codes[item.host][item.host_option]}'"

    def _picture(self, item: Item) -> str:
        if not item.image:
            return ""
        address = self.instrument.images[item.image].data_uri
        if len(address) > _LONGEST_PICTURE:
            self._say(
                item.id, "Its picture is too large for a label, and is left out. Attach it in REDCap.", Rank.ASKED
            )
            return ""
        return f'<img src="{address}" alt="{html.escape(fill(item.image_description))}">'

    def _answer(self, item: Item) -> Field:
        least, most = _cell(item.min), _cell(item.max)
        if item.options:
            labels = {option.code: option.label for option in item.options}
            for code, end in ((item.options[0].code, item.min_label), (item.options[-1].code, item.max_label)):
                labels[code] += f" – {end}" if end else ""
            choices = " | ".join(f"{self._codes[item.id][code]}, {_choice(label)}" for code, label in labels.items())
            if item.type == "multiple":
                return Field(type="checkbox", choices=choices, annotation="@EPRO-SEARCHABLE" * item.searchable)
            if item.searchable:
                return Field(type="dropdown", choices=choices, validation="autocomplete")
            return Field(type="radio", choices=choices, annotation="@EPRO-RATING" if item.type == "rating" else "")
        if item.type == "vas" and "." not in least + most:
            ends = (
                f"{_choice(item.min_label)} |  | {_choice(item.max_label)}" if item.min_label + item.max_label else ""
            )
            return Field(type="slider", choices=ends, min=least, max=most, alignment="RH")
        if item.type in {"number", "vas"}:
            tags = ["@FORCE-MINMAX"] if least + most and not item.soft_limits else []
            tags += [f"@EPRO-UNIT='{item.unit}'"] if item.unit and "'" not in item.unit else []
            tags += [f"@EPRO-DURATION={item.format}"] if item.is_duration else []
            validation = "integer" if item.whole else "number"
            return Field(type="text", validation=validation, min=least, max=most, annotation=" ".join(tags))
        if item.type in {"date", "time", "datetime"}:
            return self._date_or_time(item)
        if item.format:  # REDCap's own check of a telephone number takes only North American ones
            validation = "email" if item.format == "email" else ""
            return Field(type="text", validation=validation, annotation="@EPRO-PHONE" * (item.format == "phone"))
        return Field(type="notes" if item.type == "text" else "descriptive")

    def _date_or_time(self, item: Item) -> Field:
        limits = {"MIN": item.earliest, "MAX": item.latest}
        tags = ["@FORCE-MINMAX"] if any(limits.values()) and not item.soft_limits else []
        overnight = item.type == "time" and spans_midnight(item.earliest, item.latest)
        for end in [
            end for end, limit in limits.items() if overnight or (moves(limit) and limit not in {"today", "now"})
        ]:
            tags.append(f"@EPRO-{end}='{limits.pop(end)}'")
            self._say(
                item.id,
                "REDCap does not check a limit that is some days from today, or runs through midnight.",
                Rank.CHECKED,
            )
        validation = "time" if item.type == "time" else f"{item.type}_ymd"
        least, most = limits.get("MIN", ""), limits.get("MAX", "")
        if item.type == "datetime":  # a date alone takes in the whole of its day
            least, most = (
                f"{each} {end}" if len(each) == len("2027-03-25") else each
                for each, end in ((least, "00:00"), (most, "23:59"))
            )
        return Field(type="text", validation=validation, min=least, max=most, annotation=" ".join(tags))

    def _branching(self, item: Item) -> str:
        tests = [item.show_if.tree] if item.show_if else []
        if tick := self.instrument.declined_ids.get(item.id):  # hidden, it is neither required nor counted
            tests.append(operation("!=", Name(tick), Constant(1)))
        try:
            return self._logic.branching(operation("and", *tests) if len(tests) > 1 else tests[0]) if tests else ""
        except ExpressionError as error:
            self._say(item.id, f"Always asked, as its skip rule cannot be written: {error}.", Rank.ASKED)
            self._lost_rules.append(item.id)
            return ""

    def _drop_rules_on_lost_scores(self) -> None:
        for item in self.instrument.conditional:
            if item.id not in self._lost_rules:
                self._rules[item.id] = self._branching(item)

    def _calculations(self) -> Iterator[tuple[str, Field]]:
        for score in map(self.instrument.scores.__getitem__, self.instrument.score_order):
            try:
                yield score.id, self._calculation(score)
            except (ExpressionError, RecursionError) as error:
                del self.names[score.id]
                cause = error if isinstance(error, ExpressionError) else "it would be nested too deeply"
                self._say(score.id, f"Left out, as its formula cannot be written: {cause}.", Rank.SCORE)
                self._drop_rules_on_lost_scores()

    def _calculation(self, score: Score) -> Field:
        if lost := resting_on(self.instrument, score, self._lost_rules):
            raise ExpressionError(f"it depends on {lost}, whose skip rule cannot be written")
        formula, hidden = as_formula(score), "@HIDDEN" if score.supplementary else "@HIDDEN-SURVEY"
        field = Field(name=self.names[score.id], label=as_label(score.title), note=as_label(score.note))
        if score.show_if:
            field = field._replace(branching=self._logic.branching(score.show_if.tree))
            if not (isinstance(formula, Operation) and formula.operator == "dateadd"):
                # REDCap goes on calculating a field that its branching logic hides.
                formula = operation("if", score.show_if.tree, formula, BLANK)
        if not score.text:
            return field._replace(type="calc", choices=self._logic.calculation(formula), annotation=hidden)
        tag = self._logic.words(formula)
        validation = "date_ymd" if tag.startswith("@CALCDATE") else ""
        return field._replace(type="text", validation=validation, annotation=f"{tag} {hidden} @EPRO-TEXT")


def _choice(label: str) -> str:
    return as_label(" ".join(label.split())).replace("|", "&#124;")


def _cell(value: object) -> str:
    if isinstance(value, list):
        return "|".join(map(str, value))
    return "" if value is None else written(value) if isinstance(value, int | float) else str(value)
