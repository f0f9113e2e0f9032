"""Starting, saving and previewing drafts, through their pages."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from epro.audit.models import Event
from epro.authoring.drafts import start_draft
from epro.operations.locks import lock_study
from instruments import library
from instruments.loader import load_text
from tests import cast

LIST = "/studies/tsqm/questionnaires/"
PAIN = """\
format: 1
key: pain
title: Pain
attributes:
  age: {label: Age, from: {detail: age}}
items:
  - {id: any, text: Any pain?, required: must, options: {1: "Yes", 0: "No"}}
  - {id: worst, text: How bad?, type: rating, min: 0, max: 10, show_if: any = 1}
  - {id: falls, text: Any falls?, type: number, show_if: age >= 65}
scores:
  double: {title: Double, formula: worst * 2, min: 0, max: 20}
"""


@pytest.fixture
def coordinator(client, staff):
    client.force_login(staff.coordinator)
    return client


@pytest.fixture
def draft(study):
    return start_draft(actor=cast.CONSOLE, study=study, source=PAIN)


def save(client, draft, revision=None, **changes):
    address = f"{draft.get_absolute_url()}state/"
    now = client.get(address).json()
    change = {"revision": revision or now["revision"], "outline": now["outline"] | changes}
    return client.post(address, {"change": SimpleUploadedFile("change", json.dumps(change).encode())}).json()


def preview(client, draft, **asked):
    return client.post(f"{draft.get_absolute_url()}preview/", asked, content_type="application/json").json()


def test_blank_drafts_get_keys_of_their_own(coordinator, study):
    for title in ("Qualité de vie", "Qualité de vie", "MIDAS", "ألم"):
        coordinator.post(LIST, {"title": title})

    assert [each.key for each in study.drafts.order_by("pk")] == [
        "qualite_de_vie",
        "qualite_de_vie_2",
        "midas_2",
        "form",
    ]


def test_a_copy_of_a_built_in_keeps_its_rights_and_its_stand_in_marking(coordinator, study):
    coordinator.post(f"{LIST}copy/", {"original": "mtsm", "title": "Our migraine form"})

    copy, original = load_text(study.drafts.get().source), library.load("mtsm")
    assert (copy.key, copy.short_title, copy.wording) == ("our_migraine_form", "Our migraine form", "stand-in")
    assert (copy.rights, list(copy.items)) == (original.rights, list(original.items))


def test_only_the_forms_of_ones_own_studies_can_be_copied(coordinator, study, staff):
    other = cast.make_study(key="other", live=False)
    other.own_versions.create(key="pain", number=1, source=PAIN, digest="pain")
    other.diaries.create(instrument="pain")
    other.pins.create(instrument="pain", version=other.own_versions.get())

    assert b"Select a valid choice" in coordinator.post(f"{LIST}copy/", {"original": "other/pain"}).content
    cast.make_user("coordinator", other, "coordinator")
    coordinator.post(f"{LIST}copy/", {"original": "other/pain"})
    assert study.drafts.get().key == "pain"


def test_editing_a_form_twice_opens_one_draft_of_its_text(coordinator, study):
    first, second = (coordinator.post(f"{LIST}edit/tsqm/").url for _ in range(2))

    assert first == second
    assert coordinator.get(f"{first}download/").content.decode() == library.source("tsqm")
    assert coordinator.post(f"{LIST}edit/midas/").status_code == 404


def test_an_upload_replaces_a_draft_only_when_asked_and_only_if_it_can_be_opened(coordinator, study, draft):
    def upload(source, **more):
        return coordinator.post(f"{LIST}upload/", {"file": SimpleUploadedFile("a.yaml", source.encode()), **more})

    assert b"already has the key pain" in upload(PAIN).content
    assert b"line 2" in upload("key: pain\ntitle: a: b\n", replace="on").content
    assert study.drafts.get() == draft
    upload(PAIN.replace("worst * 2", "wrst"), replace="on")
    faults = coordinator.get(f"{study.drafts.get().get_absolute_url()}state/").json()["faults"]
    assert [each["text"] for each in faults] == ["Nothing in this form has the id “wrst”; did you mean “worst”?"]


def test_a_stale_save_stores_nothing_and_brings_the_newer_draft(coordinator, draft):
    assert save(coordinator, draft, title="First")["saved"]

    reply = save(coordinator, draft, revision=1, title="Second")

    assert ("saved" in reply, reply["revision"], reply["outline"]["title"]) == (False, 2, "First")


def test_a_sitting_is_one_event_and_the_key_stays(coordinator, study, draft):
    for title in ("P", "Pa", "Pai"):
        save(coordinator, draft, title=title, key="other")

    assert Event.objects.filter(action="draft_form.changed").count() == 1
    assert "key: pain\ntitle: Pai\n" in study.drafts.get().source


@pytest.mark.parametrize("items", ["none", [1], [{"text": None}], [{"options": {}}], [{"~": "a", "k" * 2000: "a"}]])
def test_an_outline_that_is_no_definition_is_refused(coordinator, study, draft, items):
    assert "refused" in save(coordinator, draft, items=items)
    assert study.drafts.get().source == PAIN


def test_a_locked_study_takes_no_save(coordinator, study, draft):
    save(coordinator, draft, title="Before")
    lock_study(actor=cast.CONSOLE, study=study, reason="Analysis")

    assert "locked" in save(coordinator, draft, title="After")["refused"]
    assert study.drafts.get().title == "Before"


def test_a_draft_that_changed_is_not_discarded_unseen_and_an_open_window_can_restore_it(coordinator, study, draft):
    address = draft.get_absolute_url()
    save(coordinator, draft, title="Newer")
    outline = coordinator.get(f"{address}state/").json()["outline"]

    assert b"Someone else changed this" in coordinator.post(f"{address}discard/", {"revision": 1}).content
    coordinator.post(f"{address}discard/", {"revision": 2})
    assert coordinator.get(f"{address}state/").json()["gone"]
    change = SimpleUploadedFile("change", json.dumps({"revision": 2, "outline": outline}).encode())
    coordinator.post(f"{LIST}drafts/restore/", {"change": change})
    assert study.drafts.get().title == "Newer"


def test_the_preview_goes_straight_to_any_question_and_says_if_it_would_be_skipped(coordinator, draft):
    skipped = preview(coordinator, draft, show="worst")
    asked = preview(coordinator, draft, show="falls", attributes={"age": "100"})

    assert ("How bad?" in skipped["html"], skipped["skipped"]) == (True, True)
    assert ("Any falls?" in asked["html"], asked["skipped"]) == (True, False)


def test_the_preview_follows_the_logic_and_drops_answers_that_no_longer_fit(coordinator, draft):
    opened = preview(coordinator, draft, location="/question/?id=any", post="any=1", answers={"worst": 11, "gone": 1})
    assert (opened["item"], opened["answers"]) == ("worst", {"any": 1})

    ended = preview(coordinator, draft, location=opened["location"], post="worst=7", answers=opened["answers"])
    assert (ended["location"], ended["scores"][0]["value"]) == ("/review/", "14.0")
    assert preview(coordinator, draft, location="/question/?id=any", post="")["item"] == "any"
