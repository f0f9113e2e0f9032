from functools import partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from epro.coordination.attention.forms import AttentionRuleForm
from epro.coordination.attention.presenters import Line, leftovers_of, sections_of
from epro.coordination.setup.pages import SetupForm, setup_page
from epro.responses.timeline.study_rules import put_back_attention_rule, set_attention_rule
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from instruments.attention_texts import error_text

_APPLIES = "This applies to the responses already stored too. Nobody is alerted or emailed."


@study_view(Permission.SET_UP)
def rules(request: HttpRequest, access: Access) -> HttpResponse:
    sections = sections_of(access.study)
    context = {"access": access, "sections": sections, "leftovers": leftovers_of(access.study, sections)}
    return render(request, "coordination/setup/attention_rules.html", context)


@study_view(Permission.SET_UP)
def rule(request: HttpRequest, access: Access, instrument: str, name: str) -> HttpResponse:
    line = _line(access, instrument, name)
    return setup_page(
        request,
        access,
        AttentionRuleForm(request, access.study, line),
        partial(set_attention_rule, instrument=instrument, measure=line.measure.id),
        done=f"The rule for “{line.measure.title}” is saved. {_APPLIES}",
        template="attention_rule",
        title=line.measure.title,
        caption=f"Attention rule in {line.measure.instrument.short_title}",
        line=line,
        **_back(access),
    )


@study_view(Permission.SET_UP)
def switch_off(request: HttpRequest, access: Access, instrument: str, name: str) -> HttpResponse:
    measure = _line(access, instrument, name).measure
    left = "It will no longer mark anyone as needing attention."
    if measure.error and measure.better and not measure.rule.is_change:
        error = error_text(measure.error)
        left = f"A change of more than {error}, its measurement error, will still count: that cannot be switched off."
    return setup_page(
        request,
        access,
        SetupForm(request, access.study),
        partial(set_attention_rule, instrument=instrument, measure=measure.id),
        done=f"The rule for “{measure.title}” is switched off. {left}",
        title=f"Switch off the rule for “{measure.title}”?",
        caption=measure.instrument.short_title,
        intro=f"{left} Alert rules are separate, and stay as they are.",
        action="Switch it off",
        **_back(access),
    )


@study_view(Permission.SET_UP)
def put_back(request: HttpRequest, access: Access, instrument: str, name: str) -> HttpResponse:
    leftovers = leftovers_of(access.study, sections_of(access.study))
    if leftover := next((each for each in leftovers if (each.row.instrument, each.name) == (instrument, name)), None):
        key, title = leftover.row.measure, leftover.title
        then = "The instrument’s rule, if it has one, applies in its place."
    else:
        line = _line(access, instrument, name)
        key, title = line.measure.id, line.measure.title
        then = f"The instrument’s rule is: {line.original_text}" if line.original_text else "The instrument sets none."
    return setup_page(
        request,
        access,
        SetupForm(request, access.study),
        partial(put_back_attention_rule, instrument=instrument, measure=key),
        done=f"The study’s own rule for “{title}” is removed. {_APPLIES}",
        title=f"Remove the study’s own rule for “{title}”?",
        intro=then,
        action="Remove the study’s rule",
        **_back(access),
    )


def _line(access: Access, instrument: str, name: str) -> Line:
    lines = (line for each in sections_of(access.study) if each.instrument.key == instrument for line in each.lines)
    if line := next((each for each in lines if each.name == name), None):
        return line
    raise Http404


def _back(access: Access) -> dict[str, Any]:
    url = reverse("coordination:attention_rules", args=[access.study.key])
    return {"cancel": url, "then": lambda: url}
