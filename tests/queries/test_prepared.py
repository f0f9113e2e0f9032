from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest
from django.db import IntegrityError, OperationalError, connection, connections, transaction
from django.forms.models import model_to_dict

from epro.jobs.models import Job
from epro.queries import Prepared, attach, execute, insert, insert_all, update, update_all
from epro.responses.entry.loading import response_by_link, response_of
from epro.responses.models import Response, Score
from epro.studies.participants.links import token_for
from tests import cast


def test_a_prepared_query_gives_what_django_gives(db):
    study = cast.make_study()
    for code in ("A", "B"):
        participant = cast.make_participant(study, code)
        pk = cast.complete(participant, "tsqm", cast.TSQM_MIXED).pk
        found, expected = response_of(participant, pk), Response.objects.get(pk=pk)
        assert model_to_dict(found) == model_to_dict(expected)
        assert model_to_dict(found.visit) == model_to_dict(expected.visit)
        assert (found.pack, found.version.source) == (None, expected.version.source)
    assert response_of(study.participants.get(code="A"), pk) is None
    assert response_of(participant, 10**30) is None


def test_a_response_comes_with_its_participant_only_for_their_own_link(db):
    study = cast.make_study()
    mine, other = (cast.make_participant(study, name=name) for name in ("Mine", "Other"))
    pk = cast.start(mine, "tsqm").pk
    found = response_by_link(token_for(mine), pk)
    for loaded, expected in [(found.participant, mine), (found.participant.study, study)]:
        assert model_to_dict(loaded) == model_to_dict(type(expected).objects.get(pk=expected.pk))
    assert (found.participant.contact.name, found.safety_alerted, found._state.adding) == ("Mine", False, False)
    assert not any(response_by_link(token, pk) for token in (token_for(other), "é" * 40, ""))


def test_a_collection_may_hold_any_number_of_values(db):
    Job.objects.bulk_create(Job(kind=kind, queue="q") for kind in "abc")

    @Prepared
    def find(kinds, queue):
        return Job.objects.filter(kind__in=kinds, queue=queue).order_by("kind").values_list("kind")

    assert [find(kinds, "q") for kinds in ([], {"b"}, ["c", "a"])] == [[], [("b",)], [("a",), ("c",)]]


def test_attached_rows_are_read_without_a_query(db, django_assert_num_queries):
    study = cast.make_study()
    scored = cast.complete(cast.make_participant(study), "tsqm", cast.TSQM_MIXED)
    draft = cast.start(cast.make_participant(study), "tsqm")
    attach([draft, scored], "scores", list(Score.objects.all()))
    with django_assert_num_queries(0):
        assert [score.response for score in scored.scores.all()] == [scored] * 4
        assert not draft.scores.all()


@pytest.mark.parametrize("count", [0, 1, 3, 30])
def test_any_number_of_rows_are_inserted_and_updated(db, count):
    Job.objects.create(kind="other", queue="q")
    insert_all([Job(kind="k", queue="q", attempts=number) for number in range(count)])
    update_all(list(Job.objects.filter(kind="k")), error="100%s")
    assert sorted(Job.objects.filter(error="100%s").values_list("attempts", flat=True)) == list(range(count))


def test_a_request_s_first_read_outlives_a_dropped_connection_but_a_transaction_does_not(transactional_db):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has no connection to drop")

    def drop():
        ((pid,),) = execute("SELECT pg_backend_pid()", [])
        other = connections.create_connection("default")
        other.cursor().execute("SELECT pg_terminate_backend(%s, 5000)", [pid])
        other.close()

    drop()
    connection.close_if_unusable_or_obsolete()  # as when a request starts
    assert execute("SELECT 1 + %s", [1]) == [(2,)]
    with pytest.raises(OperationalError), transaction.atomic():  # noqa: PT012
        drop()
        execute("SELECT 1 + %s", [1])


def test_arguments_go_to_their_places_and_stay_text(db):
    Job.objects.bulk_create(Job(kind=kind, queue="q", attempts=n) for n, kind in enumerate(["a", "'%s--", "'%s--"]))

    @Prepared
    def find(attempts, kind):
        return Job.objects.filter(kind=kind, state="due").filter(attempts__gte=attempts).values_list("attempts", "kind")

    assert find(2, "'%s--") == [(2, "'%s--")]
    assert find(0, "a") == [(0, "a")]


def test_a_row_is_inserted_once_and_updated_in_the_named_fields_only(db):
    job = Job(kind="k", key="1", queue="q", payload={"n": [1, None]})
    assert insert(job, unless_taken=("kind", "key"))
    assert not insert(Job(kind="k", key="1", queue="other"), unless_taken=("kind", "key"))
    with pytest.raises(IntegrityError), transaction.atomic():
        insert(Job(kind="k", key="1", queue="other"))
    job.result, job.error = {"é": 0.5}, "not named"
    update(job, "result")
    assert model_to_dict(Job.objects.get()) == model_to_dict(job) | {"error": ""}


def test_a_lock_outside_a_transaction_is_refused(transactional_db):
    participant = cast.make_participant(cast.make_study())
    with transaction.atomic():
        assert participant.locked() == participant
    with pytest.raises(transaction.TransactionManagementError):
        participant.locked()


def test_sqlite_s_writers_pass_their_turn_on_however_a_transaction_ends(transactional_db):
    def write(ending):
        with closing(connection), suppress(IntegrityError, ZeroDivisionError), transaction.atomic():
            Job.objects.create(kind=ending, queue="q")
            if ending == "rolled back":
                raise ZeroDivisionError
            if ending == "refused at commit":
                Score.objects.create(response_id=10**9, key="k")
            if ending == "closed":
                connection.close()

    with ThreadPoolExecutor(4) as writers:
        list(writers.map(write, ["rolled back", "refused at commit", "closed", "committed"] * 3))
    assert list(Job.objects.values_list("kind", flat=True)) == ["committed"] * 3
