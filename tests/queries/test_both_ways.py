"""Every prepared query in the product is found and run both ways here. `tests/both_ways.py` compares real rows too."""

import inspect
import re
from importlib import import_module
from typing import get_args

import pytest
from django.db import connection

from epro.jobs.models import Job
from epro.queries import Prepared
from tests.both_ways import require_same_rows
from tests.services import ROOT


def declared():
    """The number of prepared queries in each module's source."""
    counts = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): len(
            re.findall(r"@(?:\w+\.)*Prepared\b|\bPrepared\(", path.read_text(encoding="utf-8"))
        )
        for path in sorted((ROOT / "epro").rglob("*.py"))
    }
    return {module: count for module, count in counts.items() if count and module != "epro.queries.prepared"}


def example(parameter, place):
    kinds = get_args(parameter.annotation)
    value = {int: 101 + place, str: f"text-{place}"}[kinds[0] if kinds else parameter.annotation]
    return [value] if kinds else value


def require_same_statement(query):
    parameters = inspect.signature(query._build, eval_str=True).parameters.values()
    arguments = [example(parameter, place) for place, parameter in enumerate(parameters)]
    sent = []

    def note(execute, sql, values, *rest):
        sent.append((sql.replace("(%s)", "%s"), list(values)))
        return execute(sql, values, *rest)

    with connection.execute_wrapper(note):
        require_same_rows(query(*arguments), query.queryset(*arguments))
    ours, djangos = sent
    assert ours == djangos, f"{query._name} does not send Django's statement"
    plain = tuple(type(each[0] if isinstance(each, list) else each) for each in arguments)
    assert query._is_faithful(tuple(map(type, arguments)), plain), f"{query._name} is always made the usual way"


@pytest.mark.parametrize(("module", "count"), declared().items())
def test_every_prepared_query_sends_the_statement_that_django_would(db, module, count):
    queries = {each for each in vars(import_module(module)).values() if isinstance(each, Prepared)}
    assert len(queries) >= count, "Give each prepared query a name at the top of its module, so that it is found."
    for query in queries:
        require_same_statement(query)


def test_the_search_finds_the_product_s_queries():
    assert {"epro.accounts.backends", "epro.audit.trail"} <= declared().keys()


@pytest.fixture
def drifting(db):
    """A query that reads a value which has changed since it was prepared."""
    current = {"queue": "old"}

    @Prepared
    def find(kind: str):
        return Job.objects.filter(kind=kind, queue=current["queue"])

    find("k")
    current["queue"] = "new"
    return find


def test_another_statement_is_noticed_without_any_rows(drifting):
    with pytest.raises(AssertionError, match="does not send Django's statement"):
        require_same_statement(drifting)


def test_other_rows_are_noticed_in_any_test(drifting):
    Job.objects.create(kind="k", queue="old")
    with pytest.raises(pytest.fail.Exception, match="not Django's"):
        drifting("k")


def test_a_model_that_django_would_build_differently_is_noticed(db, monkeypatch):
    Job.objects.create(kind="k", queue="q")
    build = Job.from_db

    def from_db(*arguments):
        job = build(*arguments)
        job.queue = job.queue.upper()
        return job

    monkeypatch.setattr(Job, "from_db", from_db)
    with pytest.raises(pytest.fail.Exception, match="not Django's"):
        Prepared(lambda kind: Job.objects.filter(kind=kind))("k")
