"""What a coordinator does in the builder."""

from playwright.sync_api import expect

from tests.journeys.patient import press


def start_blank(page, study, title):
    page.goto(f"/studies/{study.key}/questionnaires/")
    page.get_by_label("Title").fill(title)
    press(page, "Start writing")
    expect(field(page, "Question")).to_be_focused()


def field(page, label):
    return page.locator("#panel").get_by_label(label, exact=True)


def pick(page, label, words):
    """Chooses, in the last list with this label, the first entry that has these words."""
    choices = field(page, label).last
    choices.select_option(choices.locator("option", has_text=words).first.get_attribute("value"))


def click(page, name):
    page.get_by_role("button", name=name).first.click()


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def type_lines(page, *lines):
    for line in lines:
        page.keyboard.insert_text(line)
        page.keyboard.press("Enter")


def paste(page, text):
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, cancelable: true}));
        }""",
        text,
    )


def saved(page):
    expect(page.locator("#saving")).to_have_text("Saved")


def phone_in(page):
    return page.frame_locator("#phone")
