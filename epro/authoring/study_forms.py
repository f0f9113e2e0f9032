"""The published questionnaires that a study has: its own, and those of the library that it asks."""

from epro.catalogue.models import Version
from epro.studies.models import Assignment, Study
from epro.studies.setup.study_versions import versions_for


def forms_of(study: Study) -> list[Version]:
    """The study's newest version of each, by title."""
    keys = {
        *study.own_versions.filter(withdrawn=False).values_list("key", flat=True),
        *Assignment.objects.filter(timepoint__study=study).values_list("instrument", flat=True),
        *study.diaries.values_list("instrument", flat=True),
    }
    return sorted(map(versions_for(study.pk), keys), key=lambda version: version.instrument.title.casefold())
