"""The first administrator. The code is printed on the server's console, so a passer-by cannot claim a new site."""

from django.db import transaction
from django.utils.crypto import constant_time_compare, salted_hmac

from epro.accounts.actions import create_user
from epro.accounts.models import User
from epro.audit.actors import CONSOLE
from epro.errors import Refused


def setup_code() -> str | None:
    """The code that makes the first administrator, or None once there is one."""
    if User.objects.filter(is_administrator=True).exists():
        return None
    code = salted_hmac("epro.setup", "first administrator", algorithm="sha256").hexdigest()
    return "-".join(code[start : start + 4] for start in range(0, 16, 4))


@transaction.atomic
def create_first_administrator(*, code: str, email: str, name: str, password: str) -> User:
    expected = setup_code()
    if expected is None or not constant_time_compare(code.strip().lower(), expected):
        raise Refused("That is not the code that the server printed when it started.")
    return create_user(actor=CONSOLE, email=email, name=name, password=password, is_administrator=True)
