import pytest

from tests import cast
from tests.reports.validation.studies import burden_study


@pytest.fixture
def study(db):
    return burden_study()


@pytest.fixture
def analyst(study, signed_in):
    return signed_in(cast.make_user("analyst", study, "analyst"))


@pytest.fixture
def unprinted(monkeypatch):
    """Printing takes longer than all the rest."""
    monkeypatch.setattr("epro.reports.validation.files.pdf_of", lambda *_, **__: b"%PDF")
