from typing import Any

from django import template

from epro.coordination.staff_forms.presenters import StaffForm
from epro.coordination.staff_forms.waiting import MOST_COUNTED, own_count, visible_assignments
from epro.responses.entry.agenda import Questionnaire
from epro.studies.schedule.staff_forms import SEE_STAFF_FORMS
from epro.studies.staff.access import Access

register = template.Library()
register.filter("staff_forms_waiting", own_count)


@register.filter
def has_staff_forms(access: Access) -> bool:
    return access.can(SEE_STAFF_FORMS) and bool(visible_assignments(access))


@register.filter
def capped(count: int) -> str:
    return f"{MOST_COUNTED}+" if count > MOST_COUNTED else str(count)


@register.inclusion_tag("coordination/staff_forms/standing.html")
def staff_form(access: Access, questionnaire: Questionnaire) -> dict[str, Any]:
    """A staff form on the participant's record, which has its own links to paper, corrections and history."""
    return {"access": access, "item": StaffForm(access, questionnaire), "on_record": True}
