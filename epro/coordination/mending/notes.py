"""Reading and writing the notes on a record."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from epro.studies.models import Note
from epro.studies.participants.notes import KEEP_NOTES, LONGEST_NOTE, add_note, may_strike, notes_for, strike_note
from epro.studies.staff.access import Access
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, form_page, posted, refusals_on


class NoteForm(forms.Form):
    text = forms.CharField(
        label="New note",
        max_length=LONGEST_NOTE,
        help_text="For coordinators and clinicians. The participant gets it too if they ask for their record.",
        widget=forms.Textarea({"rows": 3}),
    )


class StrikeForm(ReasonForm):
    struck = forms.BooleanField(required=False, widget=forms.HiddenInput)


@study_view(KEEP_NOTES)
def notes(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person, form = access.participant(pk, even_in_error=True), NoteForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            add_note(actor=access.actor, participant=person, **form.cleaned_data)
            messages.success(request, "The note is saved.")
            return redirect("coordination:notes", access.study.key, pk)
    shown = [(note, may_strike(access, note)) for note in notes_for(access, person)]
    context = {"access": access, "participant": person, "form": form, "notes": shown}
    return render(request, "coordination/mending/notes.html", context)


@study_view(KEEP_NOTES)
def strike(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    note = get_object_or_404(Note.objects.filter(participant__in=access.with_tests.everyone()), pk=pk)
    if not notes_for(access, note.participant).filter(pk=pk).exists():
        raise Http404
    form = StrikeForm(posted(request), initial={"struck": note.struck_at is None})
    back = reverse("coordination:notes", args=[access.study.key, note.participant_id])
    if form.is_valid():
        with refusals_on(form):
            strike_note(actor=access.actor, note=note, **form.cleaned_data)
            return redirect(back)
    title = "Restore the note" if note.struck_at else "Strike out the note"
    return form_page(request, form, title, title, back, f"“{note.text}”", access=access, caption=note.participant.code)
