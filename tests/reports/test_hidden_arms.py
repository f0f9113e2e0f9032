"""Follows every link that a clinician is offered, as well as every address that a study's key leads to."""

import re
from html import unescape
from urllib.parse import urldefrag, urljoin

import pytest
from django.urls import NoReverseMatch, get_resolver, reverse

from epro.studies.models import Role
from tests import cast
from tests.reports.groups import answered, phq9, trial
from tests.reports.reading import pdf_pages

ARM = re.compile(r"zebra|quagga|<th[^>]*>\s*(<a[^>]*>)?Arm\b|name=\"arm\"|[?&;]arm=", re.IGNORECASE)


def unlinked(study, participant):
    """What someone could type: each route that takes the study, or the study and a participant."""
    for namespace, (_, resolver) in get_resolver().namespace_dict.items():
        for name in (name for name in resolver.reverse_dict if isinstance(name, str)):
            for arguments in ({"key": study.key}, {"key": study.key, "pk": participant.pk}):
                try:
                    yield reverse(f"{namespace}:{name}", kwargs=arguments)
                except NoReverseMatch:
                    continue


def crawl(client, *starts):
    """By address, the text of each page and PDF. Of the instrument library, only the index: it knows no study."""
    waiting, seen, found = list(starts), set(starts), {}
    while waiting:
        url = waiting.pop()
        response = client.get(url)
        content = b"".join(response.streaming_content) if response.streaming else response.content
        is_pdf = content.startswith(b"%PDF")
        text = " ".join(pdf_pages(content)) if is_pdf else content.decode(errors="replace")
        found[url] = f"{response.headers} {text}"
        links = [response.get("Location", ""), *re.findall(r'<a\b[^>]*\bhref="([^"]*)"', text)]
        for link in {urldefrag(urljoin(url, unescape(link))).url for link in links} - seen:
            # One order or filter of a list is enough, and combining them never ends.
            if re.match(r"/(?!/|instruments/.)", link) and not ("?" in link and "?" in url):
                seen.add(link)
                waiting.append(link)
    return found


@pytest.fixture
def study(db):
    study = trial("phq9", hide_arms=True)
    answered(study, "phq9", phq9(4), phq9(13, q9=1), arm="zebra", name="Test Patient")
    answered(study, "phq9", phq9(8), arm="quagga")
    return study


def test_nothing_that_a_clinician_can_open_reveals_an_arm(study, signed_in):
    participant = study.participants.first()
    client = signed_in(cast.make_user("clinician", study, Role.CLINICIAN))
    pages = crawl(client, "/")
    assert {"/caseload/", "/studies/trial/results/", "/studies/trial/progress/"} <= pages.keys()
    assert "Test Patient" in pages[f"/studies/trial/participants/{participant.pk}/summary.pdf"]
    assert "Baseline: 6.0" in pages["/studies/trial/results/"]  # the two arms together

    pages |= {
        url: client.get(url).content.decode(errors="replace")
        for url in set(unlinked(study, participant)) - pages.keys()
    }
    assert {url: match[0] for url, text in pages.items() if (match := ARM.search(text))} == {}


def test_the_same_search_finds_the_arms_where_they_may_be_seen(study, signed_in):
    client = signed_in(cast.make_user("analyst", study, Role.ANALYST))
    assert ARM.search(client.get("/studies/trial/results/").text)
