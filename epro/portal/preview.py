"""Staff try an instrument as a patient would. Nothing is stored: the answers travel, signed, in the address."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from django import forms
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone, translation
from django.views.decorators.cache import never_cache

from epro.catalogue.models import Pack, Version
from epro.catalogue.versions import current_version, forms_known_to, packs_of, unsaved_version, versions_of
from epro.catalogue.views import OwnForm
from epro.portal.questions import question_pages
from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from epro.portal.redirects import redirect_to
from instruments import library, reasons
from instruments.definition import Attribute, Instrument
from instruments.descriptions import Forms, origin_in_words
from instruments.numbers import exact, plain, written
from instruments.rounding import display
from instruments.scoring import score

CARRIED = ("parts", "attributes", "answers", "follow_up", "by_section")


@dataclass(kw_only=True)
class PreviewQuestionnaire(OpenQuestionnaire):
    saves_as_given = False

    salt: str
    pack: int | None

    def save(self, answers: Mapping[str, Any]) -> None:
        self.answers = {**self.answers, **answers}

    def submit(self) -> str:
        return self.url("scores")

    def frame_context(self) -> dict[str, Any]:
        return {"frame": "portal/preview_frame.html", "needs_csrf_token": True}

    def url(self, step: str, **query: str) -> str:
        state = signing.dumps({name: getattr(self, name) for name in CARRIED}, salt=self.salt, compress=True)
        return super().url(step, **query, pack=str(self.pack or ""), state=state)


class PreviewForm(forms.Form):
    """The preview's options. It asks only what makes a difference to this instrument."""

    def __init__(self, instrument: Instrument, data: Any = None, others: Forms | None = None) -> None:
        super().__init__(data)
        self.instrument = instrument
        if len(instrument.parts) > 1:
            self.fields["parts"] = forms.MultipleChoiceField(
                label="Parts to include",
                choices=[(part.id, part.title or part.id) for part in instrument.parts],
                initial=[part.id for part in instrument.parts],
                widget=forms.CheckboxSelectMultiple,
                error_messages={"required": "Tick at least one part."},
            )
        for key, attribute in instrument.attributes.items():
            self.fields[f"attribute_{key}"] = _attribute_field(attribute, others)
        if instrument.follow_up_introduction or instrument.follow_up_reminder:
            self.fields["follow_up"] = forms.BooleanField(label="Use the follow-up’s instructions", required=False)
        self.fields["by_section"] = forms.BooleanField(label="Show a section on each page", required=False)

    def state(self) -> dict[str, Any]:
        chosen = self.cleaned_data
        return {
            "parts": chosen.get("parts", []),
            "attributes": {
                key: _tried(each, chosen[f"attribute_{key}"]) for key, each in self.instrument.attributes.items()
            },
            "answers": {},
            "follow_up": chosen.get("follow_up", False),
            "by_section": chosen["by_section"],
        }


def _attribute_field(attribute: Attribute, others: Forms | None) -> forms.Field:
    if attribute.source is None:
        initial, hint = f"Example {attribute.label.lower()}", "In a study, this comes from the participant’s record."
        return forms.CharField(label=attribute.label, max_length=200, initial=initial, help_text=hint)
    origin = origin_in_words(attribute.source, others)
    hint = f"In a study, this is {origin}. Type a code, a number, a date as 2027-03-25, or ticks as 1|3."
    return forms.CharField(label=attribute.label, max_length=200, required=False, help_text=hint)


def _tried(attribute: Attribute, typed: str) -> Any:
    """A typed value as another form would have given it."""
    if attribute.source is None:
        return typed
    values = [each.strip() if (number := exact(each.strip())) is None else plain(number) for each in typed.split("|")]
    return None if not typed else values if len(values) > 1 else values[0]


