"""A patient's link has nothing to do with sessions, even in a browser where a member of staff is signed in."""

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from epro.studies.participants.links import link_path
from tests import cast


@pytest.fixture
def pages(participant):
    home, pk = link_path(participant), cast.start(participant, "tsqm").pk
    return {home: 200, f"{home}{pk}/question/?id=q1": 200, f"{home}{pk + 1}/": 404}


@pytest.fixture
def staff_browser(signed_in):
    """A browser with a session, a message that is yet to be shown, and a CSRF cookie that Django would replace."""
    browser = signed_in(cast.make_user("someone"))
    browser.post("/accounts/two-factor/off/", {"current": cast.PASSWORD})
    browser.cookies["csrftoken"] = "damaged"
    return browser


def fetched(browser, page):
    with CaptureQueriesContext(connection) as queries:
        reply = browser.get(page)
    return reply, [query["sql"] for query in queries]


def test_a_patient_s_pages_are_the_same_in_any_browser_and_set_no_cookie(pages, staff_browser):
    for page, status in pages.items():
        Client().get(page)  # the first request fills the process's caches
        (plain, plain_queries), (shared, shared_queries) = fetched(Client(), page), fetched(staff_browser, page)
        assert (plain.status_code, shared.text) == (status, plain.text)
        assert (list(plain.cookies), list(shared.cookies)) == ([], [])
        assert len(shared_queries) == len(plain_queries)
        assert not any("django_session" in sql for sql in plain_queries)
    assert "Two-factor sign-in is off" in staff_browser.get("/accounts/").text
