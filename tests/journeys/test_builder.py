import re
from dataclasses import replace
from io import BytesIO

import pytest
from PIL import Image
from playwright.sync_api import expect

from epro.authoring.drafts import start_draft
from instruments import library
from instruments.loader import load_text
from instruments.loader.document import Document
from instruments.scoring import score
from tests import cast
from tests.journeys.builder import click, field, open_tab, paste, phone_in, pick, saved, start_blank, type_lines
from tests.journeys.staff import sign_in

SLEEP = """\
format: 1
key: sleep
title: Sleep
items:
  - heading: Nights
    options: {0: Never, 1: Sometimes, 2: Often}
    items:
      - {id: slow, text: Slow to fall asleep?}
      - {id: woke, text: Woke early?}
  - {id: why, type: text, show_if: woke > 0, text: "You said {woke}. Why?"}
scores:
  total: {title: Total, sum: [slow, woke], better: lower}
attention:
  - {of: woke, answers: [2]}
"""


@pytest.fixture
def study(site, browser):
    yield cast.make_study("tsqm", live=False)
    for context in browser.contexts:  # an open builder goes on asking the server, whose database is about to go
        for page in context.pages:
            page.close()


def signed_in(page, study, name="coordinator"):
    user = cast.make_user(name, study, "coordinator")
    page.goto("/")
    sign_in(page, user.email)
    return page


def stored(page, study):
    saved(page)
    return load_text(study.drafts.get().source)


def test_a_form_is_typed_scored_and_tried_on_the_phone(desktop, study, axe, screenshot):
    page, phone = signed_in(desktop, study), phone_in(desktop)

    # When a coordinator types three questions with one set of answers, pressing Enter between them
    start_blank(page, study, "After your operation")
    pick(page, "Answers", "Very dissatisfied")
    field(page, "Question").focus()
    type_lines(page, "How satisfied are you with your knee?", "How satisfied are you with your care?")
    page.keyboard.insert_text("What troubles you most?")

    # And gives the last its own options, and asks it only of the dissatisfied
    pick(page, "Type", "Several answers")
    click(page, "Type other options")
    paste(page, "• Pain\n• Stiffness\n• Something else\n• Nothing\n")
    click(page, "Codes, “please say”")
    field(page, "Please say").nth(2).check()
    field(page, "None of these").nth(3).check()
    axe(page)
    click(page, "Codes, “please say”")
    click(page, "Ask this only if")
    pick(page, "What to look at", "your knee")
    pick(page, "Test", "is at most")
    pick(page, "Answer", "Neither")

    # Then the phone shows it, and says that it would be skipped as things stand
    expect(phone.get_by_role("heading", name="What troubles you most?")).to_be_visible()
    expect(page.get_by_text("a patient would skip this")).to_be_visible()

    # When they add a score, its faults come and go as they type
    open_tab(page, "Scores")
    click(page, "Add a score")
    expect(page.locator(".terms")).to_contain_text("Tick the questions that count.")
    field(page, "Every question").check()
    field(page, "Name of the score").fill("Satisfaction")
    pick(page, "Which is better", "higher")
    click(page, "Add a band")
    page.keyboard.insert_text("Low")
    expect(page.locator(".band-line")).to_contain_text("Give this band a start or an end")
    field(page, "End of band 1").fill("5")
    click(page, "Add a band")
    page.keyboard.insert_text("High")
    axe(page)
    open_tab(page, "Alerts")
    click(page, "Add an alert")
    page.keyboard.insert_text("Unhappy with the result")
    click(page, "Raise it when")
    pick(page, "What to look at", "Satisfaction")
    pick(page, "Test", "is in the band")
    click(page, "Add an attention rule")
    pick(page, "Watch", "your care")
    field(page, "Very dissatisfied").check()
    saved(page)
    axe(page)

    # And answering on the phone runs the rules, the score and the alert
    click(page, "Start again")
    phone.get_by_role("button", name="Start").click()
    phone.get_by_label("Dissatisfied", exact=True).check()
    phone.get_by_role("button", name="Next").click()
    expect(phone.get_by_role("heading", name="your care")).to_be_visible()
    phone.get_by_label("Neither").check()
    expect(page.locator("#results dd")).to_have_text("Low5.02 to 10")
    expect(page.locator("#results")).to_contain_text("Alert: Unhappy with the result")
    phone.get_by_role("button", name="Next").click()
    expect(phone.get_by_role("heading", name="What troubles you most?")).to_be_visible()
    expect(page.get_by_text("a patient would skip this")).to_be_hidden()
    open_tab(page, "Questions")
    click(page, "What troubles you most?")
    axe(page)
    screenshot(page, "builder")

    # Then the draft is a definition that says all this
    form = stored(page, study)
    assert list(form.items) == ["satisfied_knee", "satisfied_care", "troubles_most", "troubles_most_other"]
    assert form.items["troubles_most"].show_if.source == "satisfied_knee <= 3"
    assert [option.exclusive for option in form.items["troubles_most"].options] == [False, False, False, True]
    assert score(form, {"satisfied_knee": 4, "satisfied_care": 2})["satisfaction"][:2] == (6, "high")
    assert form.attention["satisfied_care"].answers == (1,)
    assert "yes_no" not in study.drafts.get().source


