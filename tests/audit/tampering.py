"""What the owner of a database can do, and the product cannot."""

from contextlib import contextmanager

from django.db import connection

from epro.audit import guards


def drop_guards(connection=connection):
    with connection.cursor() as cursor:
        for name, (_, table, _) in guards.TRIGGERS[connection.vendor].items():
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}" + f" ON {table}" * (connection.vendor == "postgresql"))


@contextmanager
def unguarded(connection=connection):
    drop_guards(connection)
    try:
        yield
    finally:
        guards.install(connection)
