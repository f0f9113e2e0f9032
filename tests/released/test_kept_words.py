"""The release's own studies keep their words and their packs, in its data folder and from its backup."""

import pytest
from django.test import Client

from epro.accounts.models import User
from epro.audit.actors import CONSOLE
from epro.catalogue.models import Version
from epro.catalogue.versions import current_version, instrument_keys
from epro.studies.language.wording_choice import wording_for
from epro.studies.models import Participant, Study
from epro.studies.setup.adoption import adopt_version
from epro.studies.setup.instruments_used import versions_used
from epro.studies.setup.study_versions import version_for
from tests import cast
from tests.released.definitions import SOURCES
from tests.released.opening import migrated_folder, restored_backup
from tests.released.test_stored_data import finish_draft, verify_trail


@pytest.fixture(scope="module", params=["folder", "backup"])
def run(request):
    with migrated_folder() if request.param == "folder" else restored_backup("plain.backup") as run:
        yield run


def asked_after_publishing():
    newest = {key: current_version(key).number for key in instrument_keys()}
    used = {(study.key, each.key): each.source for study in Study.objects.all() for each in versions_used(study)}
    return newest, used, set(Version.objects.filter(built_in=False).values_list("key", flat=True))


def test_each_study_asks_the_releases_text_once_the_new_one_is_published(run):
    newest, used, uploaded = run(asked_after_publishing)

    assert (newest["tsqm"], newest["ppmq"], uploaded) == (2, 1, {"carer"})
    assert used.pop(("care", "carer"))
    pairs = [("tsqm", "tsqm"), ("ptss", "ptss"), ("mtbq", "mtbq"), ("care", "phq9")]
    assert {pair: used[pair] for pair in pairs} == {pair: SOURCES[pair[1]] for pair in pairs}


def adopt_and_ask():
    study, client = Study.objects.get(key="tsqm"), Client()
    client.force_login(User.objects.get(email="coordinator@example.org"))
    hub = client.get("/studies/tsqm/setup/").text
    adopt_version(actor=CONSOLE, study=study, instrument="tsqm", number=2)
    adopt_version(actor=CONSOLE, study=Study.objects.get(key="care"), instrument="phq9", number=2)
    found = []
    for each, key, language in [
        (study, "tsqm", "es"),
        (cast.make_study("tsqm", key="new"), "tsqm", "es"),
        (Study.objects.get(key="care"), "phq9", "en"),
    ]:
        version = version_for(each.pk, key)
        wording = wording_for(version, Participant(study=each, language=language))
        found.append((version.number, wording.pack.validated, wording.lack))
    return hub, found, finish_draft()[0], verify_trail()[0]


def test_its_packs_serve_after_adopting_and_in_a_new_study_and_its_draft_is_unmoved(run):
    hub, found, draft_page, verdict = run(adopt_and_ask)

    assert "/studies/tsqm/setup/wording/tsqm/" in hub
    assert found == [(2, True, "")] * 3
    assert "es: Is this medicine giving you any side effects" in draft_page
    assert "The trail is sound" in verdict
