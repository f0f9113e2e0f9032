"""Drives a patient's pages in a browser, with or without JavaScript, knowing only their public conventions."""

from playwright.sync_api import expect


def forward(page):
    """Presses the first submit button in <main>, and waits for the page that follows."""
    press(page, page.locator("main [type=submit]").first)


def press(page, target):
    """Clicks a locator, or the button with this name, and waits for the page that follows."""
    if isinstance(target, str):
        target = page.get_by_role("button", name=target, exact=True)
    with page.expect_navigation():
        target.click()


def start(page, link):
    """Opens the link, and starts or resumes the first questionnaire that is due."""
    page.goto(link)
    forward(page)


def items_shown(page):
    inputs = page.locator("main .question").locator("input, textarea")
    return list(dict.fromkeys(inputs.evaluate_all("inputs => inputs.map(input => input.name)")))


def give(page, item, value):
    """Enters one answer: a code, a list of codes, a number, an ISO date or text."""
    inputs = page.locator(f'main [name="{item}"]')
    kind = inputs.first.get_attribute("type")
    if kind == "radio":
        page.locator(f'main [name="{item}"][value="{value}"]').check()
    elif kind == "checkbox":
        for box in inputs.all():
            box.set_checked(box.get_attribute("value") in map(str, value))
    else:
        inputs.fill(str(value))


def at_review(page):
    return "/review/" in page.url


def answer(page, answers, *, until=None, on_page=None):
    """Answers from here to the review, or to the page with the item `until`. Returns the items that were put.

    An item with no answer in `answers` is passed as it stands. `on_page(page)` is called on each filled-in page.
    """
    asked = []
    while not at_review(page):
        items = items_shown(page)
        if until in items:
            break
        assert not set(items) & set(asked), f"{items} came up again: {page.locator('main').inner_text()}"
        assert "/question/" in page.url, f"Not a question: {page.locator('main').inner_text()}"
        asked += items
        for item in items:
            if answers.get(item) is not None:
                give(page, item, answers[item])
        if on_page:
            on_page(page)
        forward(page)
        if "notice=blank" in page.url:
            assert any(answers.get(item) is None for item in items), f"The answers to {items} were not taken."
            forward(page)
    return asked


def send(page):
    forward(page)
    expect(page.get_by_role("heading", level=1)).to_contain_text("Thank you")


def complete(page, link, answers, *, on_page=None):
    """From the link to the thanks; with no link, from the page that offers the next one. Returns the items put."""
    if link:
        page.goto(link)
    forward(page)
    asked = answer(page, answers, on_page=on_page)
    send(page)
    return asked
