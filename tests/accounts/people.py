"""What a member of staff does at the sign-in pages. The codes come from another library's TOTP."""

import base64
import re
import time

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from epro.audit.models import Event
from tests import cast


def code_for(key, ahead=0):
    return TOTP(base64.b32decode(key.replace(" ", "")), 6, SHA1(), 30).generate(time.time() + ahead).decode()


def sign_in(client, user, password=cast.PASSWORD, **extra):
    return client.post("/accounts/login/", {"login": getattr(user, "email", user), "password": password}, **extra)


def is_in(client):
    return client.get("/").status_code == 200


def set_up_two_factor(client):
    """The app's key, and the recovery codes."""
    key = re.search(r'id="key">(.+?)<', client.get("/accounts/two-factor/").text)[1]
    page = client.post("/accounts/two-factor/", {"code": code_for(key)}, follow=True)
    return key, re.findall(r"<li><code>(.+?)<", page.text)


def choose(client, link, password=cast.PASSWORD):
    return client.post(link, {"password": password, "again": password})


def actions_on(user):
    return list(Event.objects.filter(subject=f"user:{user.pk}").order_by("pk").values_list("action", flat=True))
