"""Changing a code, marking an enrolment as made in error, and restoring it."""

from collections.abc import Iterator

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from epro.responses.mending.enrolments import mark_in_error, restore_enrolments
from epro.studies.models import Participant
from epro.studies.participants.codes import LONGEST_CODE, change_code, former_holders
from epro.studies.participants.doubt_questions import Questions
from epro.studies.participants.doubts import Doubt, Grade
from epro.studies.participants.randomisation import is_randomised
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.record_form_page import participant_page
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, RevisionForm, posted, refusals_on


class CodeForm(RevisionForm, ReasonForm):
    code = forms.CharField(label="New code", max_length=LONGEST_CODE)
    field_order = ["code", "reason"]


@study_view(Permission.COORDINATE)
def new_code(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person, questions = access.participant(pk, even_in_error=True), Questions()
    form = CodeForm(posted(request), initial={"revision": person.revision})
    if form.is_valid():
        questions = Questions(request.POST, _doubts(access, person, form.cleaned_data["code"]))
        with refusals_on(form):
            if questions.settled:
                changed = change_code(
                    actor=access.actor, participant=person, confirmed=questions.confirmed, **form.cleaned_data
                )
                messages.success(request, f"{person.code} is now {changed.code}.")
                return redirect(record_url(person))
    intro = (
        "Pages, exports and the API will use the new code. Their link stays the same, and a search still finds the "
        "old code. Papers that are printed and files that are downloaded keep the old one."
    )
    page = {"template": "coordination/mending/code.html", "questions": questions}
    return participant_page(request, access, person, form, f"Change the code of {person}", "Change it", intro, **page)


@study_view(Permission.COORDINATE)
def in_error(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person, form = access.participant(pk, even_in_error=True), ReasonForm(posted(request))
    if person.in_error_at:
        return redirect(record_url(person))
    if form.is_valid():
        with refusals_on(form):
            mark_in_error(actor=access.actor, study=access.study, participant_ids=[pk], **form.cleaned_data)
            messages.success(request, f"{person.code} is marked as enrolled in error.")
            return redirect(record_url(person))
    return participant_page(
        request,
        access,
        person,
        form,
        f"Mark {person.code} as enrolled in error",
        "Mark as enrolled in error",
        template="coordination/mending/in_error.html",
        danger=True,
        randomised=person.arm_id is not None and is_randomised(access.study),
        answered=person.responses.count(),
        has_safety_alert=person.alerts.open().filter(safety=True).exists(),
    )


@study_view(Permission.COORDINATE)
def restore(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person, form = access.participant(pk, even_in_error=True), ReasonForm(posted(request))
    if not person.in_error_at:
        return redirect(record_url(person))
    if form.is_valid():
        with refusals_on(form):
            restore_enrolments(actor=access.actor, study=access.study, participant_ids=[pk], **form.cleaned_data)
            messages.success(request, f"The enrolment of {person.code} is restored.")
            return redirect(record_url(person))
    intro = f"Their answers will count again, and their status will be: {person.get_status_before_display().lower()}."
    if person.status_before == Participant.Status.ACTIVE and not person.erased_at:
        intro += " Their link will work again, and any invitation or reminder that is due will go out."
    return participant_page(request, access, person, form, f"Restore the enrolment of {person}", "Restore it", intro)


def _doubts(access: Access, person: Participant, code: str) -> Iterator[Doubt]:
    alike = access.participants().filter(code__iexact=code).exclude(pk=person.pk).values_list("code", flat=True)
    if code in alike:
        return  # it is refused outright
    if alike:
        yield Doubt(Grade.UNLIKELY, "like_code", "code", f"{code} differs from {alike[0]} only in its letter case.")
    for other in former_holders(access, [code]).get(code, ()):
        if other != person:
            message = f"{other.code} used to have the code {code}, so their papers and files may still carry it."
            yield Doubt(Grade.UNLIKELY, "former_code", "code", message)
