from playwright.sync_api import expect

from epro.responses.tasks import score_submitted
from epro.studies.participants.links import link_path
from tests import cast
from tests.exchange.definitions.files import ODD, design, fhir
from tests.journeys import patient
from tests.journeys.staff import sign_in


def test_a_fhir_questionnaire_is_uploaded_published_and_answered(desktop, phone, axe):
    user = cast.make_user("administrator", is_administrator=True)
    desktop.goto("/instruments/")
    sign_in(desktop, user.email)

    desktop.get_by_role("link", name="Upload questionnaires").click()
    desktop.set_input_files("[name=file]", {"name": "sleep.json", "mimeType": "application/json", "buffer": fhir()})
    axe(desktop)
    patient.press(desktop, "Read the file")
    expect(desktop.get_by_text("Left out: it asks for a file.")).to_be_visible()
    axe(desktop)
    desktop.get_by_role("link", name="See the questions").click()
    expect(desktop.get_by_text("Not yet published")).to_be_visible()
    axe(desktop)
    desktop.go_back()
    patient.press(desktop, "Publish")
    expect(desktop.get_by_text("Published sleep version 1.")).to_be_visible()
    desktop.get_by_role("link", name="Download the definition").click()
    expect(desktop.get_by_role("link", name="Download for FHIR")).to_be_visible()
    axe(desktop)

    participant = cast.make_participant(cast.make_study(design()))
    assert patient.complete(phone, link_path(participant), dict.fromkeys(ODD, "LA2-8")) == ODD
    response = participant.responses.get()
    score_submitted(response_ids=[response.pk])
    assert cast.scores(response) == {"/total 1": 6}
