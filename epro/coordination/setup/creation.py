"""An administrator creates a study, and becomes its coordinator."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from epro.accounts.actions import require_administrator
from epro.accounts.models import User
from epro.accounts.requests import actor_of
from epro.coordination.setup.forms import organisation_field, time_zone_field
from epro.coordination.setup.pages import hub_url, key_field, key_from
from epro.exchange.exports.sdtm.mapping import set_mapping
from epro.studies.designs import Design, SiteDesign, designs
from epro.studies.setup.changes import check_key
from epro.studies.setup.creation import create_study
from epro.web.forms import form_page, posted, refusals_on


def _starting_points() -> dict[str, Design]:
    found = {}
    for key, design in designs().items():
        found[key] = design
        if design.if_randomised:
            found[f"{key}:randomised"] = design.randomised().model_copy(update={"title": f"{design.title}, randomised"})
    return found | {"blank": Design(title="A blank study", summary="Choose the timepoints and instruments yourself.")}


def _choices() -> list[tuple[str, str]]:
    label = '<strong>{}</strong><br><span class="muted">{}</span>'
    return [(key, format_html(label, design.title, design.summary)) for key, design in _starting_points().items()]


class NewStudyForm(forms.Form):
    design = forms.ChoiceField(label="Start from", choices=_choices, widget=forms.RadioSelect)
    name = forms.CharField(label="Name of the study", max_length=200)
    key = key_field()
    organisation = organisation_field()
    site = forms.CharField(label="First site", max_length=200, help_text="You can add others next.")
    time_zone = time_zone_field()


def new_study(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    require_administrator(actor)
    form = NewStudyForm(posted(request))
    if form.is_valid():
        values = form.cleaned_data
        key = values["key"].lower() or key_from(values["name"])
        site = SiteDesign(key=key_from(values["site"]) or "main", name=values["site"], time_zone=values["time_zone"])
        with refusals_on(form):
            check_key(key)
            study = create_study(
                actor=actor,
                key=key,
                name=values["name"],
                organisation=values["organisation"],
                design=_starting_points()[values["design"]],
                sites=[site],
                coordinator=User.objects.get(email=actor.name),
                pinned=True,
            )
            set_mapping(actor=actor, study=study, mapping={"standard_order": True})
            messages.success(request, "The study is created as a draft, and you are its coordinator.")
            return redirect(hub_url(study))
    template = "coordination/setup/new_study.html"
    return form_page(request, form, "Create a study", "Create the study", "/", template=template)
