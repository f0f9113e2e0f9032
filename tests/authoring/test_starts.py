"""Starting a draft from a file, a pasted list or a table."""

import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from epro.audit.actors import CONSOLE
from epro.exchange.models import DefinitionUpload
from epro.exchange.tasks import read_definition_upload
from epro.operations.locks import lock_study
from instruments.loader import load_text
from tests import cast
from tests.instruments.formats.redcap.test_reading import zipped
from tests.instruments.formats.test_headed import TABLE
from tests.instruments.formats.test_pasted import DOCUMENT

TWO_FORMS = (Path(__file__).parents[1] / "commands/conversions/rule-on-another-form/dictionary.csv").read_bytes()
HOME = "/studies/knee/questionnaires/"


@pytest.fixture
def study(db):
    return cast.make_study(key="knee")


@pytest.fixture
def coordinator(study, signed_in):
    return signed_in(cast.make_user("coordinator", study, "coordinator"))


def upload(client, content, *lists):
    files = [SimpleUploadedFile(f"{at}.txt", each) for at, each in enumerate([content, *lists])]
    return client.post(f"{HOME}from-file/", {"file": files[0], "lists": files[1:]})


def test_forms_open_under_the_keys_chosen_and_still_read_each_other(coordinator, study):
    page = upload(coordinator, TWO_FORMS).url
    assert "It reads answers from About" in coordinator.get(page).text
    assert coordinator.post(page, {"all": "1", "key_0": "you", "key_1": "drink"}).url == HOME
    draft = study.drafts.get(key="drink")
    assert load_text(draft.source).attributes["sex"].source.form == load_text(study.drafts.get(key="you").source).key
    assert (draft.findings[0]["item"], draft.findings[0]["rank"]) == ("sex", "Changes what a patient is asked")


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"key_0": "a"}, "at least one form"),
        ({"all": "1", "key_0": "a", "key_1": "A"}, "cannot both have the key"),
        ({"all": "1", "key_0": "a", "key_1": "PHQ9"}, "an instrument in the library"),
        ({"all": "1", "key_0": "a", "key_1": ""}, "Give it a key"),
    ],
)
def test_a_bad_choice_opens_nothing(coordinator, study, choice, cause):
    assert cause in coordinator.post(upload(coordinator, TWO_FORMS).url, choice).text
    assert not study.drafts.exists()


def test_a_form_opened_without_the_one_it_reads_says_so_and_is_not_opened_twice(coordinator, study):
    page, choice = upload(coordinator, TWO_FORMS).url, {"open_1": "on", "key_1": "drink"}
    assert "reads from about, which the study does not have yet" in coordinator.post(page, choice, follow=True).text
    assert "the key of another draft" in coordinator.post(page, choice).text
    assert study.drafts.count() == 1


def test_a_zip_is_read_by_a_job_and_only_its_uploader_sees_it(coordinator, study, signed_in):
    page = upload(coordinator, zipped(**{"instrument.csv": TWO_FORMS})).url
    assert "Reading the file" in coordinator.get(page).text
    read_definition_upload(upload_id=str(DefinitionUpload.objects.get().pk))
    assert "Open Drink" in coordinator.get(page).text
    assert signed_in(cast.make_user("colleague", study, "coordinator")).get(page).status_code == 404


def test_answer_lists_are_given_beside_a_questionnaire(coordinator, study):
    form = {
        "resourceType": "Questionnaire",
        "name": "f",
        "item": [{"linkId": "q", "type": "choice", "answerValueSet": "urn:v"}],
    }
    lists = {"resourceType": "ValueSet", "url": "urn:v", "expansion": {"contains": [{"code": "l", "display": "Left"}]}}
    assert "1.txt: It is not FHIR JSON" in upload(coordinator, json.dumps(form).encode(), TWO_FORMS).text
    page = upload(coordinator, json.dumps(form).encode(), json.dumps(lists).encode()).url
    coordinator.post(page, {"open_0": "on", "key_0": "f"})
    assert load_text(study.drafts.get().source).items["q"].options[0].label == "Left"


def test_a_list_is_checked_without_a_draft_and_each_opening_gets_a_free_key(coordinator, study):
    page = coordinator.post(f"{HOME}from-list/", {"questions": DOCUMENT + "7. <b>Bold</b>?", "check": "1"})
    assert ("Several of a list" in page.text, "<b>Bold</b>" in page.text, study.drafts.exists()) == (True, False, False)
    for _ in range(2):
        coordinator.post(f"{HOME}from-list/", {"questions": DOCUMENT})
    assert sorted(load_text(each.source).key for each in study.drafts.all()) == ["knee_follow_up", "knee_follow_up_2"]


def test_a_table_becomes_a_draft_and_is_not_kept(coordinator, study):
    reply = coordinator.post(f"{HOME}from-table/", {"file": SimpleUploadedFile("clinic.csv", TABLE.encode())})
    draft = study.drafts.get()
    assert (reply.url, draft.title, DefinitionUpload.objects.exists()) == (draft.get_absolute_url(), "Clinic", False)
    assert any(each["text"].startswith("Guessed") for each in draft.findings)


def test_a_locked_study_takes_none_of_them_and_keeps_what_was_pasted(coordinator, study):
    lock_study(actor=CONSOLE, study=study, reason="Analysis")
    assert "Do you smoke" in coordinator.post(f"{HOME}from-list/", {"questions": DOCUMENT}).text
    upload(coordinator, TWO_FORMS)
    assert (study.drafts.count(), DefinitionUpload.objects.count()) == (0, 0)
