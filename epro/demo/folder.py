"""Keeping made-up data, and accounts whose password is public, away from real data."""

from django.conf import settings
from django.db import connection

from epro.accounts.models import User
from epro.demo.staff import ACCOUNTS, ADMINISTRATOR
from epro.errors import Refused
from epro.studies.models import Study

MARKER_TEXT = "`epro demo` made this folder. Everything in it is synthetic, and its passwords are public.\n"


def claim_folder() -> None:
    """Marks the data folder as the demo's, or refuses having changed nothing. Call it before migrating."""
    if found := _real_data():
        embedded = connection.vendor == "sqlite"
        raise Refused(
            f"{f'The data folder {settings.EPRO_DATA}' if embedded else 'This installation'} holds {found}, so the "
            f"demo has left it alone. Set EPRO_DATA to an empty folder{'' if embedded else ', and unset DATABASE_URL'}."
        )
    settings.EPRO_DEMO_MARKER.write_text(MARKER_TEXT, encoding="utf-8")
    settings.EPRO_DEMO = settings.EPRO_ALLOW_LOOPBACK_LINKS = True


def _real_data() -> str | None:
    marked, tables = settings.EPRO_DEMO_MARKER.exists(), connection.introspection.table_names()
    if Study._meta.db_table in tables and Study.objects.filter(synthetic=False).exists():
        return "a real study"
    if User._meta.db_table in tables and User.objects.exists():
        # The marker vouches for the folder, but DATABASE_URL may name another installation's database.
        ours = marked and User.objects.filter(email=ACCOUNTS[ADMINISTRATOR]).exists()
        return None if ours else "staff accounts of its own"
    if not marked and connection.vendor != "sqlite" and any(settings.EPRO_DATA.glob("epro.sqlite3")):
        return "another database in its data folder"
    return None
