import pytest

from tests import cast


@pytest.fixture
def user(db):
    return cast.make_user("someone")


@pytest.fixture
def administrator(db):
    return cast.make_user("administrator", is_administrator=True)
