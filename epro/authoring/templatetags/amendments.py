from django import template

from epro.studies.models import Amendment, Study
from epro.studies.setup.study_versions import awaiting_adoption
from epro.studies.staff.access import Access, Permission

register = template.Library()


@register.simple_tag
def amendments_waiting(access: Access) -> list[Amendment]:
    """The amendments that this coordinator could adopt. A study that has any is pinned, so others make no query."""
    study = access.study
    if study.follows_uploads or study.locked_at or study.state == Study.State.CLOSED:
        return []
    return awaiting_adoption(study, access.site_ids) if access.can(Permission.COORDINATE) else []
