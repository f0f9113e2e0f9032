"""The page on which a clinician marks a participant's results as reviewed. The caseload and the summary post to it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from epro.responses.results.caseload import reviews_of
from epro.responses.timeline.loading import all_answers_of
from epro.responses.timeline.reasons import reasons_for
from epro.responses.timeline.reviews import MAX_NOTE, mark_reviewed, unreviewed
from epro.studies.models import Participant
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on


class _NoteField(forms.CharField):
    def to_python(self, value: object) -> str | None:
        # A browser counts a line break as one character, and posts two.
        return (super().to_python(value) or "").replace("\r\n", "\n")


class ReviewForm(forms.Form):
    note = _NoteField(
        required=False,
        max_length=MAX_NOTE,
        help_text="Such as what you plan to do. It is kept in the audit trail.",
        widget=forms.Textarea({"rows": 3}),
    )


@study_view(Permission.ACKNOWLEDGE)
def review(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    participant, form = access.participant(pk, even_in_error=True), ReviewForm(posted(request))
    back = request.POST.get("next", "")
    if not url_has_allowed_host_and_scheme(back, allowed_hosts=None) or not back.startswith("/"):
        back = reverse("caseload:list")
    if form.is_valid():
        with refusals_on(form):
            shown = request.POST.get("shown", "").split()
            left = mark_reviewed(actor=access.actor, participant=participant, shown=shown, **form.cleaned_data)
            _report(request, participant, is_whole=not left)
            return redirect(back)
    waiting = unreviewed(all_answers_of([participant])[pk].concerns, reviews_of([pk])[pk])
    context = {
        "access": access,
        "participant": participant,
        "form": form,
        "back": back,
        "reasons": reasons_for(waiting),
        "shown": " ".join(concern.key for concern in waiting),
    }
    return render(request, "reports/caseload/review.html", context)


def _report(request: HttpRequest, participant: Participant, *, is_whole: bool) -> None:
    alert = " Their alert stays open until it is acknowledged." * participant.alerts.open().exists()
    if is_whole:
        messages.success(request, f"{participant.code} is marked as reviewed.{alert}")
    else:
        new = "but more arrived after you opened the page, so they still need attention."
        messages.warning(request, f"What you saw of {participant.code} is marked as reviewed, {new}{alert}")
