from typing import Any

from django.conf import settings
from django.http import HttpRequest

from epro.demo.staff import ACCOUNTS, PASSWORD


def synthetic(request: HttpRequest) -> dict[str, Any]:
    if not settings.EPRO_DEMO:
        return {"synthetic": False}
    return {"synthetic": True, "demo_accounts": ACCOUNTS.values(), "demo_password": PASSWORD}
