import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import current_version, publish
from epro.errors import Refused
from instruments import library
from tests import cast


def test_a_built_in_definition_is_published_once(db):
    assert current_version("tsqm") == current_version("tsqm")
    assert current_version("tsqm").source == library.source("tsqm")


def test_an_unknown_instrument_is_named(db):
    with pytest.raises(Refused, match=r"no instrument 'nope'.*tsqm"):
        current_version("nope")


def test_a_draft_finishes_on_the_version_it_began_with(study, participant):
    cast.start(participant, "tsqm")
    publish(actor=CONSOLE, source=library.source("tsqm") + "\n# revised\n", name="revised.yaml")

    assert cast.complete(participant, "tsqm", cast.TSQM_MIXED).version.number == 1
    assert cast.start(cast.make_participant(study), "tsqm").version.number == 2
