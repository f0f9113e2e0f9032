"""What would give wrong rows, or lose a write, is refused."""

import sys
import time
from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta

import pytest
from django.db import DatabaseError
from django.db.models import Case, Count, F, Q, When
from django.db.models.functions import Now
from django.utils import timezone

from epro.jobs.models import Job
from epro.queries import CannotPrepare, Prepared, update, update_all

jobs = Job.objects.all()


def unless_empty(kind):
    return jobs.filter(kind=kind) if kind else jobs


FAULTS = {
    "tests the truth of its argument": [
        lambda a: jobs.filter(kind=a) if a else jobs,
        lambda a: jobs.filter(kind=a or "k"),
        lambda a: unless_empty(a),
    ],
    "compares its argument 'a'": [
        lambda a: jobs if a == "all" else jobs.filter(kind=a),
        lambda a: jobs.filter(kind=a) if a != "all" else jobs,
        lambda a: jobs if a in ("all", "any") else jobs.filter(kind=a),
        lambda a: jobs.filter(kind={"old": "new"}.get(a, a)),
        lambda a: jobs.filter(attempts=max(a, 1)),
    ],
    "calculates with its argument 'a'": [
        lambda a: jobs.filter(attempts=a + 1),
        lambda a: jobs.filter(attempts=7 / a),
        lambda a: jobs.filter(attempts=-a),
        lambda a: jobs.filter(kind="job:" + a),
    ],
    "formats its argument 'a'": [
        lambda a: jobs.filter(kind=f"job:{a}"),
        lambda a: jobs.filter(kind=f"{a!r}"),
        lambda a: jobs.filter(kind=str(a)),
        lambda a: jobs.filter(kind="job:%s" % a),  # noqa: UP031
    ],
    "tests its argument 'a' with `is`": [
        lambda a: jobs if a is None else jobs.filter(kind=a),
        lambda a: jobs.filter(kind=a) if a is not None else jobs,
        lambda a: jobs.filter(kind=a, finished_at__isnull=a is True),
    ],
    "tests the type of its argument 'a'": [
        lambda a: jobs.filter(kind=a) if isinstance(a, str) else jobs.filter(pk=a),
        lambda a: jobs.filter(kind__in=a) if isinstance(a, Collection) else jobs.filter(kind=a),
    ],
    "name of a column": [lambda a: jobs.order_by(a), lambda a: jobs.values_list(a)],
    "does not filter by its argument 'a'": [lambda a: jobs.filter(kind="k")],
    "reads the clock": [
        lambda a: jobs.filter(kind=a, created_at__lt=timezone.now() - timedelta(days=1)),
        lambda a: jobs.filter(kind=a, created_at__date=timezone.localdate()),
        lambda a: jobs.filter(kind=a, key=date.today().isoformat()),  # noqa: DTZ011
        lambda a: jobs.filter(kind=a, attempts=datetime.now(UTC).year),
        lambda a: jobs.filter(kind=a, attempts__lt=int(time.time())),
        lambda a: jobs.filter(kind=a)[: 1 + time.gmtime().tm_wday],
    ],
    "runs a query": [lambda a: jobs.filter(kind=a, attempts=Job.objects.count())],
    "models or plain tuples": [
        lambda a: jobs.filter(kind=a).values_list("pk", flat=True),
        lambda a: jobs.filter(kind=a).values_list("pk", named=True),
        lambda a: jobs.filter(kind=a).values("pk"),
    ],
    "prefetch_related": [lambda a: jobs.filter(kind=a).prefetch_related("anything")],
    "extra": [lambda a: jobs.filter(kind=a).extra(select={"one": "1"})],
    "the database 'other'": [lambda a: jobs.filter(kind=a).using("other")],
}


@pytest.mark.parametrize(("fault", "builds"), FAULTS.items(), ids=list(FAULTS))
def test_a_function_whose_sql_could_go_stale_is_refused_on_every_call(db, fault, builds):
    for build in builds:
        query = Prepared(build)
        for argument in ("k", ["j", "k"]):
            with pytest.raises(CannotPrepare, match=f"<lambda> cannot be prepared: .*{fault}"):
                query(argument)
    assert sys.getprofile() is None


