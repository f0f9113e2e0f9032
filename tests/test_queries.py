import pytest
from django.db import IntegrityError, transaction
from django.forms.models import model_to_dict

from epro.jobs.models import Job
from epro.queries import Prepared, insert, update
from epro.responses.models import Response
from epro.responses.models.response import response_of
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
