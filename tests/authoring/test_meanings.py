"""Edits that change what a rule or score means."""

import copy

import pytest
from django.urls import reverse

from epro.authoring.builder import state
from epro.authoring.builder.meanings import doubts
from epro.authoring.drafts import accept_meaning, save_draft, start_draft
from epro.coordination.entry.layout import Layout
from epro.coordination.entry.printing import forms_read
from epro.coordination.entry.skips import instructions
from epro.studies.amending.publishing import publish_form
from instruments import library
from tests import cast

HABITS = """\
format: 1
key: habits
title: Habits
items:
  - {id: smoke, text: Smoke?, options: {0: Never, 1: Former, 2: Current}}
  - {id: sleep, text: Sleep?, type: number, unit: hours}
  - {id: years, text: Years?, type: number, show_if: smoke >= 1 and sleep < 6}
scores:
  total: {title: Total, sum: [smoke], bands: {low: {label: Low, at_most: 1}, high: {label: High, over: 1}}}
"""
LATER = """\
format: 1
key: later
title: Later
attributes:
  smoker: {label: Smoker, from: {form: habits, item: smoke, at: latest}}
items:
  - {id: quit, text: Tried to quit?, type: text, show_if: smoker = 2}
"""


@pytest.fixture
def draft(study):
    return start_draft(actor=cast.CONSOLE, study=study, source=HABITS)


def edit(draft, change):
    draft.refresh_from_db()
    change(outline := copy.deepcopy(state.outline(draft)))
    saved = save_draft(actor=cast.CONSOLE, draft=draft, revision=draft.revision, outline=outline)
    return " ".join(each.text for each in doubts(saved))


def options(form):
    return form["items"][0]["options"]


def recode(form):
    for option in options(form):
        option["id"] = str(int(option["id"]) + 1)


def add(place, label):
    return lambda form: options(form).insert(place, {"~": "new", "id": "3", "label": label})


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (recode, "It took “Former”, “Current”, and now takes “Never”, “Former”, “Current”."),
        (add(0, "Once"), "not in the order shown, so this takes “Once”, “Former”, “Current”."),
        (add(1, "Once"), "counts “Never” as 0, “Once” as 3, “Former” as 1, “Current” as 2."),
        (add(3, "Don't know"), "To leave out “Don't know”"),
        (lambda form: form["items"][1].update(unit="days"), "was a number in hours. That is now a number in days."),
        (lambda form: form["items"][1].update(format="hours_minutes", unit=""), "That is now a time in minutes."),
        (lambda form: form["scores"][0].update(mean=form["scores"][0].pop("sum")), "That is now the mean of 1 answer"),
    ],
)
def test_a_changed_meaning_is_pointed_out_until_it_is_undone(draft, change, warning):
    first = state.outline(draft)

    assert warning in edit(draft, change)
    assert warning in edit(draft, lambda form: form.update(title="Retitled"))
    assert edit(draft, lambda form: form.update(first)) == ""


def test_rewording_is_no_change_of_meaning(draft):
    assert edit(draft, lambda form: options(form)[2].update(label="I smoke now")) == ""


@pytest.mark.parametrize("is_published", [False, True])
def test_a_recode_is_pointed_out_for_another_form_until_it_is_accepted(client, staff, study, draft, is_published):
    later = (publish_form if is_published else start_draft)(actor=cast.CONSOLE, study=study, source=LATER)
    warning = "It took “Current”, and now takes “Former”."
    client.force_login(staff.coordinator)

    assert f"in the form “Later”, reads this. The answers to “Smoke?” have changed. {warning}" in edit(draft, recode)
    for each in [draft] if is_published else [draft, later]:
        assert warning in client.get(f"{each.get_absolute_url()}publish/").text

    draft.refresh_from_db()
    accept_meaning(actor=cast.CONSOLE, study=study, change=next(x.change for x in doubts(draft) if warning in x.text))
    assert warning not in client.get(f"{draft.get_absolute_url()}publish/").text


def test_the_library_raises_no_doubts(study):
    drafts = (start_draft(actor=cast.CONSOLE, study=study, source=library.source(key)) for key in library.keys())  # noqa: SIM118
    assert [each for draft in drafts for each in doubts(draft)] == []


def test_paper_gives_another_forms_labels_and_units(study):
    rule = "smoker = 2 and slept < 6"
    source = LATER.replace("smoker = 2", rule).replace(
        "attributes:", "attributes:\n  slept: {label: Slept, from: {form: habits, item: sleep, at: latest}}"
    )
    for each in (HABITS, source):
        later = publish_form(actor=cast.CONSOLE, study=study, source=each).instrument

    layout = Layout(later, (), {}, follow_up=False).among(forms_read(later, study))

    assert "“Smoker” is “Current” and “Slept” is less than “6 hours”" in instructions(layout).before["quit"]


def test_a_studys_own_form_is_marked_where_forms_are_given(client, db):
    study = cast.make_study("tsqm", live=False)
    publish_form(actor=cast.CONSOLE, study=study, source=HABITS)
    client.force_login(cast.make_user("owner", study, "coordinator"))

    page = client.get(reverse("coordination:setup_assignments", args=[study.key, "baseline"])).text

    assert page.count("The study’s own</span> <code>habits</code>") == page.count("The study’s own</span>") == 1
