"""Simulated patients, who answer the TSQM over HTTP and keep their own record of what the server acknowledged."""

import http.client
import json
import random
import time
from dataclasses import dataclass, field
from types import SimpleNamespace
from urllib.parse import urlencode

from tests.portal.tab import Tab
from tests.services import HOST

TOP = {f"q{number}": top for number, top in enumerate([7, 7, 7, 1, 5, 5, 5, 5, 7, 7, 7, 5, 5, 7], 1)}
MOST_TRIES = 600


def by_hand(answers):
    """The TSQM's usual formulas, with no help from the engine."""

    def total(first, last):
        return sum(answers[f"q{number}"] for number in range(first, last + 1))

    return {
        "effectiveness": (total(1, 3) - 3) / 18 * 100,
        "side_effects": (total(5, 8) - 4) / 16 * 100 if answers["q4"] else 100,
        "convenience": (total(9, 11) - 3) / 18 * 100,
        "global_satisfaction": (total(12, 14) - 3) / 14 * 100,
    }


@dataclass
class Traffic:
    """What a group of patients met. Each request goes to any of the servers, as through a load balancer."""

    ports: list
    waits: list = field(default_factory=list)
    failures: list = field(default_factory=list)  # a status, or 0 for no reply
    over: bool = False

    def get(self, url, follow):
        return self._send("GET", url)

    def post(self, url, data, follow=False, headers=None):
        return self._send("POST", url, urlencode(data, doseq=True), headers or {})

    def _send(self, method, url, body=None, headers=None):
        """Like the page's script, sends the same thing again until there is a reply that is not a server error."""
        headers = {"Content-Type": "application/x-www-form-urlencoded", **(headers or {})}
        for _ in range(MOST_TRIES):
            assert not self.over
            connection = http.client.HTTPConnection(HOST, random.choice(self.ports), timeout=60)
            began = time.monotonic()
            try:
                connection.request(method, url, body, headers)
                reply = connection.getresponse()
                status, content = reply.status, reply.read()
            except (OSError, http.client.HTTPException):
                status = 0
            finally:
                connection.close()
            if 0 < status < 500:
                assert status in (200, 302), f"{status} for {method} {url}"
                self.waits.append(time.monotonic() - began)
                return SimpleNamespace(content=content, location=reply.getheader("Location"), redirect_chain=[])
            self.failures.append(status)
            time.sleep(0.5)
        raise TimeoutError(f"No reply to {method} {url}")


class Patient:
    def __init__(self, number, code, link):
        self.code, self.link = code, link
        self.chance = random.Random(number)
        self.has_script = number % 2 == 0
        # Some stop part of the way through, so that drafts are checked as well.
        self.stops_at = "q11" if number % 5 == 4 else None
        self.acknowledged = {}
        self.submitted = False

    def answer(self, traffic):
        tab = Tab(self.link, traffic)
        tab.get(traffic.post(tab.action, tab.values).location)
        while "/question/" in tab.url:
            [item] = tab.items
            if item == self.stops_at:
                return
            assert item not in self.acknowledged, f"{self.code} was asked {item} again"
            code = self.chance.randint(0 if item == "q4" else 1, TOP[item])
            data = tab.values | {item: code}
            if self.has_script:
                data |= {".go": "stay", ".ahead": 1, ".age": self.chance.choice([0, 60_000])}
                saved = json.loads(traffic.post(tab.action, data, headers={"X-Enhanced": "1"}).content)
                self.acknowledged[item] = code
                tab.turn_to(saved["next"])
                continue
            onward = traffic.post(tab.action, data).location
            assert "notice" not in onward, onward
            self.acknowledged[item] = code
            tab.get(onward)
        tab.get(traffic.post(tab.action, tab.values).location)
        assert "/review/" not in tab.url
        self.submitted = True