def test_each_built_in_form_opens_and_is_saved_with_the_same_meaning(desktop, study):
    page = signed_in(desktop, study)
    for key in library.keys():  # noqa: SIM118
        draft = start_draft(actor=cast.CONSOLE, study=study, source=library.source(key))
        page.goto(draft.get_absolute_url())
        saved(page)
        # The first and last cards of each tab are opened, and each question takes over what its groups gave it.
        page.evaluate("""async () => {
            for (const tab of document.querySelectorAll("[role=tab]")) {
                tab.click();
                for (const end of [0, -1]) [...document.querySelectorAll(".line")].at(end)?.click();
            }
            const { itemsOf, standAlone } = await import("/static/builder/outline.js");
            itemsOf((await import("/static/builder/store.js")).draft.form).forEach(standAlone);
        }""")
        field(page, "Title").fill("Retitled")
        page.keyboard.press("Control+s")
        saved(page)

        draft.refresh_from_db()
        assert meaning(load_text(draft.source).items) == meaning(library.load(key).items)
        after, before = (Document(each, key).data for each in (draft.source, library.source(key)))
        unread = {"items": None, "parts": None}
        assert after | unread == before | unread | {"title": "Retitled"}


def meaning(items):
    return [(replace(item, show_if=None), item.show_if and item.show_if.source) for item in items.values()]


