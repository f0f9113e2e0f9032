import pytest

from epro.studies.models import Study
from tests import cast


@pytest.fixture
def save(signed_in):
    """`save(study, path, **fields)` posts a fresh set-up form as the study's coordinator."""

    def save(study, path, **fields):
        client = signed_in(cast.make_user("coordinator", study, "coordinator"))
        revision = Study.objects.get(pk=study.pk).revision
        page = client.post(f"/studies/{study.key}/setup/{path}/", {"revision": revision} | fields)
        study.refresh_from_db()
        return page

    return save


@pytest.fixture
def refused(save):
    """The same, for a form that must be refused and leave the study as it was. Returns the reasons."""

    def refused(study, path, **fields):
        before = Study.objects.get(pk=study.pk).revision
        page = save(study, path, **fields)
        assert (page.status_code, study.revision) == (200, before)
        return " ".join(error for errors in page.context["form"].errors.values() for error in errors)

    return refused
