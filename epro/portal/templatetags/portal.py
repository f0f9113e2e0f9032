"""What pages show of consent, and of the other ways to answer."""

from typing import Any

from django import template

from epro.audit.models import Event
from epro.portal.entrance.birth_date_check import blocked_until
from epro.portal.entrance.handovers import handovers_of
from epro.portal.entrance.patient_access import assistable
from epro.portal.home.consent_information import blocks
from epro.responses.entry.agenda import Questionnaire
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.consent import needs_consent, text_to_show

register = template.Library()
register.simple_tag(blocked_until, name="link_blocked_until")


@register.inclusion_tag("portal/information.html")
def information(body: str, language: str) -> dict[str, Any]:
    return {"blocks": blocks(body), "code": language}


@register.simple_tag
def consent_of(participant: Participant) -> dict[str, Any]:
    needed = needs_consent(participant)
    decisions = Event.objects.filter(chain=participant.place.chain, action__in=["consent.given", "consent.declined"])
    last = decisions.order_by("sequence").last() if needed else None
    return {
        "needed": needed,
        "unreadable": needed and text_to_show(participant) is None,
        "declined_at": last.at if last and last.action == "consent.declined" else None,
        "given": list(participant.consents.select_related("version", "recorded_by").order_by("-version__number")),
        "published": participant.study.consent_versions.exists(),
    }


@register.simple_tag
def assistance_at(visit: Visit, questionnaires: list[Questionnaire]) -> dict[str, bool]:
    waiting, participant = assistable(visit, questionnaires), visit.participant
    live, today = participant.study_state == Study.State.LIVE, participant.today()
    tablet = any(each.is_answerable(today) and (live or each.response) for each in waiting)
    on_tablet = tablet and handovers_of(participant).filter(visit=visit).exists()
    return {"by_staff": bool(waiting), "tablet": tablet, "on_tablet": on_tablet}
