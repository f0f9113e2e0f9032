"""One page of questions. Its own inputs start with a full stop, to keep them apart from the items' ids."""

import json
import re
from collections.abc import Iterable, Mapping
from datetime import timedelta
from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import get_language

from epro.portal.questions.fields import ItemField, common_field
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from instruments.flow import Page

MOST_UNACKNOWLEDGED = 200  # each costs a form


class PageForm(forms.Form):
    def __init__(self, questionnaire: OpenQuestionnaire, page: Page, data: QueryDict | None = None) -> None:
        super().__init__(data, initial=dict(questionnaire.answers))
        self.questionnaire, self.page = questionnaire, page
        instrument, language = questionnaire.instrument, get_language()
        self.fields = {
            item.id: common_field(instrument, item.id, language)
            or ItemField(item, questionnaire.fill, today=questionnaire.today, language=instrument.language)
            for item in page.questions
        }

    @property
    def seen(self) -> str:
        """The page's stored answers, which come back with its post to show whether it is out of date."""
        return json.dumps({name: self.questionnaire.answers.get(name) for name in self.fields})

    def given(self) -> dict[str, Any]:
        """The posted answers that are allowed, even if others are not. None is blank."""
        self.is_valid()
        return dict(self.cleaned_data)

    @cached_property
    def all_given(self) -> list[dict[str, Any]]:
        """The answers of the page's earlier posts that had no reply, in order, and then this post's."""
        assert isinstance(self.data, QueryDict)
        sent = self.data.getlist(".sent")[-MOST_UNACKNOWLEDGED:]
        return [*(PageForm(self.questionnaire, self.page, QueryDict(post)).given() for post in sent), self.given()]

    def overtaken(self) -> set[str]:
        """The items whose stored answer did not come from this page: not shown on it, and not sent from it."""
        try:
            seen = json.loads(self.data.get(".seen", ""))
        except (ValueError, RecursionError):
            seen = None
        shown, stored = seen if isinstance(seen, dict) else dict.fromkeys(self.fields), self.questionnaire.answers
        # An answer that has waited may look current, if a newer one happens to be what its page had shown.
        newer = self.questionnaire.saved_within(age) if (age := self._age()) else []
        return {
            name
            for name in self.fields.keys() & stored.keys()
            if not _is_among(name, stored[name], [shown, *self.all_given])
            or (any(name in each for each in newer) and not _is_among(name, stored[name], self.all_given))
        }

    def _age(self) -> timedelta | None:
        """How long the answers have waited to be sent. The script times it, as the device's clock may be wrong."""
        milliseconds = self.data.get(".age", "")
        return timedelta(milliseconds=int(milliseconds)) if re.fullmatch("[0-9]{1,12}", milliseconds) else None


def _is_among(name: str, value: Any, sets: Iterable[Mapping[str, Any]]) -> bool:
    return any(name in answers and answers[name] == value for answers in sets)
