"""A coordinator tries a draft study with a test participant, and a surgeon completes its staff form."""

from playwright.sync_api import expect

from epro.studies.models import Participant, Role
from tests import cast
from tests.coordination.test_staff_forms import DESIGN
from tests.journeys import patient
from tests.journeys.patient import press
from tests.journeys.staff import sign_in


def test_a_draft_study_is_tried_by_both_roles_and_cleared(desktop, phone, axe):
    study = cast.make_study(DESIGN, live=False)
    coordinator, surgeon = (cast.make_user(role.value, study, role) for role in (Role.COORDINATOR, Role.CLINICIAN))
    desktop.goto("/studies/knee/")
    sign_in(desktop, coordinator.email)
    press(desktop, "Add a test participant")
    press(desktop, desktop.get_by_role("button", name="Bring forward").first)
    axe(desktop)
    press(desktop, desktop.get_by_role("link", name="See their messages"))
    expect(desktop.get_by_role("heading", name="Invitation")).to_be_visible()

    phone.goto("/studies/knee/staff-forms/")
    sign_in(phone, surgeon.email)
    axe(phone)
    press(phone, phone.get_by_role("button", name="Review, TEST-1"))
    expect(phone.get_by_text("This is a test.")).to_be_visible()
    axe(phone)
    patient.answer(phone, {"direction": 1, "degree": 2})
    patient.forward(phone)
    expect(phone.get_by_text("Change in pain for TEST-1 at Review is complete.")).to_be_visible()
    press(phone, phone.get_by_role("link", name="TEST-1", exact=True))
    expect(phone.get_by_text("by Test clinician")).to_be_visible()

    desktop.goto("/studies/knee/")
    press(desktop, desktop.get_by_role("link", name="Clear away test participants"))
    press(desktop, "Clear them away")
    assert not Participant.everyone.exists()
