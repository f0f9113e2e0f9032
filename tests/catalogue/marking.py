"""A questionnaire whose question `carer` was answered before anyone marked it as identifying."""

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.responses.entry.corrections import correct_response
from tests import cast

CARER = "{id: carer, label: Carer, text: Who helps you, type: text%s}"
PLAIN, MARKED, DROPPED = CARER % "", CARER % ", identifying: true", ""
FIRST_NAMED, NAMED, REMARK = "Cleo Misheard", "Bob Hidden", "Slept badly"
once_marked = pytest.mark.parametrize("later", [[MARKED], [MARKED, DROPPED]], ids=["marked", "marked, then dropped"])


def publish_versions(*carers):
    for carer in carers:
        items = f"[{{id: remark, text: Anything else, type: text}}, {carer}]"
        publish(actor=CONSOLE, source=f"format: 1\nkey: care\ntitle: Care\nitems: {items}", name="care.yaml")


def answered_before(later):
    """The response, to the first version. It was corrected, so the trail holds two names."""
    publish_versions(PLAIN)
    baseline = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "care"}]}
    person = cast.make_participant(cast.make_study({"key": "care", "timepoints": [baseline]}))
    response = cast.complete(person, "care", {"carer": FIRST_NAMED, "remark": REMARK})
    response = correct_response(actor=CONSOLE, response=response, answers={"carer": NAMED}, reason="Misheard")
    publish_versions(*later)
    return response


def found_in(text):
    return [each for each in (FIRST_NAMED, NAMED, REMARK) if each in text]
