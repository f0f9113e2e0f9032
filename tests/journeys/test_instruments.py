from playwright.sync_api import expect

from tests import cast
from tests.journeys.staff import sign_in


def test_a_member_of_staff_looks_up_a_scoring_rule(desktop, axe):
    user = cast.make_user("clinician")
    desktop.goto("/instruments/")
    sign_in(desktop, user.email)
    expect(desktop.get_by_role("heading", name="Instruments")).to_be_visible()
    axe(desktop)

    desktop.get_by_role("link", name="TSQM", exact=True).click()
    expect(desktop.get_by_text("The score is 100 if q4 is “No”.")).to_be_visible()
    axe(desktop)

    desktop.set_viewport_size({"width": 320, "height": 640})
    assert desktop.evaluate("document.documentElement.scrollWidth") == 320
