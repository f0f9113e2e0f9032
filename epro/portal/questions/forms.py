"""One page of questions. Its own inputs start with a full stop, to keep them apart from the items' ids."""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from datetime import timedelta
from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from epro.portal.questions import typed_advice
from epro.portal.questions.bound_question import DECLINING_VALUE
from epro.portal.questions.fields import ItemField, common_field
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from instruments.definition import Item
from instruments.flow import Page

MOST_UNACKNOWLEDGED = 200  # each costs a form


class PageForm(forms.Form):
    def __init__(self, questionnaire: OpenQuestionnaire, page: Page, data: QueryDict | None = None) -> None:
        self.questionnaire, self.page = questionnaire, page
        self.prompted: Collection[str] = ()
        self._disputed: dict[str, Any] = {}
        super().__init__(None if data is None else self._with_declining(data), initial=dict(questionnaire.answers))
        items = (*page.questions, *filter(self._can_apply, page.companions))
        self.fields = {item.id: self._field(item) for item in items}

    def _field(self, item: Item) -> ItemField:
        questionnaire, instrument = self.questionnaire, self.questionnaire.instrument
        if questionnaire.shares_markup and (common := common_field(instrument, item.id, get_language())):
            return common
        when: dict[str, Any] = {"today": questionnaire.today, "now": questionnaire.now}
        return ItemField(item, questionnaire.fill, language=instrument.language, instrument=instrument, **when)

    def _can_apply(self, box: Item) -> bool:
        """Whether choosing its option could open a companion, whose own rule may also read earlier answers."""
        if box.implied:
            return True
        host = self.questionnaire.instrument.items[box.host]
        supposed = [[box.host_option], list(host.codes.values())] if host.type == "multiple" else [box.host_option]
        undeclined = {each.id: None for each in self.page.companions if each.declines}
        return any(self._is_shown(box, undeclined | {host.id: each}) for each in supposed)

    def _is_shown(self, box: Item, changes: Mapping[str, Any]) -> bool:
        return box.id in self.questionnaire.flow({**changes, box.id: None}).answers

    def _with_declining(self, data: QueryDict) -> QueryDict:
        """The post, with a “prefer not to say” that was one of its host's radio buttons under its own id."""
        items = self.questionnaire.instrument.items
        for box in self.page.companions:
            if box.declines and items[box.host].options and data.get(box.host) == DECLINING_VALUE:
                data = data.copy()
                del data[box.host]
                data[box.id] = "1"
        return data

    def clean(self) -> None:
        """Asks about answers that contradict each other, which only a page with no script lets through."""
        for item in self.page.questions:
            if item.type == "multiple" and item.id in self.errors and item.as_recorded.allows(self[item.id].data):
                self._disputed[item.id] = item.as_recorded.clean(self[item.id].data)
        given = self.cleaned_data
        for box in sorted(self.page.companions, key=lambda each: not each.declines):
            if box.host in self.errors:
                given.pop(box.id, None)
            elif given.get(box.id) is None:
                continue
            elif box.declines and given[box.host] is not None:
                self._disputed |= {box.host: given[box.host], box.id: None}
                self.add_error(box.host, typed_advice.alone_advice(str(self.fields[box.id].label)))
                del given[box.id]
            elif not (box.declines or given[box.id] == self.initial.get(box.id) or self._is_shown(box, given)):
                label = self.questionnaire.fill(self.questionnaire.instrument.items[box.host].describe(box.host_option))
                advice = _("Choose “%(answer)s” to keep these words, or remove them.")
                self.add_error(box.id, advice % {"answer": label})

    def blank(self, answers: Mapping[str, Any]) -> list[Item]:
        """The page's questions, and their open boxes, that are neither answered nor declined."""
        declined = {box.host for box in self.page.companions if box.declines and answers.get(box.id)}
        blank = [item for item in self.page.questions if answers.get(item.id) is None and item.id not in declined]
        boxes = (box for box in self.page.companions if not box.declines and answers.get(box.id) is None)
        return blank + [box for box in boxes if self._is_shown(box, answers)]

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
        posts = [*(PageForm(self.questionnaire, self.page, QueryDict(post)) for post in sent), self]
        # A box that was refused for its neighbour was still ticked, and safety rules must read it.
        return [post.given() | post._disputed for post in posts]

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
