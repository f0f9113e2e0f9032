"""The compose file's own commands and environment as plain processes, and a client that stands where its proxy does."""

import http.client
import re
import shlex
from contextlib import closing
from http.cookies import SimpleCookie
from types import SimpleNamespace
from urllib.parse import urlencode, urljoin, urlsplit

import yaml

from tests.operations.processes.watching import probed
from tests.services import HOST, ROOT

SITE = "epro.example.org"
METRICS_TOKEN = "a-token-for-metrics"
VARIABLE = re.compile(r"\$\{(\w+)(?::([?-])([^}]*))?\}")


class Stack:
    def __init__(self, folder, given, places):
        """`given` fills in .env.example. `places` replaces the containers' addresses."""
        example = dict(re.findall(r"^(\w+)=(.*)$", (ROOT / ".env.example").read_text(), re.MULTILINE))
        text, values = (ROOT / "docker-compose.yml").read_text(), example | given
        assert {name for name, *_ in VARIABLE.findall(text)} == example.keys()
        assert all(values[name] for name, kind, _ in VARIABLE.findall(text) if kind == "?")
        text = VARIABLE.sub(lambda found: values[found[1]] or found[3] or '""', text)
        for old, new in places.items():
            assert old in text
            text = text.replace(old, new)
        self.services = {name: each for name, each in yaml.safe_load(text)["services"].items() if "build" in each}
        self.folder = folder

    def epro(self, name):
        return probed(self.folder, **self.services[name]["environment"])

    def arguments(self, name):
        program, *arguments = shlex.split(self.services[name]["command"])
        assert program == "epro"
        return arguments


class Visitor:
    """As much of Django's test client as a `Tab` needs, over HTTP."""

    def __init__(self, port):
        self.port, self.cookies = port, SimpleCookie()

    def get(self, url, **_):
        return self._send("GET", url, None, [])

    def post(self, url, data, **_):
        if "csrftoken" in self.cookies:
            data = data | {"csrfmiddlewaretoken": self.cookies["csrftoken"].value}
        return self._send("POST", url, urlencode(data, doseq=True), [])

    def _send(self, method, url, body, chain):
        headers = {
            "Host": SITE,
            "Authorization": f"Bearer {METRICS_TOKEN}",
            "Origin": f"https://{SITE}",
            "X-Forwarded-Proto": "https",
            "Content-Type": "application/x-www-form-urlencoded",
            "Cookie": "; ".join(f"{name}={each.coded_value}" for name, each in self.cookies.items()),
        }
        with closing(http.client.HTTPConnection(HOST, self.port, timeout=60)) as connection:
            connection.request(method, urlsplit(url)._replace(fragment="").geturl(), body, headers)
            reply = connection.getresponse()
            content = reply.read()
        for cookie in reply.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        if "Location" in reply.headers:
            onward = urljoin(url, reply.headers["Location"])
            return self._send("GET", onward, None, [*chain, (onward, reply.status)])
        return SimpleNamespace(status_code=reply.status, content=content, redirect_chain=chain)
