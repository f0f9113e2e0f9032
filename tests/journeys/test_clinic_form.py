"""A unit's own form on a phone, with the script, and typed from paper by keyboard."""

from playwright.sync_api import expect

from epro.studies.participants.links import link_path
from tests import cast
from tests.coordination.entry.typist import visit_url
from tests.journeys.patient import forward, send, start
from tests.journeys.phone import next_button, settle
from tests.journeys.test_paper_entry import sign_in_at
from tests.portal import clinic_form


def given(participant):
    return {key: value for key, value in participant.responses.get().answers.items() if value is not None}


def test_a_patient_answers_every_kind_through_slips_and_a_lost_signal(small, axe):
    page, participant = small, clinic_form.participant(medicines=2000)
    start(page, link_path(participant))

    # A question that must be answered stays, and its box for words opens with its option
    for _ in range(2):
        forward(page)
        expect(page.get_by_text("needs an answer before you can go on")).to_be_visible()
    expect(page.get_by_label("Please say")).to_be_hidden()
    page.get_by_role("radio", name="Something else").tap()
    page.get_by_label("Please say").fill("Carer")
    axe(page)
    forward(page)

    # A slip on "None of these" is undone by unticking it
    sleep, none = page.get_by_label("Poor sleep"), page.get_by_label("None of these")
    sleep.tap()
    none.tap()
    expect(sleep).not_to_be_checked()
    none.tap()
    expect(sleep).to_be_checked()
    forward(page)

    # A search ignores accents, and Enter goes to what it found
    page.get_by_role("searchbox").fill("exol")
    expect(page.get_by_role("status")).to_contain_text("Matches: 2000")
    page.get_by_role("searchbox").fill("ephed")
    page.keyboard.press("Enter")
    page.keyboard.press("Space")
    page.get_by_role("searchbox").fill("")
    expect(page.get_by_role("radio", name="Éphédrine")).to_be_visible()
    forward(page)

    page.get_by_label("Date").fill("2020-03-25")
    forward(page)
    expect(page.get_by_role("link", name="Enter both the date and the time.")).to_be_visible()
    page.get_by_label("Time").fill("14:30")
    axe(page)
    forward(page)

    # Both of a duration's boxes outlast a page that is closed with no signal
    page.route("**/question/*", lambda route: route.abort() if route.request.method == "POST" else route.continue_())
    page.get_by_label("Hours").fill("7")
    page.get_by_label("Minutes").fill("45")
    next_button(page).tap()
    expect(page.get_by_text("Waiting for a connection")).to_be_visible()
    page.reload()
    expect(page.get_by_label("Hours")).to_have_value("7")
    expect(page.get_by_label("Minutes")).to_have_value("45")
    page.unroute("**/question/*")
    settle(page)
    forward(page)

    page.get_by_role("textbox").fill("ana@example.org")
    page.get_by_label("Prefer not to say").tap()
    expect(page.get_by_role("textbox")).to_have_value("")
    forward(page)
    page.get_by_role("textbox").fill("020 7946 0000")
    forward(page)
    expect(page.get_by_role("img", name="A knee")).to_have_js_property("naturalWidth", 600)
    page.get_by_label("Prefer not to say").tap()
    axe(page)
    forward(page)
    send(page)
    assert given(participant) == {
        **{"work": 3, "work_other": "Carer", "troubles": [1], "medicine": 7, "fell": "2020-03-25 14:30"},
        **{"slept": 465, "email_declined": 1, "phone": "020 7946 0000", "knee_declined": 1},
    }


def test_a_typist_passes_over_the_boxes_that_are_not_in_use(desktop, axe):
    page, participant = desktop, clinic_form.participant()
    cast.make_user("coordinator", participant.study, "coordinator")
    sign_in_at(page, visit_url(participant, "clinic"))
    page.locator("[name=completed_on]").fill(participant.today().isoformat())
    page.keyboard.type("\n1\n0\n9\nZedol\n2020-03-25 14:30\n7:45\n\np\n\np\n")
    expect(page.get_by_role("button", name="Save the answers")).to_be_focused()
    axe(page)
    page.keyboard.press("Enter")
    expect(page.get_by_text("was entered from paper")).to_be_visible()
    assert given(participant) == {
        **{"work": 1, "troubles": [0], "medicine": 9, "medicine_other": "Zedol", "fell": "2020-03-25 14:30"},
        **{"slept": 465, "email_declined": 1, "knee_declined": 1},
    }