@never_cache
def preview(request: HttpRequest, key: str, step: str = "", own: OwnForm | None = None) -> HttpResponse:
    version = own.version if own else _library_version(key)
    pack = _pack(version, request.GET.get("pack", ""))
    # The salt ties a preview's answers to the version that they were given to.
    instrument, salt, path = version.worded(pack), f"epro.preview:{version.digest}", version.url("portal:preview")
    home, pk = (f"{path}?pack={pack.pk}", pack.pk) if pack else (path, None)

    def questionnaire_of(state: dict[str, Any]) -> PreviewQuestionnaire:
        return PreviewQuestionnaire(
            instrument=instrument,
            today=timezone.localdate(),
            now=timezone.localtime(),
            path=path,
            home=home,
            salt=salt,
            pack=pk,
            **state,
        )

    if not step:
        form = PreviewForm(
            instrument, request.POST if request.method == "POST" else None, forms_known_to(version.study_id)
        )
        if form.is_valid():
            questionnaire = questionnaire_of(form.state())
            return redirect(questionnaire.url("welcome"))
        return render(
            request, "portal/preview.html", {"instrument": instrument, "version": version, "form": form, "pack": pack}
        )
    try:
        questionnaire = questionnaire_of(signing.loads(request.GET.get("state", ""), salt=salt))
    except signing.BadSignature:
        return redirect_to(request, home)
    pages: dict[str, Callable[[HttpRequest, OpenQuestionnaire], HttpResponse]] = {
        "welcome": _welcome,
        "question": question_pages.question,
        "review": question_pages.review,
        "scores": partial(_scores, version=version),
    }
    with translation.override("en" if step == "scores" else instrument.language):
        return pages[step](request, questionnaire)


def _pack(version: Version, pk: str) -> Pack | None:
    if not pk:
        return None
    pack = packs_of(version).filter(pk=pk).first() if pk.isdecimal() and len(pk) < 10 else None
    if pack is None or not pack.fits(version):
        raise Http404
    return pack


def _library_version(key: str) -> Version:
    """The library's version. A preview stores nothing, so it does not publish a built-in one."""
    if versions_of(key).exists():
        return current_version(key)
    built_in = library.keys()
    if key not in built_in:
        raise Http404
    return unsaved_version(key, library.source(key))


def _welcome(request: HttpRequest, questionnaire: OpenQuestionnaire) -> HttpResponse:
    if request.method == "POST":
        return redirect_to(request, PageNavigator(questionnaire).resume())
    instrument = questionnaire.instrument
    offer = {
        "title": questionnaire.fill(instrument.patient_title),
        "introduction": questionnaire.fill(instrument.introduction_for(follow_up=questionnaire.follow_up)),
        "language": instrument.language,
        "minutes": instrument.minutes_for(questionnaire.parts),
    }
    return question_pages.show(request, questionnaire, "portal/preview_welcome.html", {"offer": offer})


def _scores(request: HttpRequest, questionnaire: OpenQuestionnaire, version: Version) -> HttpResponse:
    context = {
        "instrument": questionnaire.instrument,
        "version": version,
        "rows": _score_rows(questionnaire),
        "review_url": questionnaire.url("review"),
        "restart_url": questionnaire.home,
    }
    return render(request, "portal/preview_scores.html", context)


def _score_rows(questionnaire: OpenQuestionnaire) -> list[dict[str, Any]]:
    results = score(
        questionnaire.instrument,
        questionnaire.answers,
        parts=questionnaire.parts,
        attributes=questionnaire.attributes,
        today=questionnaire.today,
        now=questionnaire.now,
    )
    rows = []
    for name, result in results.items():
        scale = questionnaire.instrument.scores[name]
        rows.append(
            {
                "scale": scale,
                "value": "" if result.value is None else display(result.value, scale.decimals),
                "text": result.text,
                "applies": not reasons.does_not_apply(result.reason),
                "range": " to ".join(written(end) for end in (scale.min, scale.max) if end is not None),
                "band": next((band.label for band in scale.bands if band.id == result.band), ""),
                "reason": result.reason,
            }
        )
    return rows
