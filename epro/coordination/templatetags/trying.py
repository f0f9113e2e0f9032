from django import template

from epro.responses.entry.agenda import Questionnaire
from epro.studies.models import Participant
from epro.studies.staff.access import Access

register = template.Library()


@register.filter
def test_participants(access: Access) -> list[Participant]:
    return list(access.tests().select_related("site", "arm").order_by("pk"))


@register.filter
def any_begun(questionnaires: list[Questionnaire]) -> bool:
    return any(each.response for each in questionnaires)
