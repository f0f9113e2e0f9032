"""Publishing and amending in the browser, and what a coordinator is told first."""

import pytest
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.authoring.drafts import start_draft
from epro.authoring.models import Draft
from epro.catalogue.changes_in_words import Line, changes_in_words
from epro.responses.mending.voiding import void_response
from epro.studies.amending.publishing import publish_form
from epro.studies.models import Assignment
from epro.studies.setup.grid import set_diaries
from instruments.loader import load_text
from tests import cast
from tests.authoring.amendments.trial import FORM, NEW, OLD, REWORDED, add_timepoint, asked, issue, make_trial, words

NEXT = "/studies/trial/amendments/next/"
NAPS = FORM[FORM.index("  - id: naps") : FORM.index("scores:")]


def send(desk, path, **fields):
    """Opens a form, and posts it with its hidden fields."""
    form = desk.get(path).context["form"]
    return desk.post(path, {each.name: each.value() for each in form.hidden_fields()} | fields, follow=True)


def publishing(study, source):
    draft = start_draft(actor=CONSOLE, study=study, source=source)
    return f"/studies/{study.key}/questionnaires/drafts/{draft.pk}/publish/"


def test_a_study_with_one_site_is_amended_with_one_confirmation(db, signed_in):
    study = make_trial(sites=(cast.NORTH,))
    person, desk = cast.make_participant(study), signed_in(cast.make_user("coordinator", study, "coordinator"))
    assert "Sleep is in the next amendment" in words(send(desk, publishing(study, REWORDED)))
    assert not Draft.objects.exists()
    send(desk, f"{NEXT}new-timepoint/", name="Week 8", offset=8, unit="weeks", occurrences=1)
    send(desk, f"{NEXT}timepoints/week_8/instruments/", **{"sleep::": "on"})
    send(desk, f"{NEXT}timepoints/week4/", name="Week 4", offset=30, unit="days", occurrences=1)

    review = desk.get(f"{NEXT}issue/")
    for said in (
        f"Sleep, from version 1 to 2 Question quality: wording Was {OLD} Becomes {NEW}",
        "Timepoint Week 8 It is added New After 8 weeks; open for 14 days. It asks: Sleep",
        "When Was After 28 days; open for 14 days Becomes After 30 days; open for 14 days",
        "Would move 1 Would be added 1 Would be removed 0",
    ):
        assert said in words(review)
    assert (len(asked(person)), review.context["form"]["adoption"].value()) == (2, "now")
    assert "Amendment 1 is in force" in words(send(desk, f"{NEXT}issue/", number="1", reason="Clearer", adoption="now"))
    assert asked(person) == {"baseline": (0, "sleep 2"), "week4": (30, "sleep 2"), "week_8": (56, "sleep 2")}
    assert "No change is waiting" in words(desk.post(f"{NEXT}issue/", follow=True))


def test_a_sites_coordinator_is_told_and_adopts(study, north, south, signed_in):
    add_timepoint(study)
    amendment, local = issue(study), signed_in(cast.make_user("local", study, "coordinator", sites=["south"]))
    assert "Amendment 1 is waiting to be adopted" in words(local.get("/studies/trial/worklist/"))
    path = f"/studies/trial/amendments/{amendment.pk}/adopt/"
    assert "N1" not in words(page := local.get(path))
    assert "Would be added 1" in words(page)
    local.post(path, {"sites": ["north", "south"]})
    assert ("week8" in asked(north), "week8" in asked(south)) == (False, True)
    assert "waiting to be adopted" not in words(local.get("/studies/trial/worklist/"))


def test_a_change_made_while_the_review_was_open_is_shown_first(study, desk):
    add_timepoint(study)
    seen = desk.get(f"{NEXT}issue/").context["form"]["seen"].value()
    add_timepoint(study, "week12", 84)
    page = desk.post(f"{NEXT}issue/", {"seen": seen, "number": "1", "reason": "Typed once", "adoption": "now"})
    assert all(each in words(page) for each in ("Read it again", "Week12", "Typed once"))
    assert not study.amendments.exclude(position=None).exists()
    assert "Week12" not in words(desk.post(f"{NEXT}take-out/timepoint/week12/", follow=True))


def test_a_form_that_is_taken_out_is_a_draft_again(study, desk):
    send(desk, publishing(study, REWORDED))
    assert "No change has been gathered" in words(send(desk, f"{NEXT}take-out/form/sleep/"))
    assert Draft.objects.get().source == REWORDED


