"""A study's timing and its words."""

from dataclasses import asdict
from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from epro.outreach.forms import TimingForm, WordingForm
from epro.outreach.preferences import Timing, set_timing, set_wording, visits_moved_by
from epro.outreach.wording import KINDS, PLACEHOLDERS, built_in, check_wording, wording_for
from epro.studies.models import Text
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on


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
    return render(request, "outreach/settings.html", page)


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
    context = {
        "access": access,
        "form": form,
        "kind": kind,
        "language_code": language,
        "language_name": languages[language],
        "is_own": is_own,
        "placeholders": {f"{{{name}}}": meaning for name, meaning in PLACEHOLDERS.items()},
        "words": shown.filled(name="Sam Example", organisation=study.organisation, closes=closes),
    }
    return render(request, "outreach/text.html", context)
