"""The demo's accounts: one for each role, and a second clinician as the deputy for alerts."""

from functools import cache

from django.contrib.auth.hashers import make_password
from django.db import transaction

from epro.accounts.actions import create_user
from epro.accounts.models import User
from epro.audit.actors import CONSOLE
from epro.studies.models import Role, Study
from epro.studies.staff.members import set_membership

PASSWORD = "synthetic-demo"
ADMINISTRATOR = "administrator"
ACCOUNTS = {role: f"{role}@example.org" for role in (ADMINISTRATOR, *Role.values)}
DEPUTY = "deputy@example.org"


@transaction.atomic
def create_staff() -> None:
    hashed = cache(make_password)  # slow by design, and the password is no secret, so one hash serves all
    for role, email in (ACCOUNTS | {"deputy": DEPUTY}).items():
        if not User.objects.filter(email=email).exists():
            name, is_administrator = f"Demo {role}", role == ADMINISTRATOR
            create_user(actor=CONSOLE, email=email, name=name, password=None, is_administrator=is_administrator)
            User.objects.filter(email=email).update(password=hashed(PASSWORD))


def add_staff_to(study: Study) -> None:
    """Adds the demo's staff. The administrator coordinates too, so the first account tried can open the studies."""
    for role, email in (*ACCOUNTS.items(), (Role.CLINICIAN, DEPUTY)):
        member = Role.COORDINATOR if role == ADMINISTRATOR else Role(role)
        set_membership(actor=CONSOLE, study=study, user=User.objects.get(email=email), role=member)
