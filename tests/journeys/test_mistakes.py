from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from tests import cast
from tests.journeys.patient import press
from tests.journeys.staff import sign_in
from tests.responses.mending.conftest import study  # noqa: F401
from tests.responses.mending.papers import exported, keyed, phq


def test_a_paper_in_the_wrong_record_is_put_right(desktop, study, staff, axe):  # noqa: F811
    page = desktop

    def follow(name):
        page.get_by_role("link", name=name).first.click()
        page.wait_for_load_state()

    def check():
        axe(page)
        page.set_viewport_size({"width": 360, "height": 740})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.set_viewport_size({"width": 1280, "height": 800})

    def confirm(button):
        page.get_by_label("Reason").fill("Two papers were mixed up")
        check()
        press(page, button)

    # Given two papers that were each keyed in the other's record
    ann = cast.make_participant(study, "A-1", name="Ann Testpatient")
    bob = cast.make_participant(study, "B-2", name="Bob Testpatient", start_date=timezone.localdate() - timedelta(90))
    keyed(ann, phq(2, q9=1))
    keyed(bob, phq(1))
    page.goto(f"/studies/mood/participants/{ann.pk}/")
    sign_in(page, "coordinator@example.org")

    # When the coordinator swaps them, and confirms a date that is far from its new window
    follow("Put a mistake right")
    follow("Move PHQ-9, Baseline")
    page.get_by_label("Whose answers are they?").fill("b-2")
    press(page, "Show their visits")
    page.get_by_label("swap with what is there").check()
    page.get_by_label("Reason").fill("Two papers were mixed up")
    press(page, "Move the answers to B-2")
    page.locator("[name=confirm]").check()
    confirm("Move the answers to B-2")

    # Then each has their own score, and the safety alert is raised for the right person
    expect(page.get_by_text("They raised a safety alert for B-2")).to_be_visible()
    assert exported(study) == {"A-1": {"baseline": 8}, "B-2": {"baseline": 17}}

    # When they write a note, void the answers and restore them
    follow("Notes")
    page.get_by_label("New note").fill("Rang him about the paper.\nHe prefers mornings.")
    press(page, "Save the note")
    check()
    follow("B-2")
    check()
    follow("Put a mistake right")
    follow("Void PHQ-9, Baseline")
    confirm("Void the answers")
    assert exported(study)["B-2"] == {}
    follow("Put a mistake right")
    check()
    follow("History of PHQ-9, Baseline")
    expect(page.get_by_text("These answers do not count here.")).to_be_visible()
    check()
    page.go_back()
    follow("Restore PHQ-9, Baseline")
    confirm("Restore the answers")

    # And change the code, mark the enrolment as an error, and restore it
    follow("Put a mistake right")
    follow("Change the code")
    page.get_by_label("New code").fill("B-3")
    confirm("Change it")
    follow("Put a mistake right")
    follow("Mark as enrolled in error")
    confirm("Mark as enrolled in error")
    expect(page.get_by_text("A safety alert is still open")).to_be_visible()
    check()
    assert list(exported(study)) == ["A-1"]
    follow("Restore the enrolment")
    confirm("Restore it")

    # Then all is as it was, under the new code
    expect(page.get_by_text("The enrolment of B-3 is restored.")).to_be_visible()
    assert exported(study) == {"A-1": {"baseline": 8}, "B-3": {"baseline": 17}}
