"""The page on which a coordinator compares a study's words with the library's newer ones, and may adopt them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from epro.catalogue.changes_in_words import changes_in_words
from epro.catalogue.differences import other_differences, rewordings
from epro.catalogue.versions import forms_known_to
from epro.coordination.setup.forms import option
from epro.coordination.setup.pages import SetupForm, hub_url, setup_page
from epro.studies.amending.gathering import gather_library_version
from epro.studies.language.wording_choice import is_on_stand_in
from epro.studies.setup.adoption import Offer, adopt_version, offers_to
from epro.studies.setup.instruments_used import versions_used
from epro.studies.setup.pinning import pin_versions
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm
from instruments.reasons import listed


@study_view(Permission.SET_UP)
def newer_wording(request: HttpRequest, access: Access, instrument: str) -> HttpResponse:
    study = access.study
    offer = offers_to(study).get(instrument)
    if offer is None:
        used = next((each for each in versions_used(study) if each.key == instrument), None)
        if used is None:
            raise Http404
        messages.info(request, f"The study already has the newest wording of {used.instrument.short_title}.")
        return redirect(hub_url(study))
    old, new = offer.old.instrument, offer.new.instrument
    form = SetupForm(request, study)
    form.fields["number"] = forms.IntegerField(widget=forms.HiddenInput, initial=offer.new.number)
    if study.state != study.State.DRAFT and not study.follows_uploads:
        return _by_amendment(request, access, offer, form)
    if study.state != study.State.DRAFT:
        form.fields.update(ReasonForm().fields)
        if not study.synthetic and is_on_stand_in(new) and not is_on_stand_in(old, study):
            form.fields["accept_stand_in"] = option("I understand that patients will see stand-in wording")
    return setup_page(
        request,
        access,
        form,
        partial(adopt_version, instrument=instrument),
        done=f"{new.short_title} is asked in the newer wording from now on.",
        template="newer_wording",
        title=f"Newer wording of {new.short_title}",
        action="Use the newer wording",
        offer=offer,
        rewordings=rewordings(old, new),
        other_differences=listed(others) if (others := other_differences(old, new)) else "",
        pack_effects=list(_pack_effects(offer)),
    )


def _by_amendment(request: HttpRequest, access: Access, offer: Offer, form: SetupForm) -> HttpResponse:
    def gather(*, revision: int, **arguments: Any) -> None:  # the version's number says all that was seen
        gather_library_version(instrument=offer.new.key, **arguments)

    title = offer.new.instrument.short_title
    return setup_page(
        request,
        access,
        form,
        gather,
        done=f"The newer {title} is in the next amendment. Nothing changes until that is issued and adopted.",
        then=lambda: reverse("authoring:next_amendment", args=[access.study.key]),
        template="newer_version",
        title=f"Newer version of {title}",
        action="Add it to the next amendment",
        offer=offer,
        lines=changes_in_words(offer.old.instrument, offer.new.instrument, forms_known_to(access.study.pk)),
    )


@study_view(Permission.SET_UP)
def pin(request: HttpRequest, access: Access) -> HttpResponse:
    intro = (
        "At present, when an administrator uploads a new version of a questionnaire, this study starts asking it at "
        "once. Once pinned, it keeps the versions that it asks today. You are offered newer ones, and bring them in "
        "by an amendment. This cannot be undone."
    )
    form, done = SetupForm(request, access.study), "The study's versions are pinned."
    title = "Pin the study's versions"
    return setup_page(request, access, form, pin_versions, done=done, title=title, action="Pin them", intro=intro)


def _pack_effects(offer: Offer) -> Iterator[str]:
    for pack in offer.new.packs.values():
        if not pack.fits(offer.new):
            yield f"{pack} does not cover the newer version. Its readers would be held back until it is renewed."
        elif (present := offer.old.packs.get(pack.language)) and present != pack:
            yield f"{pack} takes the place of {present.name}."
        elif pack.texts_since_corrected(offer.new):
            yield f"{pack} goes on serving, but was made from the earlier English, so it lacks these corrections."
        else:
            yield f"{pack} goes on serving, so its readers see no change."
