import pytest
from django.test import Client

from tests import cast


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
