"""A page of questions as HTML, laid out by crispy-forms. What is the same for many patients is rendered once."""

from collections.abc import Callable, Collection, Hashable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Div, Layout
from crispy_forms.utils import render_crispy_form
from django import forms
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import get_language

from epro.portal.questions.fields import common_field, picture_of
from epro.portal.questions.forms import PageForm
from instruments.definition import Instrument, Item
from instruments.texts import needs_filling

MOST_COLUMNS = 8
MOST_CHARACTERS_COPIED = 50_000  # a picture or a long list is kept once, and not again for each site
TEMPLATE, PLAIN_FRAME = "portal/question.html", "portal/frame.html"
PLAIN_VALUES = (
    *("frame", "organisation", "contact", "synthetic", "wording_language", "saves_as_given", "position", "done"),
    *("total", "alone", "heading", "title", "introduction", "reminder", "questions", "seen", "blank"),
    *("is_test", "own_device", "passed_over", "reserve"),
)


class Passage:
    """A display item in a crispy layout. Crispy's own `HTML` would run the text as a template."""

    def __init__(self, text: str, language: str, picture: str = "", description: str = "") -> None:
        self.text, self.language, self.picture, self.description = text, language, picture, description

    def render(self, *_arguments: Any, **_options: Any) -> str:
        return render_to_string("portal/passage.html", vars(self))


class _ColumnHeads:
    """The labels over a grid, taken from its first question."""

    def __init__(self, field: forms.BoundField, language: str) -> None:
        self.field, self.language = field, language

    def render(self, *_arguments: Any, **_options: Any) -> str:
        return render_to_string("portal/column_heads.html", {"field": self.field, "language": self.language})


class _FieldsOnly(FormHelper):  # type: ignore[misc]
    form_tag = include_media = False
    disable_csrf = True
    field_template = "portal/item.html"
    form_action = ""  # or crispy looks for a route of that name on every page


def page_html(request: HttpRequest, form: PageForm, context: dict[str, Any]) -> str:
    questionnaire, items, prompted = form.questionnaire, form.page.items, context["prompted"]
    is_touched = form.is_bound or prompted or any(name in questionnaire.answers for name in form.fields)
    is_fresh = (
        questionnaire.shares_markup and not is_touched and all(box.id in form.fields for box in form.page.companions)
    )
    common = _fresh(questionnaire.instrument, tuple(item.id for item in items), get_language()) if is_fresh else None
    form.prompted = prompted
    html = common or _render(form, questionnaire.instrument, items, questionnaire.fill, prompted)
    context = context | {"questions": html}
    is_plain = context["frame"] == PLAIN_FRAME and not (context["notice"] or context.get("urgent_help"))
    if common and is_plain and len(common) < MOST_CHARACTERS_COPIED and not questionnaire.has_shown_own_words:
        return _plain_page(get_language(), tuple(context.get(name) for name in PLAIN_VALUES))
    return render_to_string(TEMPLATE, context | {"form": form}, request)


@lru_cache(maxsize=2000)
def _plain_page(language: str | None, values: tuple[Hashable, ...]) -> str:
    """The page as everyone at a site sees it. Its template is given these values alone, so shows nothing else."""
    return render_to_string(TEMPLATE, dict(zip(PLAIN_VALUES, values, strict=True)))


@lru_cache(maxsize=2000)
def _fresh(instrument: Instrument, item_ids: tuple[str, ...], language: str | None) -> str | None:
    """The questions as everyone first sees them, or None if their words need something of a patient's."""
    form, items = forms.Form(), [instrument.items[item_id] for item_id in item_ids]
    for item in items:
        if needs_filling(item.text + item.image_description):
            return None
        for each in () if item.type == "display" else (item, *instrument.companions.get(item.id, ())):
            if (field := common_field(instrument, each.id, language)) is None:
                return None
            form.fields[each.id] = field
    return _render(form, instrument, items, str, ())


def _shared_answers(instrument: Instrument, item: Item) -> tuple[str, ...]:
    """What neighbouring questions must have in common to be set out as a grid. It is empty if this one cannot be."""
    inside = instrument.companions.get(item.id, ())
    if item.image or any(not each.declines for each in inside):
        return ()
    if item.type == "vas" and not inside:
        return "of-lines", repr((item.min, item.max)), item.min_label, item.max_label
    fits = item.type == "choice" and len(item.options) + len(inside) <= MOST_COLUMNS
    return ("of-options", repr(len(inside)), *(option.label for option in item.options)) if fits else ()


def _render(
    form: forms.Form,
    instrument: Instrument,
    items: Sequence[Item],
    fill: Callable[[str], str],
    prompted: Collection[str],
) -> str:
    helper, language = _FieldsOnly(), instrument.language
    helper.layout = Layout()

    def passage(item: Item) -> Passage:
        return Passage(fill(item.text), language, picture_of(instrument, item), fill(item.image_description))

    for shared, alike in groupby(items, lambda item: _shared_answers(instrument, item)):
        run = [item.id if item.id in form.fields else passage(item) for item in alike]
        if shared and len(run) > 1:
            run = [Div(_ColumnHeads(form[str(run[0])], language), *run, css_class=f"grid {shared[0]}")]
        helper.layout.extend(run)
    alone = sum(item.id in form.fields for item in items) == 1
    context = {"wording_language": language, "alone": alone, "prompted": prompted}
    html: str = render_crispy_form(form, helper, context)
    return html
