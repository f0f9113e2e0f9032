"""Finding records by the keys that people type, with an error that helps."""

from epro.errors import Refused
from epro.studies.models import Participant, Study


def study_by_key(key: str) -> Study:
    if study := Study.objects.filter(key=key).first():
        return study
    keys = ", ".join(Study.objects.order_by("key").values_list("key", flat=True))
    known = f"There are: {keys}." if keys else "There are none at all: does EPRO_DATA name the right folder?"
    raise Refused(f"There is no study '{key}'. {known}")


def participant_by_code(study: Study, code: str) -> Participant:
    if participant := study.participants.select_related("site", "arm", "contact").filter(code=code).first():
        return participant
    raise Refused(f"The study '{study.key}' has no participant '{code}'.")
