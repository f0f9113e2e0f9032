from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import transaction

from epro.accounts import actions, two_factor
from epro.accounts.models import User
from epro.accounts.password_links import password_link
from epro.audit.actors import CONSOLE

REASON = "Recovered from the server's console."


class Command(BaseCommand):
    help = "Let a locked-out administrator back in. It removes their second factor, and prints a password link."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email", metavar="EMAIL", help="the address of their account")
        parser.add_argument("--promote", action="store_true", help="make this account an administrator's")

    def handle(self, *, email: str, promote: bool, **_: Any) -> None:
        user = User.objects.filter(email=email.strip().lower()).first()
        if user is None:
            known = ", ".join(User.objects.filter(is_administrator=True).values_list("email", flat=True))
            raise CommandError(f"{email} has no account. Administrators: {known or 'none yet; run `epro serve`'}.")
        if not (user.is_administrator or promote):
            raise CommandError(f"{email} is not an administrator. Add --promote to make them one.")
        with transaction.atomic():
            actions.set_active(actor=CONSOLE, user=user, active=True, reason=REASON)
            actions.set_administrator(actor=CONSOLE, user=user, administrator=True, reason=REASON)
            if two_factor.is_on(user):
                actions.reset_two_factor(actor=CONSOLE, user=user, reason=REASON)
            actions.issue_password_link(actor=CONSOLE, user=user, by_hand=True)
        where = "this link" if settings.EPRO_BASE_URL else "this path at the server's address"
        self.stdout.write(f"Within an hour, open {where} and choose a password:\n{password_link(user)}")
