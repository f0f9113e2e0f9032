"""Touching a patient's page, and seeing what it keeps."""


def option(page, code, item=None):
    return page.locator(f".option:has([value='{code}']{f'[name={item}]' if item else ''})")


def next_button(page):
    return page.get_by_role("button", name="Next", exact=True)


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def tap_and_save(page, code):
    """Taps an option, and waits until the page has taken in the reply."""
    with page.expect_response("**/question/*"):
        option(page, code).tap()
    settle(page)


def settle(page):
    page.evaluate("queue")


def enlarge_text(page):
    """As a browser set to 200% text, which media queries follow too."""
    page.context.new_cdp_session(page).send("Page.setFontSizes", {"fontSizes": {"standard": 32, "fixed": 26}})


def on_device(page):
    return page.evaluate("JSON.stringify({...localStorage, ...sessionStorage})")