def test_the_clock_is_noticed_while_a_test_moves_it(db, time_machine):
    time_machine.move_to(datetime(2030, 1, 1, tzinfo=UTC))
    for build in FAULTS["reads the clock"]:
        with pytest.raises(CannotPrepare, match="reads the clock"):
            Prepared(build)("k")


@pytest.mark.parametrize("arguments", [(None,), (date(2030, 1, 1),), (1.5,), (), ("k", "k")])
def test_a_call_with_unfit_arguments_is_refused(db, arguments):
    with pytest.raises(CannotPrepare, match="<lambda> takes"):
        Prepared(lambda a: jobs.filter(kind=a))(*arguments)


def test_what_the_database_works_out_is_taken(db):
    Job.objects.bulk_create(Job(kind=kind, queue="q", attempts=n) for n, kind in enumerate("aab"))
    numbers = jobs.order_by("attempts").values_list("attempts")
    long_ago = datetime(2000, 1, 1, tzinfo=UTC)
    for build, expected in [
        (lambda a: numbers.filter(Q(kind=a) | Q(queue=a)), [(0,), (1,)]),
        (lambda a: numbers.exclude(kind=a), [(2,)]),
        (lambda a: numbers.filter(kind__startswith=a), [(0,), (1,)]),
        (lambda a: numbers.filter(kind__in=[a, "b"]), [(0,), (1,), (2,)]),
        (lambda a: numbers.filter(kind=a, created_at__range=(long_ago, Now() + timedelta(days=1))), [(0,), (1,)]),
        (lambda a: numbers.order_by(Case(When(kind=a, then=1), default=0), "-attempts"), [(2,), (1,), (0,)]),
        (lambda a: jobs.values_list("queue").annotate(n=Count("pk", filter=Q(kind=a))), [("q", 2)]),
        (lambda a: numbers.filter(kind=a).annotate(n=F("attempts") + 1).values_list("n"), [(1,), (2,)]),
        (lambda a: numbers.filter(kind=a).values_list("queue").distinct(), [("q",), ("q",)]),
    ]:
        assert Prepared(build)("a") == expected


def test_a_helper_that_tells_a_boolean_apart_takes_the_right_branch(db):
    Job.objects.bulk_create(Job(kind="k", queue="q", attempts=n) for n in range(3))

    def tried(times):
        return jobs.filter(attempts__gt=0) if times is True else jobs.filter(attempts=times)

    query = Prepared(lambda times: tried(times))
    assert (len(query(1)), len(query(True))) == (1, 2)


@pytest.mark.parametrize("names", [(), ("error",)])
def test_updating_a_deleted_row_is_refused(db, names):
    job = Job.objects.create(kind="k", queue="q")
    Job.objects.all().delete()
    with pytest.raises(DatabaseError, match=f"jobs.Job {job.pk} was not updated"):
        update(job, *names)


@pytest.mark.parametrize("count", [1, 3])
def test_no_row_is_updated_if_one_of_them_is_deleted(transactional_db, count):
    rows = [Job.objects.create(kind="k", queue="q") for _ in range(count)]
    Job.objects.filter(pk=rows[0].pk).delete()
    with pytest.raises(DatabaseError, match="not in the database"):
        update_all(rows, error="late")
    assert not Job.objects.filter(error="late").exists()


@pytest.mark.parametrize(
    ("build", "argument"),
    [
        (lambda a: jobs.filter(run_after=a), "2026-03-01T09:00:00Z"),
        (lambda a: jobs.filter(run_after__date=a), "2026-3-1"),
        (lambda a: jobs.filter(run_after__year=a), "2026"),
        (lambda a: jobs.annotate(next=F("attempts") + 1).filter(next=a), "3"),
        (lambda a: jobs.filter(payload__name=a), "x"),
        (lambda a: jobs.filter(attempts=a) if type(a) is int else jobs.filter(kind=a), 2),
    ],
)
def test_an_argument_that_django_would_convert_finds_its_row(db, build, argument):
    due = datetime(2026, 3, 1, 9, tzinfo=UTC)
    job = Job.objects.create(kind="k", queue="q", attempts=2, run_after=due, payload={"name": "x"})
    assert Prepared(build)(argument) == [job]


def test_rows_of_two_models_are_not_updated_together(study):
    with pytest.raises(TypeError, match="one model"):
        update_all([Job.objects.create(kind="k", queue="q"), study], kind="other")
