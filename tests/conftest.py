import gc
import os

import pytest
from django.db.backends.base.operations import BaseDatabaseOperations
from django.test import Client

from tests import both_ways, cast
from tests.audit.tampering import unguarded


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """Half as many again as there are cores, since many tests wait for a browser, a server or a restart."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores * 3 // 2, 12)


def pytest_collection_finish():
    """As in the server: the garbage collector need not keep walking all that was imported."""
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(scope="session", autouse=True)
def _flushable_trail():
    """Django empties every table after a transactional test, which the trail's triggers would refuse."""
    flush = BaseDatabaseOperations.execute_sql_flush

    def flush_unguarded(self, statements):
        with unguarded(self.connection):
            flush(self, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", flush_unguarded)
        yield


@pytest.fixture(scope="module", autouse=True)
def _prepared_queries_run_both_ways():
    with both_ways.comparing():
        yield


@pytest.fixture
def study(db):
    """A live TSQM study with the sites `north` and `south`."""
    return cast.make_study("tsqm", sites=(cast.NORTH, cast.SOUTH))


@pytest.fixture
def staff(study):
    return cast.make_staff(study)


@pytest.fixture
def participant(study):
    return cast.make_participant(study, "P-001", name="Test Patient", email="patient@example.org")


@pytest.fixture
def signed_in(db):
    def sign_in(user):
        client = Client()
        client.force_login(user)
        return client

    return sign_in
