"""Growing the cohort into a registry, by copying its rows in SQL. The copies' audit seals do not verify."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Max, Model

from benchmarks.registry.cohort import SIZE, make_cohort
from epro.studies.models import Contact, Keyword, Participant, Study
from epro.studies.participants.search_terms import keywords

COPIED = """
    studies.Participant studies.Visit responses.Response responses.Score responses.CaseloadEntry
    responses.Alert responses.Notice jobs.Job jobs.Mail outreach.Message outreach.Letter outreach.Call
    audit.Event audit.Detail
"""
_DIGITS = f"CAST(1000000000000000 + id + n * {SIZE} AS text)"
_LINK_ID = f"replace(replace(replace(replace({_DIGITS}, '0', 'a'), '1', 'b'), '8', 'c'), '9', 'd')"  # as in base 32
# The columns that must differ between copies, besides ids. `n` numbers the copy.
DISTINCT = {
    "studies_participant": {"code": f"'R' || (1000000 + id + n * {SIZE})", "link_id": _LINK_ID},
    "jobs_job": {"key": "key || '/' || n"},
    "jobs_mail": {"key": "key || '/' || n"},
    "audit_event": {"chain": "chain || '/' || n", "participant_id": f"participant_id + n * {SIZE}"},
}
SYLLABLES = ("ba", "dé", "fi", "go", "ku", "la", "me", "ni", "pö", "ru", "sa", "te")
FAMILY = ["".join(each).title() + "son" for each in product(SYLLABLES, repeat=3)]
GIVEN = ["".join(each).title() + "lia" for each in product(SYLLABLES[:8], repeat=2)]


def name_of(number: int) -> str:
    """A made-up name. Many share a given or a family name, but no two of the first 110,000 share both."""
    lap, family = divmod(number, len(FAMILY))
    return f"{GIVEN[(lap + family) % len(GIVEN)]} {FAMILY[family]}"


def make_registry(participants: int) -> None:
    study = make_cohort()
    models = [apps.get_model(label) for label in COPIED.split()]
    strides = {model: model.objects.aggregate(last=Max("pk"))["last"] or 0 for model in models}
    postgresql = connection.vendor == "postgresql"
    with connection.constraint_checks_disabled(), transaction.atomic(), connection.cursor() as cursor:
        # Without the checks of foreign keys, and with indexes made afterwards, it takes a fraction of the time.
        cursor.execute("SET LOCAL session_replication_role = replica" if postgresql else "PRAGMA cache_size = -200000")
        indexes = _plain_indexes(cursor, [*models, Keyword])
        for name, _ in indexes:
            cursor.execute(f'DROP INDEX "{name}"')
        for model in models:
            cursor.execute(_copying(model, strides, participants // SIZE - 1))
        _name_everyone(cursor, study)
        for statement in (*(sql for _, sql in indexes), *connection.ops.sequence_reset_sql(no_style(), models)):
            cursor.execute(statement)
    with connection.cursor() as cursor:
        # What PostgreSQL's autovacuum would soon do, and would otherwise do in the middle of a measurement.
        for statement in ("VACUUM ANALYZE", "CHECKPOINT") if postgresql else ("PRAGMA wal_checkpoint(TRUNCATE)",):
            cursor.execute(statement)
    connection.close()


def _plain_indexes(cursor: Any, models: list[type[Model]]) -> list[tuple[str, str]]:
    if connection.vendor == "postgresql":
        cursor.execute("SELECT tablename, indexname, indexdef FROM pg_indexes WHERE indexdef LIKE 'CREATE INDEX%'")
    else:
        cursor.execute("SELECT tbl_name, name, sql FROM sqlite_master WHERE sql LIKE 'CREATE INDEX%'")
    tables = {model._meta.db_table for model in models}
    return [(name, sql) for table, name, sql in cursor.fetchall() if table in tables]


def _copying(model: type[Model], strides: dict[type[Model], int], copies: int) -> str:
    table, values = model._meta.db_table, {}
    for field in model._meta.concrete_fields:
        target: Any = field.related_model or (model if field.primary_key else None)
        values[str(field.column)] = f'"{field.column}"' + (f" + n * {strides[target]}" if target in strides else "")
    values |= DISTINCT.get(table, {})
    # The trail of the study itself is not a participant's, and does not grow with them.
    theirs = {"audit_event": "participant_id IS NOT NULL", "audit_detail": _OF_PARTICIPANTS}.get(table, "TRUE")
    columns = ", ".join(f'"{column}"' for column in values)
    return f"""
        WITH RECURSIVE copies(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < {copies})
        INSERT INTO {table} ({columns}) SELECT {", ".join(values.values())}
        FROM copies CROSS JOIN {table} WHERE {theirs}
    """


_OF_PARTICIPANTS = f"event_id IN (SELECT id FROM audit_event WHERE participant_id <= {SIZE})"


def _name_everyone(cursor: Any, study: Study) -> None:
    people, emails = [], list(Contact.objects.order_by("pk").values_list("email", flat=True))
    for pk, code in Participant.objects.order_by("pk").values_list("pk", "code"):
        email = f"patient{pk}@example.org" if emails[(pk - 1) % SIZE] else ""
        people.append((pk, code, name_of(pk), email, f"07700 900{pk % 1000:03}"))
    for model in (Contact, Keyword):
        cursor.execute(f"DELETE FROM {model._meta.db_table}")
    contacts = ((pk, *details, "", "{}") for pk, _, *details in people)
    _insert(cursor, "studies_contact (participant_id, name, email, phone, address, attributes)", contacts)
    words = ((study.pk, pk, *each) for pk, *texts in people for each in keywords(*texts))
    _insert(cursor, "studies_keyword (study_id, participant_id, word, identifying)", words)


def _insert(cursor: Any, target: str, rows: Iterator[tuple[Any, ...]]) -> None:
    if connection.vendor == "postgresql":
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    else:
        cursor.executemany(f"INSERT INTO {target} VALUES (%s{', %s' * target.count(',')})", rows)
