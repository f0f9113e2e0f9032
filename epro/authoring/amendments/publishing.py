"""The page on which a draft is read against what the study asks, and published."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from epro.authoring.amendments.forms import UNDERSTOOD
from epro.authoring.builder import state
from epro.authoring.builder.meanings import doubts
from epro.authoring.models import Draft
from epro.catalogue.changes_in_words import changes_in_words
from epro.catalogue.models import Version
from epro.catalogue.versions import forms_known_to
from epro.errors import Refused
from epro.studies.amending.effects import pack_effects, strandings
from epro.studies.amending.gathered import Proposal
from epro.studies.amending.publishing import needs_amendment, proposed_version, publish_form, version_replaced
from epro.studies.setup.instruments_used import versions_used
from epro.studies.setup.readings import reading_faults
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import RevisionForm, form_page, posted, refusals_on


@study_view(Permission.SET_UP)
def publish(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    study = access.study
    draft = Draft.objects.filter(study=study, pk=pk).first()
    if draft is None:
        messages.info(request, "That draft has already been published or discarded.")
        return redirect("authoring:questionnaires", study.key)
    try:
        version = proposed_version(study, draft.source)
    except Refused as refusal:
        messages.error(request, f"The draft cannot be published yet. {refusal}")
        return redirect(draft)
    sent = posted(request)
    if sent and sent.get("revision") != str(draft.revision):
        messages.warning(request, "Someone changed the draft after you opened this page. Read it again.")
        return redirect(request.path)
    page, form = _findings(access, version), RevisionForm(sent, initial={"revision": draft.revision})
    page["doubts"] = _doubts(draft)
    if page["stranded"]:
        form.fields["understood"] = forms.BooleanField(**UNDERSTOOD)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            published = publish_form(actor=access.actor, study=study, source=draft.source)
            Draft.objects.filter(pk=draft.pk, revision=draft.revision).delete()  # a later edit stays a draft
            return _done(request, access, version, published, is_asked=page["is_asked"])
    action = "Add to the next amendment" if page["by_amendment"] else "Publish"
    return form_page(
        request,
        form,
        f"Publish {version.instrument.short_title}",
        action,
        draft.get_absolute_url(),
        template="authoring/amendments/publish.html",
        access=access,
        tab="questionnaires",
        **page,
    )


def _doubts(draft: Draft) -> list[str]:
    try:
        lost = [each.text for each in state.checked(draft).faults if each.is_doubt]
        return lost + [f"{each.about}: {each.text}" for each in doubts(draft)]
    except Refused:  # a definition that loads, but that the builder cannot show
        return []


def _findings(access: Access, new: Version) -> dict[str, Any]:
    study, key = access.study, new.key
    old, proposal = version_replaced(study, key), Proposal(study)
    given = {each.key: [one.instrument for one in proposal.gives(each.key)] for each in proposal.timepoints}
    asked = {*proposal.diaries, *(each for keys in given.values() for each in keys)}

    def version_of(name: str) -> Version:
        return new if name == key else proposal.version(name)

    others = {name: version_of(name).instrument for name in {*asked, key}}
    return {
        "version": new,
        "old": old,
        "by_amendment": needs_amendment(study, key),
        "is_asked": any(each.key == key for each in versions_used(study)),
        "lines": changes_in_words(old.instrument, new.instrument, forms_known_to(study.pk)) if old else [],
        "stranded": strandings(study, old, new, version_of) if old else [],
        "wordings": pack_effects(study, old, new) if old else [],
        "readings": list(reading_faults(study, new.instrument, others, given)),
    }


def _done(
    request: HttpRequest, access: Access, proposed: Version, published: Version | None, *, is_asked: bool
) -> HttpResponse:
    title = proposed.instrument.short_title
    if published is None:
        messages.success(
            request, f"{title} is in the next amendment. Nothing changes until that is issued and adopted."
        )
        return redirect("authoring:next_amendment", access.study.key)
    then = "" if is_asked else " To ask it, give it at a timepoint or as a diary, in Set-up."
    messages.success(request, f"{title} is published as version {published.number}.{then}")
    return redirect(reverse("authoring:questionnaires", args=[access.study.key]))