def test_a_draft_that_was_edited_meanwhile_is_not_published(study, desk):
    path = publishing(study, REWORDED)
    assert "Someone changed the draft" in words(desk.post(path, {"revision": 0}, follow=True))
    assert not study.amendments.exists()


@pytest.mark.parametrize(
    ("old", "new", "said", "count"),
    [
        (NAPS, "", "is removed. Earlier answers stay", 1),
        (NAPS, "  - {id: naps, text: Naps, type: text}\n", "changes from a number to text", 1),
        ("1: Fairly, ", "", "the answer ‘Fairly’ is removed", 2),
        ("2: Well", "2: Not well", "code 2 changes from ‘Well’ to ‘Not well’", 1),
        ("better: higher", "better: lower", "another better end (lower, where it was higher)", 3),
        (
            "sum: [quality]",
            "formula: quality * 2, min: 0, max: 4",
            "another range (0 to 4, where it was 0 to 2) and is worked out in another way. Before:",
            3,
        ),
        ("total:", "rest:", "The score ‘Rest’ is removed", 3),
    ],
    ids=["question", "type", "option", "meaning", "scale", "formula", "score"],
)
def test_what_would_strand_answers_is_explained_with_its_count(study, desk, old, new, said, count):
    given = [{"quality": 1, "naps": 0}, {"quality": 1}, {"quality": 2}, {"quality": 1, "naps": 2}]
    *_, voided = (cast.complete(cast.make_participant(study), "sleep", each) for each in given)
    void_response(actor=CONSOLE, response=voided, reason="A slip")
    path = publishing(study, FORM.replace(old, new))
    [text] = desk.get(path).context["stranded"]
    assert said in text
    assert f"This concerns {count} stored response" in text
    assert "Tick this to go on" in words(send(desk, path))
    assert "is in the next amendment" in words(send(desk, path, understood="on"))


def test_the_warning_stands_next_to_its_acknowledgement(study, north, desk):
    cast.complete(north, "sleep", {"quality": 1})
    path = publishing(study, FORM.replace("1: Fairly, ", ""))
    together = "or is on paper. This concerns 1 stored response. I have read what this means"
    assert together in words(desk.get(path))
    send(desk, path, understood="on")
    assert together in words(desk.get(reverse("authoring:issue_amendment", args=[study.key])))
    assert "or is on paper" in words(desk.get(reverse("authoring:amendment", args=[study.key, issue(study).pk])))


def test_what_is_read_from_another_form_is_called_by_its_title(study, desk):
    reading = "attributes:\n  before: {label: Naps before, from: {form: sleep, item: naps}}\n"
    page = desk.get(publishing(study, FORM + reading))
    assert "“How many naps did you take?” in the latest Sleep" in words(page)


def test_a_question_that_another_form_reads_is_pointed_out(study, desk):
    reading = "attributes:\n  before: {label: Naps before, from: {form: sleep, item: naps}}\n"
    publish_form(actor=CONSOLE, study=study, source=FORM.replace("sleep\ntitle: Sleep", "day\ntitle: Day") + reading)
    set_diaries(actor=CONSOLE, study=study, instruments=["day"])
    assert not study.attributes.exists()
    page = desk.get(publishing(study, FORM.replace(NAPS, "")))
    assert "Day reads “How many naps did you take?” as ‘Naps before’, and this version removes it" in words(page)


def test_the_difference_has_options_rules_scores_and_order():
    moved = FORM.replace(NAPS, "").replace("items:\n", "items:\n" + NAPS)
    changed = moved.replace("2: Well}", "2: Well, 3: Very well}\n    required: must\n    show_if: naps > 0")
    assert changes_in_words(load_text(FORM), load_text(FORM + "# a comment\n")) == []
    assert changes_in_words(load_text(FORM), load_text(changed)) == [
        Line(f"Question quality (‘{OLD}’): answer 3", "", "Very well"),
        Line(f"Question quality (‘{OLD}’): skip rule", "", "Asked only if naps is more than 0."),
        Line(f"Question quality (‘{OLD}’): if left blank", "May be left", "Must be answered"),
        Line("Question naps is moved", "After quality", "First"),
        Line("Score total: range", "0 to 2", "0 to 3"),
    ]


def test_set_up_gives_an_own_form_to_a_role(study, desk):
    path = "/studies/trial/setup/timepoints/week4/instruments/"
    assert "By a clinician" in words(send(desk, path, **{"sleep::": "on", "sleep:by": "clinician"}))
    assert Assignment.objects.get(timepoint__key="week4").completed_by == "clinician"
    assert desk.get(f"{NEXT}timepoints/week4/instruments/").context["form"]["sleep:by"].value() == "clinician"
