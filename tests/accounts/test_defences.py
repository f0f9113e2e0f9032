import pytest
from django.db import connection
from django.http import HttpResponse
from django.test.utils import CaptureQueriesContext

from epro.studies.participants.links import link_path
from epro.web.middleware import behind_proxies


@pytest.mark.parametrize("path", ["/", "/instruments/", "/no-such-page/", "/p/wrong/"])
def test_no_page_is_kept_or_may_run_inline_code(staff, signed_in, path):
    reply = signed_in(staff.clinician).get(path)
    assert "no-store" in reply["Cache-Control"]
    assert "script-src 'self'; style-src 'self';" in reply["Content-Security-Policy"]
    assert "unsafe" not in reply["Content-Security-Policy"]


def test_static_files_may_be_kept(client):
    assert "no-store" not in client.get("/static/epro.css")["Cache-Control"]


@pytest.mark.parametrize(
    ("proxies", "chain", "scheme", "expected"),
    [
        (0, "192.0.2.9", "https", ("127.0.0.1", "http")),
        (1, "192.0.2.9, 192.0.2.1", "https", ("192.0.2.1", "https")),
        (2, "192.0.2.9, 192.0.2.1, 192.0.2.2", "https, http", ("192.0.2.1", "https")),
        (1, "[2001:db8::1]:4000", "https, http", ("2001:db8::1", "http")),
        (1, "192.0.2.1:4000", "", ("192.0.2.1", "https")),
        (2, "192.0.2.9", "https", ("127.0.0.1", "https")),
        (1, "nonsense", "http", ("127.0.0.1", "http")),
    ],
)
def test_only_the_stated_proxies_are_believed(rf, settings, proxies, chain, scheme, expected):
    settings.EPRO_PROXIES, settings.EPRO_BASE_URL = proxies, "https://epro.example.org"
    request = rf.get("/", headers={"X-Forwarded-For": chain, "X-Forwarded-Proto": scheme})
    behind_proxies(lambda _: HttpResponse())(request)
    assert (request.META["REMOTE_ADDR"], request.scheme) == expected


def test_only_wrong_links_are_throttled_and_a_right_one_costs_nothing_more(participant, client):
    assert [client.get(f"/p/wrong{n}/").status_code for n in range(101)] == [404] * 100 + [429]
    assert client.get("/p/wrong/", REMOTE_ADDR="192.0.2.1").status_code == 404
    with CaptureQueriesContext(connection) as queries:
        assert client.get(link_path(participant)).status_code == 200
    assert not [query for query in queries if "tally" in query["sql"] or "session" in query["sql"]]
