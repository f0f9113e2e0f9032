"""A study's timing and its words."""

from dataclasses import asdict
from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone, translation

from epro.outreach.forms import NamesForm, TimingForm, WordingForm
from epro.outreach.preferences import Timing, set_timing, set_wording, visits_moved_by
from epro.outreach.wording import KINDS, PLACEHOLDERS, built_in, check_wording, subject_for, wording_for
from epro.studies.language.translated_names import languages_of, phrases_of, set_translations
from epro.studies.models import Study, Text
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import form_page, posted, refusals_on


@study_view(Permission.SET_UP)
def timing(request: HttpRequest, access: Access) -> HttpResponse:
    study = access.study
    current = {"revision": study.revision, "reminder_days": ", ".join(map(str, study.reminder_days))}
    form = TimingForm(posted(request), initial=asdict(Timing.of(study)) | current)
    if form.is_valid():
        with refusals_on(form):
            wanted = form.timing()
            wanted.check()
            count, moves = (0, []) if "confirmed" in request.POST else visits_moved_by(study, wanted)
            if count:
                context = {"access": access, "form": form, "count": count, "moves": moves}
                return render(request, "outreach/moves.html", context)
            set_timing(actor=access.actor, study=study, timing=wanted, revision=form.cleaned_data["revision"])
            messages.success(request, "The timing is saved.")
            return redirect("outreach:settings", study.key)
    own = set(study.texts.values_list("kind", "language"))
    texts = [(code, name, [(kind, (kind, code) in own) for kind in KINDS]) for code, name in settings.LANGUAGES]
    last_day = max([0, *study.reminder_days, study.call_day or 0])
    cut_short = study.timepoints.filter(window_days__lt=last_day)
    page = {"access": access, "form": form, "kinds": KINDS, "texts": texts, "cut_short": cut_short}
    return render(request, "outreach/settings.html", page | {"names": _names(study)})


def _names(study: Study) -> list[tuple[str, str, bool, bool]]:
    """Each of the study's languages, with whether it has translations and whether any is outdated. One needs none."""
    used = languages_of(study)
    phrases = {each: phrases_of(study, each[0]) for each in settings.LANGUAGES if each[0] in used and len(used) > 1}
    return [
        (code, name, any(each.words for each in found), any(each.is_outdated for each in found))
        for (code, name), found in phrases.items()
    ]


@study_view(Permission.SET_UP)
def names(request: HttpRequest, access: Access, language: str) -> HttpResponse:
    study, name = access.study, dict(settings.LANGUAGES).get(language)
    if name is None:
        raise Http404
    form, back = (
        NamesForm(posted(request), phrases_of(study, language), study.revision),
        reverse("outreach:settings", args=[study.key]),
    )
    if form.is_valid():
        with refusals_on(form):
            words = dict(form.cleaned_data)
            revision = words.pop("revision")
            set_translations(actor=access.actor, study=study, language=language, words=words, revision=revision)
            messages.success(request, f"The names and contact lines in {name} are saved.")
            return redirect(back)
    intro = f"Patients who read {name} see these. Where one is empty or out of date, they see the original."
    return form_page(
        request, form, f"Names and contact lines in {name}", "Save", back, intro, access=access, tab="setup"
    )


@study_view(Permission.SET_UP)
def text(request: HttpRequest, access: Access, kind: str, language: str) -> HttpResponse:
    study, languages = access.study, dict(settings.LANGUAGES)
    if kind not in KINDS or language not in languages:
        raise Http404
    kind = Text.Kind(kind)
    shown, standard = wording_for(study, kind, language), built_in(kind, language)
    is_own, data = shown != standard, posted(request)
    if data and "reset" in data:
        data = data.copy()
        data["subject"], data["body"] = standard.subject, standard.body
    form = WordingForm(data, initial=asdict(shown) | {"revision": study.revision})
    if form.is_valid():
        shown = form.wording(language)
        with refusals_on(form):
            if "preview" in request.POST:
                check_wording(study, shown)
            else:
                revision = form.cleaned_data["revision"]
                set_wording(actor=access.actor, study=study, kind=kind, wording=shown, revision=revision)
                messages.success(request, f"The {kind} in {languages[language]} is saved.")
                return redirect("outreach:settings", study.key)
    closes = timezone.localdate() + timedelta(study.default_window_days)
    words = shown.filled(name="Sam Example", organisation=study.in_language("organisation", language), closes=closes)
    with translation.override(language):
        subject = words.subject if kind == Text.Kind.LETTER else subject_for("Sam", words.subject)
    context = {
        "access": access,
        "form": form,
        "kind": kind,
        "language_code": language,
        "language_name": languages[language],
        "is_own": is_own,
        "placeholders": {f"{{{name}}}": meaning for name, meaning in PLACEHOLDERS.items()},
        "words": words,
        "subject": subject,
    }
    return render(request, "outreach/text.html", context)
