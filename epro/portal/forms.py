"""One page of questions. Its own inputs start with a full stop, to keep them apart from the items' ids."""

import json
from functools import cached_property
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Layout
from django import forms
from django.http import QueryDict
from django.template.loader import render_to_string

from epro.portal.fields import ItemField
from epro.portal.sitting import Sitting
from instruments.flow import Page

MOST_UNACKNOWLEDGED = 200  # each costs a form


class Passage:
    """A display item in a crispy layout. Crispy's own `HTML` would run the text as a template."""

    def __init__(self, text: str, language: str) -> None:
        self.text, self.language = text, language

    def render(self, *_arguments: Any, **_options: Any) -> str:
        return render_to_string("portal/passage.html", {"text": self.text, "language": self.language})


class _FieldsOnly(FormHelper):  # type: ignore[misc]
    form_tag = include_media = False
    disable_csrf = True
    field_template = "portal/item.html"
    form_action = ""  # or crispy looks for a route of that name on every page


class PageForm(forms.Form):
    def __init__(self, sitting: Sitting, page: Page, data: QueryDict | None = None) -> None:
        super().__init__(data, initial=dict(sitting.answers))
        self.sitting, self.page = sitting, page
        self.fields = {item.id: ItemField(item, sitting.fill) for item in page.questions}

    @cached_property
    def helper(self) -> FormHelper:
        helper, sitting = _FieldsOnly(), self.sitting
        helper.layout = Layout(
            *(
                item.id if item.id in self.fields else Passage(sitting.fill(item.text), sitting.instrument.language)
                for item in self.page.items
            )
        )
        return helper

    @property
    def seen(self) -> str:
        """The page's stored answers, which come back with its post to show whether it is out of date."""
        return json.dumps({name: self.sitting.answers.get(name) for name in self.fields})

    def given(self) -> dict[str, Any]:
        """The posted answers that are allowed, even if others are not. None is blank."""
        self.is_valid()
        return dict(self.cleaned_data)

    def overtaken(self) -> set[str]:
        """The items whose stored answer did not come from this page: not shown on it, and not sent from it."""
        assert isinstance(self.data, QueryDict)
        try:
            seen = json.loads(self.data.get(".seen", ""))
        except (ValueError, RecursionError):
            seen = None
        sent = self.data.getlist(".sent")[-MOST_UNACKNOWLEDGED:]
        unacknowledged = (PageForm(self.sitting, self.page, QueryDict(post)) for post in sent)
        known = [seen if isinstance(seen, dict) else dict.fromkeys(self.fields), self.given()]
        known += [form.given() for form in unacknowledged]
        stored = self.sitting.answers
        return {
            name
            for name in self.fields
            if name in stored and not any(name in answers and answers[name] == stored[name] for answers in known)
        }
