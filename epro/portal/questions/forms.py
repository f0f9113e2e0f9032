"""One page of questions. Its own inputs start with a full stop, to keep them apart from the items' ids."""

import json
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
        self.questionnaire, self.page, language = questionnaire, page, get_language()
        self.fields = {
            item.id: common_field(questionnaire.instrument, item.id, language) or ItemField(item, questionnaire.fill)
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

    def overtaken(self) -> set[str]:
        """The items whose stored answer did not come from this page: not shown on it, and not sent from it."""
        assert isinstance(self.data, QueryDict)
        try:
            seen = json.loads(self.data.get(".seen", ""))
        except (ValueError, RecursionError):
            seen = None
        sent = self.data.getlist(".sent")[-MOST_UNACKNOWLEDGED:]
        unacknowledged = (PageForm(self.questionnaire, self.page, QueryDict(post)) for post in sent)
        known = [seen if isinstance(seen, dict) else dict.fromkeys(self.fields), self.given()]
        known += [form.given() for form in unacknowledged]
        stored = self.questionnaire.answers
        return {
            name
            for name in self.fields
            if name in stored and not any(name in answers and answers[name] == stored[name] for answers in known)
        }
