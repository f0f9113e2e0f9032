"""Publishing the consent information, and a participant's consent on their record."""

from collections.abc import Collection

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from epro.coordination.consent.forms import LANGUAGES, PaperForm, VersionForm
from epro.documents.pdf import PrintingUnavailable
from epro.forms import ReasonForm, posted, refusals_on
from epro.portal.information import copy_download
from epro.studies.access import Access, Permission
from epro.studies.addresses import record_url
from epro.studies.consent import lacking_consent, publish_version, record_paper_consent, remove_paper_consent
from epro.studies.models import Participant, Study
from epro.studies.pages import participant_page
from epro.studies.views import study_view


@study_view(Permission.SET_UP)
def versions(request: HttpRequest, access: Access) -> HttpResponse:
    study = access.study
    published = study.consent_versions.annotate(agreed=Count("consents")).prefetch_related("texts").order_by("-number")
    context = {
        "access": access,
        "versions": published,
        "lacking": access.participants().filter(lacking_consent(study), status=Participant.Status.ACTIVE).count(),
        "unserved": _unserved(study, [text.language for text in published[0].texts.all()]) if published else [],
    }
    return render(request, "coordination/consent/versions.html", context)


@study_view(Permission.SET_UP)
def publish(request: HttpRequest, access: Access) -> HttpResponse:
    """A text cannot be changed once published, so the button to publish comes only with its preview."""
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
    """The languages of active participants who could read none of these."""
    active = study.participants.filter(status=Participant.Status.ACTIVE)
    others = active.exclude(language__in=list(languages)).exclude(fallback_language__in=list(languages))
    return sorted(LANGUAGES.get(code, code) for code in others.values_list("language", flat=True).distinct())


@study_view(Permission.COORDINATE)
def from_paper(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    if not access.study.consent_versions.exists():
        messages.error(request, "Publish the consent information first, under Set-up.")
        return redirect(record_url(person))
    form = PaperForm(person, posted(request))
    if form.is_valid():
        with refusals_on(form):
            consent = record_paper_consent(actor=access.actor, participant=person, **form.cleaned_data)
            messages.success(request, f"Consent to version {consent.version.number} is recorded.")
            return redirect(record_url(person))
    title = f"Record the consent of {person.code}"
    intro = "For a form that they have signed on paper. Keep the signed form in the site’s file."
    return participant_page(request, access, person, form, title, "Record consent", intro)


@study_view(Permission.COORDINATE)
def remove(request: HttpRequest, access: Access, pk: int, number: int) -> HttpResponse:
    person, form = access.participant(pk), ReasonForm(posted(request))
    consent = get_object_or_404(person.consents, version__number=number)
    if form.is_valid():
        with refusals_on(form):
            remove_paper_consent(actor=access.actor, consent=consent, reason=form.cleaned_data["reason"])
            messages.success(request, f"The consent to version {number} is removed.")
            return redirect(record_url(person))
    title = f"Remove the consent of {person.code} to version {number}"
    intro = "Only for one that was recorded by mistake. If they have changed their mind, withdraw them instead."
    return participant_page(request, access, person, form, title, "Remove", intro, danger=True)


@study_view(Permission.COORDINATE)
def copy(request: HttpRequest, access: Access, pk: int, number: int) -> HttpResponse:
    person = access.participant(pk)
    try:
        return copy_download(actor=access.actor, consent=get_object_or_404(person.consents, version__number=number))
    except PrintingUnavailable as error:
        messages.error(request, str(error))
        return redirect(record_url(person))
