import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from fhir.resources.R4B.questionnaire import Questionnaire

from epro.audit.actors import CONSOLE
from epro.catalogue.models import Version
from epro.exchange.tasks import read_definition_upload
from epro.responses.timeline.study_rules import set_attention_rule
from instruments import library
from instruments.attention import Level
from tests import cast
from tests.exchange.definitions.files import ODD, REDCAP, YAML, design, fhir


def upload(client, content):
    return client.post("/definitions/", {"file": SimpleUploadedFile("form.txt", content)}).url


def publish(client, content, key="sleep", *, confirm=False):
    address, choice = upload(client, content), {"publish_0": "on", "key_0": key}
    page = client.post(address, choice)
    return client.post(address, choice | {"confirmed": page.context["confirmed"]}) if confirm else page


def versions(key="sleep"):
    return Version.objects.filter(key=key).count()


@pytest.fixture
def administrator(signed_in):
    return signed_in(cast.make_user("administrator", is_administrator=True))


@pytest.fixture
def giving(administrator):
    publish(administrator, YAML)
    return cast.make_study(design(parts=["nights"]), key="giving")


@pytest.mark.parametrize(
    ("content", "answers"),
    [(fhir(), dict.fromkeys(ODD, "LA2-8")), (REDCAP, {"a": 3, "b": 3}), (YAML, {"a": 3, "b": 3})],
    ids=["fhir", "redcap", "yaml"],
)
def test_an_uploaded_form_works_like_a_built_in_one(administrator, signed_in, content, answers):
    assert publish(administrator, content, "nights").url == "/instruments/nights/"
    study = cast.make_study(design("nights"))
    participant = cast.make_participant(study)

    assert list(cast.scores(cast.complete(participant, "nights", answers)).values()) == [6]
    clinician = signed_in(cast.make_staff(study).clinician)
    assert "Trouble in all" in clinician.get(f"/studies/study/participants/{participant.pk}/summary/").text
    Questionnaire.model_validate_json(clinician.get("/instruments/nights/download/fhir/").content)
    assert "Trouble in all" in clinician.get("/instruments/nights/download/redcap/").text


def test_a_large_file_is_read_by_a_job(administrator):
    address = upload(administrator, fhir() + b" " * 60_000)
    assert "Reading the file" in administrator.get(address).text

    read_definition_upload(upload_id=address.split("/")[-2])
    assert "it asks for a file" in administrator.get(address).text


def test_a_file_that_is_no_questionnaire_is_told_why(administrator):
    page = administrator.get(upload(administrator, b'{"resourceType": "QuestionnaireResponse"}'))
    assert "Give the Questionnaire itself" in page.text


@pytest.mark.parametrize("key", ["phq9", "PHQ9"])
def test_a_built_in_key_is_never_taken(administrator, key):
    assert "built-in instrument" in publish(administrator, YAML, key).text
    assert not Version.objects.filter(key=key).exclude(source=library.source("phq9"))


def test_the_same_key_is_the_next_version_once_that_is_confirmed(administrator, giving):
    revised = YAML.replace(b"total:", b"burden:")
    page = publish(administrator, revised).text
    assert "version 2" in page
    assert str(giving) in page
    assert "no longer has these scores: total" in page
    assert versions() == 1

    publish(administrator, revised, confirm=True)
    assert versions() == 2


def test_the_preview_says_which_attention_rules_come_change_and_go(administrator, giving):
    def with_rules(*rules):
        return YAML + b"attention:\n" + b"".join(b"  - %s\n" % rule for rule in rules)

    first = with_rules(b"{of: total, at_least: 6}", b"{of: a, answers: [3]}")
    assert (
        "It adds an attention rule for ‘Trouble in all’: 6 or more is concerning." in publish(administrator, first).text
    )
    publish(administrator, first, confirm=True)
    assert "attention rule" not in publish(administrator, first.replace(b"And at", b"At")).text

    page = publish(administrator, with_rules(b"{of: total, at_least: 3}")).text
    assert "‘Trouble in all’ changes. It was: 6 or more is concerning. It becomes: 3 or more is concerning." in page
    assert "no longer has an attention rule for ‘How often?’. The rule was: “Often” is concerning." in page
    assert "applies to the responses already stored too" in page


def test_the_preview_says_when_a_studys_own_attention_rule_will_stop_applying(administrator, giving):
    set_attention_rule(actor=CONSOLE, study=giving, instrument="sleep", measure="total", level=Level("over", 3))
    assert "will not apply" not in publish(administrator, YAML.replace(b"And at", b"At")).text
    page = publish(administrator, YAML.replace(b"3: Often", b"5: Often")).text
    assert f"that {giving} set for ‘Trouble in all’ will not apply to new responses, as its scale changes" in page


def test_a_new_version_cannot_break_a_study(administrator, giving):
    giving.alert_rules.create(instrument="sleep", title="Bad nights", when="total > 3")

    assert "gives the part ‘nights’" in publish(administrator, YAML.replace(b"nights:", b"days:")).text
    assert "‘Bad nights’" in publish(administrator, YAML.replace(b"total:", b"burden:")).text
    uncovered = YAML + b"alerts: {danger: {title: Danger, when: a > 0, safety: true}}"
    assert "has a safety alert" in publish(administrator, uncovered, confirm=True).text
    assert versions() == 1


def test_only_an_administrator_publishes(administrator, staff, signed_in):
    address = upload(administrator, YAML)
    coordinator = signed_in(staff.coordinator)

    assert "Upload questionnaires" not in coordinator.get("/instruments/").text
    assert coordinator.post(address, {"publish_0": "on", "key_0": "sleep"}).status_code == 403
    assert versions() == 0
