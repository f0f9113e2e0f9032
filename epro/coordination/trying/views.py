"""Adding test participants, moving through their schedule, and clearing them away."""

from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_POST

from epro.errors import Refused
from epro.studies.participants import trying
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.study_view import study_view
from epro.web.forms import form_page, posted, refusals_on


class _ClearForm(forms.Form):
    def __init__(self, access: Access, request: HttpRequest) -> None:
        super().__init__(posted(request))
        tests = [(str(each.pk), f"{each.code} ({each.site})") for each in access.tests().order_by("pk")]
        self.fields["tests"] = forms.TypedMultipleChoiceField(
            label="Test participants",
            choices=tests,
            coerce=int,
            initial=request.GET.getlist("only") or [pk for pk, _ in tests],
            widget=forms.CheckboxSelectMultiple,
            error_messages={
                "required": "Tick at least one.",
                "invalid_choice": "One of them has already been cleared away. Choose again.",
            },
        )


@require_POST
@study_view(Permission.COORDINATE)
def add(request: HttpRequest, access: Access) -> HttpResponse:
    try:
        test = trying.add_test(actor=access.actor, study=access.study)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("coordination:participants", access.study.key)
    messages.success(request, f"{test.code} is added, with made-up details that you can edit.")
    return redirect(record_url(test))


@study_view(Permission.COORDINATE)
def clear(request: HttpRequest, access: Access) -> HttpResponse:
    form, back = _ClearForm(access, request), reverse("coordination:participants", args=[access.study.key])
    if not (access.tests().exists() or access.study.locked_at):
        messages.info(request, "There are no test participants to clear away.")
        return redirect(back)
    if form.is_valid():
        with refusals_on(form):
            ids = form.cleaned_data["tests"]
            count = trying.clear_tests(actor=access.actor, study=access.study, participant_ids=ids)
            messages.success(request, f"{count} test participant{pluralize(count, ' is,s are')} cleared away.")
            return redirect(back)
    intro = "Their visits, answers and alerts are deleted, and their links stop working. The audit trail is kept."
    return form_page(
        request, form, "Clear away test participants", "Clear them away", back, intro, access=access, danger=True
    )


@require_POST
@study_view(Permission.COORDINATE)
def bring_forward(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    return _open(request, access, pk, trying.bring_forward, "is open from today")


@require_POST
@study_view(Permission.COORDINATE)
def try_again(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    return _open(request, access, pk, trying.try_again, "is empty, and open again")


def _open(request: HttpRequest, access: Access, pk: int, action: Callable[..., None], outcome: str) -> HttpResponse:
    visit = get_object_or_404(access.with_tests.visits().select_related("participant", "timepoint"), pk=pk)
    try:
        action(actor=access.actor, visit=visit)
        messages.success(request, f"{visit.name} {outcome}.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(record_url(visit.participant))