def test_rearranging_keeps_what_rules_and_codes_mean(phone, study, axe, tmp_path):
    page, draft = signed_in(phone, study), start_draft(actor=cast.CONSOLE, study=study, source=SLEEP)
    page.goto(draft.get_absolute_url())

    # A new id and a new code reach every rule and text
    click(page, "Woke early?")
    click(page, "Change them for this question")
    page.get_by_text("Hint, picture, id and more").click()
    field(page, "Id").fill("early")
    field(page, "Id").press("Enter")
    field(page, "Option 3").press("Alt+ArrowUp")
    field(page, "Option 2").fill("Most nights")
    click(page, "Codes, “please say”")
    field(page, "Code").nth(1).fill("5")
    field(page, "Code").nth(1).press("Enter")
    form = stored(page, study)
    assert [(each.code, each.label) for each in form.items["early"].options] == [
        (0, "Never"),
        (5, "Most nights"),
        (2, "Sometimes"),
    ]
    assert [each.label for each in form.items["slow"].options] == ["Never", "Sometimes", "Often"]
    assert (form.items["why"].show_if.source, form.items["why"].text) == ("early > 0", "You said {early}. Why?")
    assert (form.scores["total"].items, form.attention["early"].answers) == (("slow", "early"), (5,))

    # A picture needs its description
    Image.new("RGB", (40, 30), "teal").save(picture := BytesIO(), "PNG")
    field(page, "Picture").set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": b"no picture"})
    expect(page.locator(".refusal")).to_contain_text("This is not a PNG")
    field(page, "Picture").set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": picture.getvalue()})
    expect(page.locator(".opened")).to_contain_text("Describe the picture")
    field(page, "What the picture shows").fill("A clock")
    assert stored(page, study).items["early"].image_description == "A clock"
    axe(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    # Moving a question below one that reads it is a fault, until that is undone
    for _ in range(2):
        field(page, "Question").press("Alt+ArrowDown")
    expect(page.locator(".fault").first).to_contain_text("early")
    page.keyboard.press("Control+z")
    form = stored(page, study)
    assert [(each.id, each.heading) for each in form.items.values()] == [("slow", "Nights"), ("early", ""), ("why", "")]
    assert [each.width for each in form.images.values()] == [40]

    # A rule can read another form's score, which the definition then declares
    click(page, "Ask this only if")
    pick(page, "What to look at", "Effectiveness")
    field(page, "Value").fill("50")
    pick(page, "Which time it was answered", "first")
    form = stored(page, study)
    origin = form.attributes["effectiveness"].source
    assert (origin.form, origin.item, origin.at) == ("tsqm", "effectiveness", "first")
    assert form.items["early"].show_if.source == "effectiveness >= 50"
    click(page, "Remove this condition")
    assert not stored(page, study).attributes


def test_an_option_put_into_a_scale_takes_its_place_and_another_scale_is_pointed_out(desktop, study):
    source = SLEEP.replace("woke > 0", "woke >= 2")
    page, draft = signed_in(desktop, study), start_draft(actor=cast.CONSOLE, study=study, source=source)
    page.goto(draft.get_absolute_url())
    click(page, "Woke early?")
    click(page, "Change them for this question")
    field(page, "Option 1").press("Enter")
    page.keyboard.insert_text("Rarely")
    expect(page.locator(".opened .pip")).to_have_text(["0", "1", "2", "3"])
    form = stored(page, study)
    assert (form.items["why"].show_if.source, form.attention["woke"].answers) == ("woke >= 3", (3,))
    expect(page.locator(".fault")).to_have_count(0)

    pick(page, "Answers", "Very poor")
    expect(page.locator(".fault")).to_contain_text("It took “Often”, and now takes “Fair”, “Good”, “Very good”.")
    click(page, "It is right as it is")
    expect(page.locator(".fault")).to_have_count(0)


def test_two_editors_a_lost_connection_and_an_ended_session_lose_nothing(desktop, small, study):
    one, other = signed_in(desktop, study), signed_in(small, study, "colleague")
    source = SLEEP.replace("text: Woke early?", "text: Woke early?, options: {0: Never, 1: Once, 2: More}")
    address = start_draft(actor=cast.CONSOLE, study=study, source=source).get_absolute_url()
    for page in (one, other):
        page.goto(address)
        click(page, "Woke early?")

    # While one is offline, both change the same question, and each adds an option to it
    other.route("**/state/**", lambda route: route.abort())
    field(other, "Question").fill("Did you wake too soon?")
    field(other, "Option 3").press("Enter")
    other.keyboard.insert_text("Every night")
    field(other, "Question").press("Enter")
    other.keyboard.insert_text("Any naps?")
    click(other, "Ask this only if")
    pick(other, "What to look at", "too soon")
    expect(other.locator("#trouble")).to_contain_text("Your changes are kept in this browser")
    field(one, "Question").fill("Did you wake before dawn?")
    field(one, "Option 3").press("Enter")
    one.keyboard.insert_text("Not sure")
    one.get_by_text("Hint, picture, id and more").click()
    field(one, "Id").fill("dawn")
    field(one, "Id").press("Enter")
    saved(one)

    # The offline editor's session ends, and they come back to the draft later
    other.context.clear_cookies()
    other.unroute("**/state/**")
    other.keyboard.press("Control+s")
    expect(other.locator("#trouble")).to_contain_text("You have been signed out")
    other.on("dialog", lambda dialog: dialog.accept())
    other.reload()
    sign_in(other, "colleague@example.org")

    # Then both have all their work, and the one clash is put to its second author
    expect(other.locator(".clash")).to_contain_text("Did you wake too soon?")
    click(other, "Use mine")
    form = stored(other, study)
    assert form.items["dawn"].text == "Did you wake too soon?"
    added = {each.label: each.code for each in form.items["dawn"].options[3:]}
    assert added == {"Not sure": 3, "Every night": 4}
    assert form.items["naps"].show_if.source == "dawn = 0"

    # And the first editor's undo takes back only their own step
    one.keyboard.press("Control+s")
    expect(one.get_by_role("button", name="Any naps?")).to_be_visible()
    click(one, "Undo")
    form = stored(one, study)
    assert (form.items["woke"].text, form.items["naps"].show_if.source) == ("Did you wake too soon?", "woke = 0")


def outline(words):
    """From "a G(b c!) d": capitals are groups, and ! marks a question whose words were changed."""
    levels = [[]]
    for token in re.findall(r"[A-Z]\(|[a-z]!?|\)", words):
        if token == ")":
            levels.pop()
        elif token[0].isupper():
            levels[-1].append({"~": token[0], "items": (members := [])})
            levels.append(members)
        else:
            levels[-1].append({"~": token[0], "id": token[0], "text": token})
    return {"items": levels[0]}


def test_two_editors_rearrangements_are_both_kept(desktop, study):
    cases = [  # the base, mine, theirs, and both together
        ("a b c d", "b a c d", "a b d c", "b a d c"),
        ("a b", "a x b", "a b y", "a x b y"),
        ("a b c", "a c", "a b! c", "a b! c"),
        ("a b c", "a b! c", "a c", "a b! c"),
        ("a b c", "a c", "c a b", "c a"),
        ("a G(b) c", "a G(b c)", "a G(b) c!", "a G(b c!)"),
        ("a G(b c)", "a G(b x c)", "a b c", "a b x c"),
        ("G(a) H(b)", "G(a H(b))", "G(a) H(b y)", "G(a H(b y))"),
    ]
    signed_in(desktop, study)
    merged = desktop.evaluate(
        """async (cases) => {
            const { merge } = await import("/static/builder/merge.js");
            return cases.map((outlines) => merge(...outlines).form);
        }""",
        [[outline(each) for each in case[:3]] for case in cases],
    )
    assert merged == [outline(case[3]) for case in cases]
