"""The small script behind the staff's pages, on a page made for the purpose."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.django_db(transaction=True)


def serve(page, *bodies):
    """Each request gets the next body, and then the last one again."""
    waiting = list(bodies)

    def reply(route):
        body = waiting.pop(0) if len(waiting) > 1 else waiting[0]
        route.fulfill(content_type="text/html", body=f'<script src="/static/staff.js" defer></script>{body}')

    page.route("**/example/", reply)
    page.goto("/example/")


def test_copying_and_selecting_all(desktop):
    desktop.context.grant_permissions(["clipboard-read", "clipboard-write"])
    serve(
        desktop,
        '<input id="link" value="a link"><button data-copy="link" hidden>Copy</button>'
        '<input type="checkbox" data-select-all="row">'
        '<input type="checkbox" name="row"><input type="checkbox" name="row">',
    )
    desktop.get_by_role("button", name="Copy").click()
    expect(desktop.get_by_role("button")).to_have_text("Copied")
    assert desktop.evaluate("navigator.clipboard.readText()") == "a link"
    desktop.locator("[data-select-all]").check()
    expect(desktop.locator("[name=row]:checked")).to_have_count(2)
    desktop.locator("[name=row]").first.uncheck()
    expect(desktop.locator("[data-select-all]")).not_to_be_checked()


def test_a_progress_page_follows_the_work_to_its_end(desktop):
    serve(desktop, '<p data-refresh="0.05">1 of 2</p>', '<p data-refresh="0.05">2 of 2</p>', "<h1>Finished</h1>")
    expect(desktop.get_by_role("heading")).to_have_text("Finished")
