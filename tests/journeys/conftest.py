"""A real browser on a real server. A page fails its test if it logs an error or calls another origin."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.core.handlers.wsgi import WSGIHandler
from django.core.servers.basehttp import WSGIRequestHandler
from django.db import connections
from playwright.sync_api import expect, sync_playwright

from epro.jobs.embedded import embedded_worker
from tests.services import ROOT

BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
]
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
SCREENSHOTS = os.environ.get("EPRO_SCREENSHOTS") == "1"

expect.set_options(timeout=30_000)  # a busy machine is no failure


@pytest.fixture(scope="session")
def browser():
    """The Chromium named by EPRO_CHROMIUM, or the one on PATH, or else Playwright's own."""
    path = os.environ.get("EPRO_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    # Playwright keeps an event loop in this thread. Django takes that for async code, and gives it new connections.
    connections.close_all()
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        chromium = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield chromium
        chromium.close()
        connections.close_all()


@pytest.fixture
def site(live_server, settings, monkeypatch):
    """The product on the test database, at `site.url`. Static files pass through its own middleware."""
    settings.EPRO_BASE_URL = live_server.url
    monkeypatch.setattr(WSGIRequestHandler, "disable_nagle_algorithm", True)  # or each page waits 40 ms
    live_server.thread.httpd.set_app(WSGIHandler())
    return live_server


@pytest.fixture
def worker(transactional_db):
    """The embedded Celery worker and beat. Heavy jobs stay in this process, which alone knows the test database."""
    with embedded_worker(heavy_in_child=False):
        yield


@pytest.fixture
def open_page(browser):
    """`open_page(url, phone=True, javascript=False)`: a page with cookies of its own, whose paths lead to `url`."""
    contexts, problems = [], []

    def open_page(url, *, phone=False, javascript=True, **options):
        defaults = (PHONE if phone else DESKTOP) | {"locale": "en-GB", "device_scale_factor": 1 + SCREENSHOTS}
        context = browser.new_context(base_url=url, java_script_enabled=javascript, **defaults | options)
        contexts.append(context)
        _watch(context, url, problems)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert not problems, "\n".join(problems)


def _watch(context, origin, problems):
    # A page may rightly answer 404 or 403, which the browser also logs. Its test looks at the status.
    pages = {f"{origin}/favicon.ico"}

    def on_request(request):
        if request.is_navigation_request():
            pages.add(request.url.partition("#")[0])
        if not request.url.startswith((f"{origin}/", "data:", "blob:")):
            problems.append(f"Request to another origin: {request.url}")

    def on_console(message):
        source = message.location["url"].partition("#")[0]
        if message.type == "error" and not (message.text.startswith("Failed to load resource") and source in pages):
            problems.append(f"Console error at {source}: {message.text}")

    context.on("request", on_request)
    context.on("console", on_console)
    context.on("weberror", lambda failure: problems.append(f"Script error: {failure.error}"))


@pytest.fixture
def phone(site, open_page):
    return open_page(site.url, phone=True)


@pytest.fixture
def small(site, browser):
    """The smallest usual phone. Failed requests are expected on it, and an error in a script is not."""
    errors = []
    with browser.new_context(base_url=site.url, **PHONE | {"viewport": {"width": 360, "height": 640}}) as context:
        context.on("weberror", lambda failure: errors.append(failure.error))
        context.on("console", lambda said: errors.append(said.text) if said.type == "error" and said.args else None)
        yield context.new_page()
    assert not errors


@pytest.fixture
def phone_without_javascript(site, open_page):
    return open_page(site.url, phone=True, javascript=False)


@pytest.fixture
def desktop(site, open_page):
    return open_page(site.url)


@pytest.fixture(scope="session")
def axe():
    """`axe(page)` fails on any accessibility violation. The page needs JavaScript."""
    scanner = Axe()

    def axe(page):
        results = scanner.run(page)
        assert results.violations_count == 0, f"{page.url}\n{results.generate_report()}"

    return axe


@pytest.fixture(scope="session")
def screenshot():
    """`screenshot(page, name)` writes docs/images/NAME.png, but only when EPRO_SCREENSHOTS=1."""

    def screenshot(page, name, **options):
        if SCREENSHOTS:
            page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png", **options)

    return screenshot
