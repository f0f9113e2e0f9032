"""Moving a response: first whose it is, then which of their places it belongs in."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from epro.coordination.mending.lookup import find_any_response
from epro.coordination.mending.presenters import described
from epro.coordination.mending.voiding import VoidForm, already, response_page
from epro.responses.mending.lineage import original_of
from epro.responses.mending.moving import Destination, destinations, doubts_about, move_response
from epro.responses.models import Response
from epro.studies.models import Participant
from epro.studies.participants.codes import former_holders
from epro.studies.participants.doubt_questions import Questions
from epro.studies.participants.doubts import Doubt
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.study_view import study_view
from epro.web.dates import shown_date
from epro.web.forms import posted, refusals_on

_PLACE = '<b>{}</b> <span class="tag {}">{}</span><br><span class="muted small">{}</span>'


@dataclass(frozen=True)
class _Way:
    """A place to move to, and what becomes of any answers that are there."""

    to: Destination
    displacing: Response | None = None
    swap: bool = False

    @property
    def key(self) -> str:
        """It names what is there as it stood, so that a choice made before that changed is no longer a choice."""
        place = f"visit{self.to.visit.pk}" if self.to.visit else f"diary{self.to.participant.pk}"
        there = self.displacing
        return f"{place}.{'swap' if self.swap else 'void'}{there.pk}.{there.revision}" if there else place

    @property
    def label(self) -> str:
        if not (visit := self.to.visit):
            return "Their diary"
        window = f"{shown_date(visit.due_on)} to {shown_date(visit.closes_on)}"
        if not self.displacing:
            return format_html(_PLACE, visit.name, "success", "Free", window)
        tone, outcome = ("info", "Swap with what is there") if self.swap else ("danger", "Void what is there")
        return format_html(_PLACE, visit.name, tone, outcome, f"{window}. There now: {described(self.displacing)}")

    def doubts(self, response: Response) -> list[Doubt]:
        doubts = doubts_about(response, self.to)
        if self.swap and self.displacing:
            doubts += doubts_about(self.displacing, Destination(response.participant, response.visit))
        return list(dict.fromkeys(doubts))


class _WhoseForm(forms.Form):
    code = forms.CharField(label="Whose answers are they?", help_text="The participant's code.", max_length=64)

    def __init__(self, access: Access, code: str) -> None:
        super().__init__({"code": code})
        self.access = access

    def clean_code(self) -> Participant:
        code, people = self.cleaned_data["code"], self.access.participants().select_related("contact", "site")
        if len(found := people.filter(code=code) or people.filter(code__iexact=code)) == 1:
            return found[0]
        if holders := former_holders(self.access, [code]).get(code):
            raise forms.ValidationError(f"{code} is a former code of {' and '.join(each.code for each in holders)}.")
        if self.access.everyone().filter(code=code).exists():
            raise forms.ValidationError(f"{code} is marked as enrolled in error. Give the right participant's code.")
        where = "this study" if self.access.site_ids is None else "your sites"
        raise forms.ValidationError(f"Nobody in {where} has the code {code}.")


class _MoveForm(VoidForm):
    place = forms.ChoiceField(
        widget=forms.RadioSelect,
        error_messages={
            "required": "Choose where the answers belong.",
            "invalid_choice": "What is in that place has just changed. Choose again.",
        },
    )
    field_order = ["place", "reason"]

    def __init__(self, data: Any, response: Response, person: Participant | None) -> None:
        super().__init__(data, response)
        self.ways = {way.key: way for way in _ways(response, person)} if person else {}
        self.fields["place"].choices = [(key, way.label) for key, way in self.ways.items()]  # type: ignore[attr-defined]
        self.fields["place"].label = f"Where in the record of {person}?"
        if original := original_of(response):
            back = Destination(original.participant, original.visit)
            self.initial["place"] = next((k for k, way in self.ways.items() if way == _Way(back)), None)


@study_view(Permission.COORDINATE)
def move(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    response = find_any_response(access, pk)
    if response.voided_at:
        return already(request, response, "have already been voided or moved")
    if not response.is_submitted:
        return already(request, response, "are still a draft. Finalise it before you move it")
    whose = _WhoseForm(
        access.with_tests if response.participant.is_test else access,
        (posted(request) or request.GET).get("code", response.participant.code),
    )
    person = whose.cleaned_data["code"] if whose.is_valid() else None
    # The code and the places are one form, so that a code which was typed and not looked up moves nothing.
    is_choice = person is not None and "show" not in request.POST and request.POST.get("shown") == str(person.pk)
    form, questions = _MoveForm(request.POST if is_choice else None, response, person), Questions()
    form.initial["reason"] = request.POST.get("reason", "")
    if person and request.method == "POST" and not is_choice and "show" not in request.POST:
        messages.warning(request, f"Nothing is moved yet. Choose the place in the record of {person.code}.")
    if form.is_valid():
        way = form.ways[form.cleaned_data["place"]]
        with refusals_on(form):
            questions = Questions(request.POST, way.doubts(response))
            if questions.settled:
                asked = {name: form.cleaned_data[name] for name in ("reason", "revision")}
                copies = move_response(
                    actor=access.actor, response=response, confirmed=questions.confirmed, **vars(way), **asked
                )
                _report(request, way, copies)
                return redirect(record_url(way.to.participant))
    return response_page(
        request,
        access,
        response,
        form,
        "Move these answers",
        "Move the answers" if person in (None, response.participant) else f"Move the answers to {person}",
        "They keep their date, are scored afresh in their new place, and leave this one free. They can be moved back.",
        template="coordination/mending/move.html",
        whose=whose,
        person=person,
        questions=questions,
    )


def _ways(response: Response, person: Participant) -> Iterator[_Way]:
    for to in destinations(response, person):
        there = to.occupant(response.instrument)
        if there and there.is_submitted and not response.participant.in_error_at:
            yield _Way(to, there, swap=True)
        yield _Way(to, there)


def _report(request: HttpRequest, way: _Way, copies: list[Response]) -> None:
    there = "" if not way.displacing else f" Those that were there are {'swapped' if way.swap else 'voided'}."
    messages.success(request, f"The answers are moved to {way.to}.{there}")
    for copy in copies:
        if copy.safety_alerted:
            messages.warning(request, f"They raised a safety alert for {copy.participant.code}. Tell a clinician.")
