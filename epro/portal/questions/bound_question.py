"""A question with its present answer, in the pieces that `portal/item.html` lays out."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from django import forms
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from epro.portal.questions import long_lists, paired_boxes
from instruments.items import Option

if TYPE_CHECKING:
    from epro.portal.questions.fields import ItemField

# Among radio buttons, “prefer not to say” is one of the group: with no script, nothing else could unselect the others.
DECLINING_VALUE = ".declined"
_ROW = '<label class="option{}"><input type="{}" name="{}" value="{}"{}><span>{}</span></label>'


class BoundQuestion(forms.BoundField):
    field: "ItemField"

    @property
    def boxes(self) -> list[paired_boxes.Box]:
        item = self.field.item
        return paired_boxes.boxes(item, self.value()) if paired_boxes.is_paired(item) else []

    @property
    def column_heads(self) -> list[str]:
        labels = list(self.field.labels.values())
        return [*labels, str(self._declining.label)] if labels and self._declining is not None else labels

    @property
    def options(self) -> str:
        """The options' rows. They are joined here, as a template is slow over thousands."""
        options = self.field.item.options
        rows = self._rows([each for each in options if self._stays_in_view(each)] if self.is_long else options)
        return _joined([rows, self._declining_row()]) if self.field.item.type != "rating" else rows

    @cached_property
    def is_long(self) -> bool:
        return self.field.item.searchable and len(self.field.item.options) > long_lists.MOST_UNFOLDED

    @property
    def chosen(self) -> str:
        """The rows of a long list that are ticked, which come first."""
        options = self.field.item.options
        return self._rows([each for each in options if self._is_ticked(each) and not self._stays_in_view(each)])

    @property
    def folds(self) -> list[tuple[str, str]]:
        rest = (each for each in self.field.item.options if not (self._is_ticked(each) or self._stays_in_view(each)))
        return [(title, self._rows(run)) for title, run in long_lists.folds(rest, self.field.labels)]

    @property
    def declining(self) -> str:
        """“Prefer not to say”, to go below a scale or a box. Among plain options it is the last of them."""
        return self._declining_row() and format_html('<div class="options declining">{}</div>', self._declining_row())

    def _declining_row(self) -> str:
        if (box := self._declining) is None:
            return ""
        is_radio = self.field.item.type in ("choice", "rating")
        kind, name, value = ("radio", self.name, DECLINING_VALUE) if is_radio else ("checkbox", box.name, 1)
        state = (" checked" if box.value() else "") + ("" if is_radio else " data-exclusive")
        if not (is_radio or self.field.item.options):  # it is in no group that names its question
            state = format_html('{} aria-description="{}"', state, self.label)
        return format_html(_ROW, " apart", kind, name, value, state, box.label)

    @cached_property
    def _declining(self) -> forms.BoundField | None:
        return next((self.form[each.id] for each in self.field.companions if each.declines), None)

    @cached_property
    def _says(self) -> dict[Any, forms.BoundField]:
        boxes = (each for each in self.field.companions if not each.declines)
        return {each.host_option: self.form[each.id] for each in boxes if each.id in self.form.fields}

    @cached_property
    def _ticked(self) -> set[str]:
        value = self.value()
        return set(map(str, value if isinstance(value, list) else [] if value is None else [value]))

    def _is_ticked(self, option: Option) -> bool:
        return str(option.code) in self._ticked

    def _stays_in_view(self, option: Option) -> bool:
        """Whether it is what someone needs who cannot find their answer in a long list."""
        return option.exclusive or option.does_not_apply or option.code in self._says

    def _rows(self, options: Iterable[Option]) -> str:
        kind, rows = "checkbox" if self.field.item.type == "multiple" else "radio", []
        for option in options:
            state = (" checked" if self._is_ticked(option) else "") + (" data-exclusive" if option.exclusive else "")
            apart, label = " apart" if option.exclusive else "", self.field.labels[option.code]
            rows.append(format_html(_ROW, apart, kind, self.name, option.code, state, label))
            if (say := self._says.get(option.code)) is not None:
                context = {"field": say, "option": label, "wording_language": self.field.language}
                rows.append(render_to_string("portal/please_say.html", context))
        return _joined(rows)


def _joined(escaped: Iterable[str]) -> str:
    return mark_safe("\n".join(escaped))
