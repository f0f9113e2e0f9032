"""A form field for each type of item. The engine decides what is allowed; this words it for a patient."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from epro.portal.questions import paired_boxes, typed_advice
from epro.portal.questions.bound_question import BoundQuestion
from instruments.cleaning import MAX_TEXT
from instruments.definition import Instrument, Item
from instruments.errors import AmbiguousNumber, AnswerError, ExclusiveTicked
from instruments.numbers import written
from instruments.texts import needs_filling
from instruments.typed_numbers import as_typed, read_typed

# Eleven 44 px targets fit side by side on a wide screen.
MOST_POINTS_IN_A_ROW = 11
# For a date with no limit of its own. These do not move, so that its page can be shared.
_PLAUSIBLE = "1900-01-01", "2099-12-31"
_ONE_LINE = {
    "line": {},
    "email": {"type": "email", "dir": "ltr", "spellcheck": "false", "autocapitalize": "none"},
    "phone": {"type": "tel", "dir": "ltr"},
}


def shown_number(item: Item, value: float, language: str | None = None) -> str:
    """A number in the page's language, safe to type back. `language` is the questions'."""
    return as_typed(item, value, _languages(language))


def shown_answer(item: Item, value: Any, language: str | None = None) -> str:
    """A stored number with its unit, a date, a time or a text, for the review. `language` is the questions'."""
    if item.type == "date":
        return typed_advice.date_in_words(value)
    if item.type == "datetime":
        return typed_advice.moment_in_words(value)
    if item.is_duration:
        return paired_boxes.duration_in_words(item, value)
    if isinstance(value, int | float):
        return f"{shown_number(item, value, language)} {item.unit}".rstrip()
    return item.describe(value)


def _languages(questions: str | None) -> tuple[str, str]:
    page = get_language() or "en"
    return page, questions or page


