"""A participant who is asked the questionnaire of typed answers."""

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from tests import cast
from tests.instruments.night import SOURCE
from tests.portal.every_type import study_of


def participant(language="en"):
    publish(actor=CONSOLE, source=SOURCE, name="night.yaml")
    if language != "en":
        cast.make_pack("night", language, words={"items.steps.unit": "Schritte"} if language == "de" else {})
    return cast.make_participant(study_of("night"), language=language)
