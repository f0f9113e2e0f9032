"""Opens every page of a locked study, looking for an offer that could only be refused."""

import re
from urllib.parse import urljoin, urlsplit

import pytest
import tinyhtml5
from django.urls import resolve

from epro.audit.actors import CONSOLE
from epro.operations.locks import lock_study
from epro.studies.models import Study
from tests.access.examples import make_examples
from tests.access.table import rows

STILL_POSTED = {
    "accounts/logout/",
    "~/alerts/<pk>/",
    "~/alerts/<pk>/tried/",
    "~/clinic-day/",
    "~/export/",
    "~/participants/<pk>/erase/",
    "~/participants/<pk>/export/",
    "~/participants/<pk>/reminders/stop/",
    "~/participants/<pk>/tablet/stop/",
    "~/questionnaires/published/<instrument>/preview/",
    "~/setup/unlock/",
    "~/validation/",
    "~/validation/<number>/",
}
WITHHELD = re.compile("The study is locked, so (this cannot be|nothing was) changed")


def route_of(path):
    return re.sub(r"<\w+:", "<", resolve(path).route).replace("studies/<key>", "~")


@pytest.fixture
def locked(db, client):
    people, examples = make_examples()
    study = Study.objects.get(key=examples["key"])
    Study.objects.update(asks_birth_date=True)
    lock_study(actor=CONSOLE, study=study, reason="Analysis")
    client.force_login(people["coordinator"])
    return examples


def posts_of(page, path):
    forms = page.findall(".//form[@method='post']")
    targets = [button.get("formaction") or form.get("action", "") for form in forms for button in form.iter("button")]
    return {route_of(urlsplit(urljoin(path, target)).path) for target in targets}


def test_no_page_offers_a_change_or_links_to_one(locked, client):
    pages, found = {}, []
    for row in rows():
        if row.route.startswith("~") and row.route.endswith("/") and row.admits("coordinator", "GET"):
            reply = client.get(path := row.path(locked), {"visit": locked["visit_id"]})
            if reply.status_code in (200, 409) and not reply.streaming and "html" in reply["Content-Type"]:
                pages[row.route] = (path, reply.text)
    withheld = {route for route, (_, text) in pages.items() if WITHHELD.search(text)}
    assert {"~/enrol/", "~/setup/sites/<row_key>/", "~/setup/consent/new/"} <= withheld
    for route, (path, text) in pages.items():
        page = tinyhtml5.parse(text, namespace_html_elements=False)
        addresses = (link.get("href", "") for link in page.iter("a"))
        links = {urlsplit(address).path for address in addresses if address.startswith("/studies/")}
        assert links, route
        found += [f"{route} posts to {target}" for target in posts_of(page, path) - STILL_POSTED]
        if route not in withheld:
            found += [f"{route} links to {target}" for target in set(map(route_of, links)) & withheld]
    assert not found, "\n".join(found)
