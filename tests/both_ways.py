"""Running a prepared query as Django would as well, and comparing the two."""

from contextlib import contextmanager

import pytest
from django.db import connection
from django.db.models import Model

from epro.queries import Prepared


@contextmanager
def comparing():
    """Compares each query the first time that it finds no row, one row and several, which keeps the cost small."""
    call, compared = Prepared.__call__, set()

    def call_and_compare(query, *arguments):
        rows = call(query, *arguments)
        # With several values the call itself went Django's way, and must not use up the comparison.
        prepared = all(isinstance(each, int | str) or len(each) == 1 for each in arguments)
        case = (query, min(len(rows), 2))
        if prepared and case not in compared and _can_ask_again():
            compared.add(case)
            require_same_rows(rows, query.queryset(*arguments))
        return rows

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Prepared, "__call__", call_and_compare)
        yield


def _can_ask_again():
    """Whether a second query would be counted by no test, and find rows that no other connection has changed."""
    in_a_test_s_transaction = any(block._from_testcase for block in connection.atomic_blocks)
    return in_a_test_s_transaction and not (connection.queries_logged or connection.execute_wrappers)


def require_same_rows(rows, queryset):
    ours, djangos = ([repr(_described(row)) for row in each] for each in (rows, queryset))
    if not queryset.ordered or connection.vendor == "postgresql":  # whose two plans may break ties differently
        ours, djangos = sorted(ours), sorted(djangos)
    if ours != djangos:
        # Not an assertion, which a job or a view would catch as its own failure.
        pytest.fail(f"A prepared query's rows are not Django's.\n{queryset.query}\nPrepared: {ours}\nDjango: {djangos}")


def _described(row, above=()):
    if not isinstance(row, Model):
        return row
    if any(row is each for each in above):
        return "the row that leads here"
    values = sorted((name, value) for name, value in vars(row).items() if name != "_state")
    related = [(name, _described(other, (*above, row))) for name, other in sorted(row._state.fields_cache.items())]
    return type(row), row._state.adding, row._state.db, values, related
