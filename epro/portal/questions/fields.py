"""A form field for each type of item. The engine decides what is allowed; this words it for a patient."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext as _

from instruments.cleaning import MAX_TEXT
from instruments.definition import Instrument, Item
from instruments.errors import AnswerError
from instruments.numbers import written
from instruments.texts import needs_filling

# Eleven 44 px targets fit side by side on a wide screen.
MOST_POINTS_IN_A_ROW = 11


class ItemField(forms.Field):
    def __init__(self, item: Item, fill: Callable[[str], str]) -> None:
        self.item = item
        self.least, self.most = ("" if limit is None else written(limit) for limit in (item.min, item.max))
        self.least_label, self.most_label = fill(item.min_label), fill(item.max_label)
        self.in_a_row = item.type == "rating" and len(item.options) <= MOST_POINTS_IN_A_ROW
        hint = fill(item.hint) or (_("Tick all that apply.") if item.type == "multiple" else "")
        self.has_own_hint = bool(item.hint)
        super().__init__(required=False, label=fill(item.text), help_text=hint, widget=self._widget(fill))

    def to_python(self, value: Any) -> Any:
        try:
            return self.item.clean(value)
        except AnswerError:
            raise forms.ValidationError(self._advice(str(value)), code="invalid") from None

    def _widget(self, fill: Callable[[str], str]) -> forms.Widget:
        item = self.item
        match item.type:
            case "choice" | "multiple":
                widget = forms.RadioSelect if item.type == "choice" else forms.CheckboxSelectMultiple
                return widget(choices=[(option.code, fill(option.label)) for option in item.options])
            case "rating":
                return forms.RadioSelect(choices=[(code, self._point(code)) for code in item.codes])
            case "vas":
                return forms.NumberInput({"min": self.least, "max": self.most, "step": 1 if item.whole else "any"})
            case "number":
                # A number input would drop "72,5" or Arabic digits unseen. Phones' keypads have no minus sign.
                signed = item.min is None or item.min < 0
                keypad = "text" if signed else "numeric" if item.whole else "decimal"
                return forms.TextInput({"inputmode": keypad, "class": "short"})
            case "date":
                return forms.TextInput({"type": "date"})
            case _:
                return forms.Textarea({"rows": 5})

    def _point(self, code: str) -> str:
        label = {self.least: self.least_label, self.most: self.most_label}.get(code)
        return format_html('{} <span class="anchor">{}</span>', code, label) if label else code

    def _advice(self, typed: str) -> str:
        if self.item.options:
            return _("Choose from the answers shown.")
        if self.item.type == "date":
            return _("Enter a real date, with its day, month and year.")
        if self.item.type == "text":
            return _("Use ordinary text of no more than %(most)s characters.") % {"most": MAX_TEXT}
        if "," in typed and len(typed.rpartition(",")[2].strip()) == 3:
            return _("Enter the number without a comma.")
        return self._number_advice() % {"least": self.least, "most": self.most}

    def _number_advice(self) -> str:
        whole = self.item.whole
        if self.least and self.most:
            if whole:
                return _("Enter a whole number from %(least)s to %(most)s.")
            return _("Enter a number from %(least)s to %(most)s.")
        if self.least:
            return _("Enter a whole number, %(least)s or more.") if whole else _("Enter a number, %(least)s or more.")
        if self.most:
            return _("Enter a whole number, %(most)s or less.") if whole else _("Enter a number, %(most)s or less.")
        return _("Enter a whole number, in figures.") if whole else _("Enter a number, in figures.")


@lru_cache(maxsize=2000)
def common_field(instrument: Instrument, item_id: str, language: str | None) -> ItemField | None:
    """One field for every patient who reads that language. None if its words hold something of a patient's own."""
    texts: list[str] = []

    def note(text: str) -> str:
        texts.append(text)
        return text

    field = ItemField(instrument.items[item_id], note)
    return None if any(map(needs_filling, texts)) else field
