"""Publishing the consent information."""

from collections.abc import Collection

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from epro.coordination.consent.forms import LANGUAGES, VersionForm
from epro.studies.models import Participant, Study
from epro.studies.participants.consent import lacking_consent, publish_version
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on


@study_view(Permission.SET_UP)
def versions(request: HttpRequest, access: Access) -> HttpResponse:
    study = access.study
    published = (
        study.consent_versions.annotate(agreed=Count("consents", filter=Q(consents__participant__is_test=False)))
        .prefetch_related("texts")
        .order_by("-number")
    )
    context = {
        "access": access,
        "versions": published,
        "lacking": access.participants().filter(lacking_consent(study), status=Participant.Status.ACTIVE).count(),
        "unserved": _unserved(study, [text.language for text in published[0].texts.all()]) if published else [],
    }
    return render(request, "coordination/consent/versions.html", context)


@study_view(Permission.SET_UP)
def publish(request: HttpRequest, access: Access) -> HttpResponse:
    """The page that publishes consent texts. They cannot then change, so its button comes only with their preview."""
    study, form = access.study, VersionForm(access.study, posted(request))
    context = {"access": access, "form": form}
    if form.is_valid() and "edit" not in request.POST:
        texts, ask_again = form.texts(), form.cleaned_data.get("ask_again", False)
        if texts and "publish" not in request.POST:
            preview = {"texts": texts, "ask_again": ask_again, "unserved": _unserved(study, texts)}
            return render(request, "coordination/consent/preview.html", context | preview)
        with refusals_on(form):
            version = publish_version(
                actor=access.actor,
                study=study,
                texts=texts,
                ask_again=ask_again,
                revision=form.cleaned_data["revision"],
            )
            messages.success(request, f"{version} is published.")
            return redirect("coordination:consent", study.key)
    return render(request, "coordination/consent/publish.html", context)


def _unserved(study: Study, languages: Collection[str]) -> list[str]:
    """The languages of active participants who could read none of the given languages."""
    active = study.participants.filter(status=Participant.Status.ACTIVE)
    others = active.exclude(language__in=list(languages)).exclude(fallback_language__in=list(languages))
    return sorted(LANGUAGES.get(code, code) for code in others.values_list("language", flat=True).distinct())
