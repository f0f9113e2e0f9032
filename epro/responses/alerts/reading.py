"""Who sees which alerts, and what a patient is shown."""

from django.db.models import Exists, OuterRef, Q
from django.utils import translation
from django.utils.translation import gettext

from epro.responses.models import Alert, Response
from epro.responses.models.alert import AlertQuerySet
from epro.studies.language.patient_texts import urgent_help
from epro.studies.models import Membership, Participant, Text
from epro.studies.staff.access import GRANTS, Access, Permission

# An alert calls for contacting the patient, so it is for those who may know who that is.
SEE_ALERTS = Permission.IDENTIFY


def alerts_for(access: Access) -> AlertQuerySet:
    """The alerts within reach: safety alerts first, then the oldest. An analyst has none."""
    alerts = Alert.objects.filter(study=access.study)
    if not access.can(SEE_ALERTS):
        return alerts.none()
    if not access.lists_tests:
        alerts = alerts.filter(participant__is_test=False)
    return alerts if access.site_ids is None else alerts.filter(participant__site__in=access.site_ids)


def open_safety_alerts(user_id: int) -> AlertQuerySet:
    """The open safety alerts in all of a member of staff's studies, in one query."""
    memberships = Membership.objects.filter(
        Q(all_sites=True) | Q(sites=OuterRef("participant__site")),
        user=user_id,
        study=OuterRef("study"),
        role__in=[role for role, permissions in GRANTS.items() if SEE_ALERTS in permissions],
    )
    return Alert.objects.open().filter(Exists(memberships), safety=True, participant__is_test=False)


def safety_help(response: Response) -> Text | None:
    """The site's help text, if this response has ever raised a safety alert. Changing the answer does not hide it."""
    if response.safety_alerted is False or not response.alerts.filter(safety=True).exists():
        return None
    return help_for(response.participant)


def help_for(participant: Participant) -> Text:
    """The site's urgent help, or the product's own words if it has none."""
    if text := urgent_help(participant.site, participant.language):
        return text
    with translation.override(participant.language):
        body = gettext("If you feel unsafe or need help now, call your doctor or your local emergency number.")
    return Text(kind=Text.Kind.URGENT_HELP, language=participant.language, body=body)
