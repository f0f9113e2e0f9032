"""Triggers that make the trail append-only in the database itself."""

from django.db.backends.base.base import BaseDatabaseWrapper

MESSAGE = "The audit trail is append-only"
ONLY_BLANKED = """
    NEW.event_id = OLD.event_id
    AND (NEW."values" = OLD."values" AND NEW.values_salt = OLD.values_salt
        OR NEW."values" = '' AND NEW.values_salt = '')
    AND (NEW.reason = OLD.reason AND NEW.reason_salt = OLD.reason_salt OR NEW.reason = '' AND NEW.reason_salt = '')
"""
PLACE_TAKEN = "SELECT 1 FROM audit_event WHERE id = NEW.id OR chain = NEW.chain AND sequence = NEW.sequence"

# By name: the statement, the table, and when it is refused (always, if empty).
_BOTH = {
    "audit_event_no_update": ("UPDATE", "audit_event", ""),
    "audit_event_no_delete": ("DELETE", "audit_event", ""),
    "audit_detail_no_update": ("UPDATE", "audit_detail", f"NOT ({ONLY_BLANKED})"),
    "audit_detail_no_delete": ("DELETE", "audit_detail", ""),
}
TRIGGERS = {
    "postgresql": _BOTH
    | {
        "audit_event_no_truncate": ("TRUNCATE", "audit_event", ""),
        "audit_detail_no_truncate": ("TRUNCATE", "audit_detail", ""),
    },
    # INSERT OR REPLACE removes the row in its way without firing a delete trigger.
    "sqlite": _BOTH
    | {
        "audit_event_no_replace": ("INSERT", "audit_event", f"EXISTS ({PLACE_TAKEN})"),
        "audit_detail_no_replace": (
            "INSERT",
            "audit_detail",
            "EXISTS (SELECT 1 FROM audit_detail WHERE event_id = NEW.event_id)",
        ),
    },
}


def install(connection: BaseDatabaseWrapper) -> None:
    """Creates the triggers. Run it after every migration, as SQLite drops a table's triggers when it alters it."""
    if not {"audit_event", "audit_detail"} <= set(connection.introspection.table_names()):
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END $$"
            )
            create, refuse = "CREATE OR REPLACE TRIGGER", "EXECUTE FUNCTION audit_refuse()"
        else:
            create, refuse = "CREATE TRIGGER IF NOT EXISTS", f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
        for name, (statement, table, condition) in TRIGGERS[connection.vendor].items():
            each = "STATEMENT" if statement == "TRUNCATE" else "ROW"
            when = f"WHEN ({condition})" if condition else ""
            cursor.execute(f"{create} {name} BEFORE {statement} ON {table} FOR EACH {each} {when} {refuse}")


def missing(connection: BaseDatabaseWrapper) -> list[str]:
    """The names of the triggers that have been dropped or switched off."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')")
        else:
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        return sorted(TRIGGERS[connection.vendor].keys() - {name for (name,) in cursor.fetchall()})