class ItemField(forms.Field):
    """`today` is the patient's own date, and `language` that of the questions. `instrument` has its companions."""

    bound_field_class = BoundQuestion

    def __init__(
        self,
        item: Item,
        fill: Callable[[str], str],
        *,
        today: date | None = None,
        now: datetime | None = None,
        language: str | None = None,
        instrument: Instrument | None = None,
    ) -> None:
        self.item, self.language = item.on(today, now), language or ""
        self.companions = instrument.companions.get(item.id, ()) if instrument else ()
        self.picture = picture_of(instrument, item) if instrument else ""
        self.picture_description = fill(item.image_description)
        self._is_typed_number = item.type in ("number", "vas") and not paired_boxes.is_paired(item)
        self.least, self.most = (
            "" if limit is None else shown_number(item, limit, language) for limit in (item.min, item.max)
        )
        self.least_label, self.most_label = fill(item.min_label), fill(item.max_label)
        self.in_a_row = item.type == "rating" and len(item.options) <= MOST_POINTS_IN_A_ROW
        hint = fill(item.hint) or (_("Tick all that apply.") if item.type == "multiple" else "")
        self.has_own_hint = bool(item.hint)
        self.labels = {
            option.code: self._point(str(option.code)) if item.type == "rating" else fill(option.label)
            for option in item.options
        }
        super().__init__(required=False, label=fill(item.text), help_text=hint, widget=self._widget())

    def prepare_value(self, value: Any) -> Any:
        if self._is_typed_number and isinstance(value, int | float):
            return shown_number(self.item, value, self.language)
        return value

    def to_python(self, value: Any) -> Any:
        if isinstance(value, tuple):
            value = paired_boxes.joined(self.item, *value)
        try:
            if self._is_typed_number and isinstance(value, str):
                return read_typed(self.item, value, _languages(self.language))
            return (self._plausible() if self.item.type in ("date", "datetime") else self.item).clean(value)
        except AmbiguousNumber as error:
            advice = typed_advice.ambiguity_advice([self.prepare_value(number) for number in error.readings])
        except ExclusiveTicked as error:
            filled = (self.labels[each.code] for each in self.item.options if each.label == error.label)
            advice = typed_advice.alone_advice(next(filled))
        except AnswerError:
            advice = self._advice(str(value))
        raise forms.ValidationError(advice, code="invalid")

    def _plausible(self) -> Item:
        """A date item with both its limits. Where its own limit lies beyond the plausible one, it knows better."""
        item, (first, last) = self.item, _PLAUSIBLE
        if item.type == "datetime":
            first, last = f"{first} 00:00", f"{last} 23:59"
        earliest = item.earliest or ("1000-01-01" if "" < item.latest <= first else first)
        return replace(item, earliest=earliest, latest=item.latest or ("9999-12-31" if earliest >= last else last))

    def _widget(self) -> forms.Widget:
        item = self.item
        if paired_boxes.is_paired(item):
            return paired_boxes.PairedBoxes()
        match item.type:
            case "choice" | "multiple" | "rating":
                widget = forms.CheckboxSelectMultiple if item.type == "multiple" else forms.RadioSelect
                return widget(choices=list(self.labels.items()))
            case "number" | "vas":
                # A number input would drop "72,5" or Arabic digits unseen. Phones' keypads have no minus sign.
                signed = item.min is None or item.min < 0
                keypad = "text" if signed else "numeric" if item.whole else "decimal"
                attributes = {"inputmode": keypad, "class": "short"}
                if item.type == "vas":
                    attributes |= {"data-min": written(item.min or 0), "data-max": written(item.max or 0)}
                return forms.TextInput(attributes)
            case "date" | "time":
                limited = self._plausible() if item.type == "date" else item
                given = {"type": item.type, "min": limited.earliest, "max": limited.latest}
                return forms.TextInput({name: value for name, value in given.items() if value})
            case _ if item.format:
                return forms.TextInput(_ONE_LINE[item.format])
            case _:
                return forms.Textarea({"rows": 5})

    def _point(self, code: str) -> str:
        label = {self.least: self.least_label, self.most: self.most_label}.get(code)
        return format_html('{} <span class="anchor">{}</span>', code, label) if label else code

    def _advice(self, typed: str) -> str:
        item = self.item
        if item.options:
            return _("Choose from the answers shown.")
        if item.type == "date":
            return self._date_advice(typed)
        if item.type == "time":
            return typed_advice.time_advice(item.earliest, item.latest)
        if item.type == "datetime":
            return self._moment_advice(typed)
        if item.is_duration:
            ends = (item.min or None, item.max)
            return typed_advice.duration_advice(
                *(paired_boxes.duration_in_words(item, end) if end else "" for end in ends)
            )
        if item.format:
            return typed_advice.line_advice(item.format)
        if item.type == "text":
            return _("Use ordinary text of no more than %(most)s characters.") % {"most": MAX_TEXT}
        advice = typed_advice.number_advice(self.least, self.most, whole=item.whole)
        has_words = any(map(str.isalpha, typed.casefold().replace(item.unit.casefold(), "")))
        return f"{advice} {typed_advice.figures_advice(item.unit)}" if has_words else advice

    def _moment_advice(self, typed: str) -> str:
        try:
            moment = replace(self.item, earliest="", latest="").clean(typed)
        except AnswerError:
            return _("Enter both the date and the time.")
        if moment < "1000":
            return _("Enter the year in full, with all four figures.")
        item, plausible = self.item, self._plausible()
        earliest = plausible.earliest if moment < plausible.earliest else item.earliest
        return typed_advice.date_advice(earliest, item.latest or ("" if moment < earliest else plausible.latest))

    def _date_advice(self, typed: str) -> str:
        try:
            day = replace(self.item, earliest="", latest="").clean(typed)
        except AnswerError:
            return _("Enter a real date, with its day, month and year.")
        if day < "1000":
            return _("Enter the year in full, with all four figures.")
        item, plausible = self.item, self._plausible()
        return typed_advice.date_advice(
            plausible.earliest if day < plausible.earliest else item.earliest,
            plausible.latest if day > plausible.latest else item.latest,
        )


def picture_of(instrument: Instrument, item: Item) -> str:
    """The item's image as an address that holds it, so that it arrives with its page, and with no signal too."""
    return instrument.images[item.image].data_uri if item.image else ""


@lru_cache(maxsize=2000)
def common_field(instrument: Instrument, item_id: str, language: str | None) -> ItemField | None:
    """One field for every patient who reads that language. None if it shows a patient's own words or date."""
    if instrument.items[item_id].depends_on_today:
        return None
    texts: list[str] = []

    def note(text: str) -> str:
        texts.append(text)
        return text

    field = ItemField(instrument.items[item_id], note, language=instrument.language, instrument=instrument)
    return None if any(map(needs_filling, texts)) else field
