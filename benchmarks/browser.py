"""Just enough of a browser: one lasting connection to a loopback port, and the time of every request."""

import gzip
import time
from dataclasses import dataclass, field
from http.client import HTTPConnection
from urllib.parse import urlencode

from django.conf import settings
from django.contrib.auth import get_user_model
from django.test import Client

from tests.services import HOST


class Failure(Exception):
    """A reply that the user would not have wanted."""


@dataclass
class Browser:
    port: int
    cookie: str = ""
    milliseconds: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.connection = HTTPConnection(HOST, self.port, timeout=60)

    def get(self, path: str) -> bytes:
        return self._ask("GET", path, None, {})

    def post(self, path: str, form: list[tuple[str, str]]) -> bytes:
        """Posts a form as the patient's script does."""
        headers = {"Content-Type": "application/x-www-form-urlencoded", "X-Enhanced": "1"}
        return self._ask("POST", path, urlencode(form).encode(), headers)

    def close(self) -> None:
        self.connection.close()

    def _ask(self, method: str, path: str, body: bytes | None, headers: dict[str, str]) -> bytes:
        headers |= {"Accept-Encoding": "gzip"} | ({"Cookie": self.cookie} if self.cookie else {})
        start = time.perf_counter()
        self.connection.request(method, path, body, headers)
        reply = self.connection.getresponse()
        content = reply.read()
        self.milliseconds.append(1000 * (time.perf_counter() - start))
        if reply.status != 200:
            raise Failure(f"{method} {path} gave {reply.status}")
        return gzip.decompress(content) if reply.getheader("Content-Encoding") == "gzip" else content


def session_cookie(email: str) -> str:
    """Signs this member of staff in and returns their session's cookie. Run it through `Stack.call`."""
    client = Client()
    client.force_login(get_user_model().objects.get(email=email))
    return f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"
