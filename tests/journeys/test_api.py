"""A coordinator makes a token, runs an example from the reference, and revokes the token."""

import json
import os
import subprocess

from playwright.sync_api import expect

from tests import cast
from tests.journeys.patient import press
from tests.journeys.staff import sign_in


def test_from_making_a_token_to_revoking_it(desktop, phone, axe, staff, participant):
    page = desktop
    page.goto("/accounts/")
    sign_in(page, "coordinator@example.org")
    press(page, page.get_by_role("link", name="Make a token"))
    page.get_by_label("Name", exact=True).fill("Nightly scores")
    page.get_by_label("(read)").check()
    page.get_by_label("Current password").fill(cast.PASSWORD)
    axe(page)
    press(page, page.get_by_role("button", name="Make the token"))
    variables = {"TOKEN": page.get_by_label("Token").input_value(), "NO_PROXY": "localhost"}
    axe(page)

    phone.goto("/api/v1/")
    axe(phone)
    assert phone.evaluate("document.documentElement.scrollWidth") <= 360
    example = "\n".join(phone.locator("#variables, #list_participants pre").all_inner_texts())

    def run_example():
        return json.loads(subprocess.run(example, shell=True, env=os.environ | variables, capture_output=True).stdout)

    assert [(each["code"], each["contact"]) for each in run_example()["items"]] == [("P-001", None)]

    page.goto("/accounts/")
    expect(page.get_by_role("main")).to_contain_text("Last used")
    axe(page)
    press(page, page.get_by_role("link", name="Revoke Nightly scores"))
    press(page, page.get_by_role("button", name="Revoke the token"))
    assert run_example()["error"] == "unauthenticated"
