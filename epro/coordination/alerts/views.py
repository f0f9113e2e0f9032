from functools import partial
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from epro.coordination.alerts.examples import examples
from epro.coordination.setup.pages import SetupForm, setup_page
from epro.errors import Refused
from epro.responses.alerts.rules import check_rule, remove_rule, save_rule
from epro.responses.models import StudyRule
from epro.studies.setup.instruments_used import instruments_of
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view


class RuleForm(SetupForm):
    title = forms.CharField(max_length=200, help_text="What clinicians will see, such as “Pain is much worse”.")
    when = forms.CharField(
        label="Condition",
        max_length=2000,
        help_text="There are examples below. Join several with “and” or “or”.",
        widget=forms.Textarea({"rows": 2, "spellcheck": "false"}),
    )
    safety = forms.BooleanField(
        label="This is a safety alert",
        required=False,
        help_text="The patient sees the site's help text at once, and clinicians are emailed until one acknowledges.",
    )

    def clean_when(self) -> str:
        when: str = self.cleaned_data["when"]
        try:
            check_rule(self.study, self.row.instrument, when)
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return when


@study_view(Permission.SET_UP)
def rules(request: HttpRequest, access: Access) -> HttpResponse:
    own = list(access.study.alert_rules.all())
    given = {each.key: each for each in instruments_of(access.study)}
    context = {
        "access": access,
        "instruments": [(each, [row for row in own if row.instrument == key]) for key, each in given.items()],
        "unused": [row for row in own if row.instrument not in given],
    }
    return render(request, "coordination/setup/alert_rules.html", context)


@study_view(Permission.SET_UP)
def new_rule(request: HttpRequest, access: Access, instrument: str) -> HttpResponse:
    if instrument not in {each.key for each in instruments_of(access.study)}:
        raise Http404
    return _edit(request, access, StudyRule(instrument=instrument))


@study_view(Permission.SET_UP)
def rule(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    return _edit(request, access, get_object_or_404(access.study.alert_rules, pk=pk))


@study_view(Permission.SET_UP)
def removal(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    row = get_object_or_404(access.study.alert_rules, pk=pk)
    return setup_page(
        request,
        access,
        SetupForm(request, access.study),
        partial(remove_rule, pk=pk),
        done="The rule is removed.",
        title=f"Remove the rule “{row}”?",
        intro="Alerts that it has raised stay open until they are acknowledged.",
        action="Remove",
        danger=True,
        **_back(access),
    )


def _edit(request: HttpRequest, access: Access, row: StudyRule) -> HttpResponse:
    instrument = version_for(access.study.pk, row.instrument).instrument
    return setup_page(
        request,
        access,
        RuleForm(request, access.study, row),
        partial(save_rule, instrument=row.instrument, pk=row.pk),
        done="The rule is saved. It applies to answers from now on.",
        template="alert_rule",
        title=f"{'Change an' if row.pk else 'Add an'} alert on {instrument.short_title}",
        instrument=instrument,
        examples=list(examples(instrument)),
        remove=row.pk and reverse("coordination:remove_alert_rule", args=[access.study.key, row.pk]),
        **_back(access),
    )


def _back(access: Access) -> dict[str, Any]:
    url = reverse("coordination:alert_rules", args=[access.study.key])
    return {"cancel": url, "then": lambda: url}
