"""A study's sites, with their words to patients and who hears of alerts."""

from collections.abc import Mapping
from functools import cache
from zoneinfo import available_timezones

from epro.accounts.models import User
from epro.audit.actors import Actor
from epro.errors import Refused
from epro.studies.language.patient_texts import set_text
from epro.studies.models import Participant, Study, Text
from epro.studies.participants.trying import make_way
from epro.studies.setup.changes import discard, editing, find, find_or_new, store
from epro.studies.setup.settling import adopted_everywhere, settle
from epro.studies.staff.members import clinicians_at
from epro.studies.tasks import review_study

MAX_STEPS = 5000


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"Factory", "localtime"})


def save_site(
    *,
    actor: Actor,
    study: Study,
    key: str,
    new: bool,
    name: str,
    time_zone: str,
    contact: str = "",
    alert_recipient: User | None = None,
    alert_deputy: User | None = None,
    alert_steps: str | None = None,
    texts: Mapping[tuple[Text.Kind, str], str] | None = None,
    revision: int | None = None,
) -> None:
    """Saves a site and its `texts`, by kind and language. An empty text is removed, and one left out stays as it is.

    So do `alert_steps`, which staff read on a safety alert's page.
    """
    with editing(actor, study, revision) as study:
        site = find_or_new(study.sites.all(), study, key, new=new)
        if time_zone not in time_zones():
            raise Refused(f"'{time_zone}' is not a time zone. Use a name such as Europe/London.")
        for user in (alert_recipient, alert_deputy):
            if user and user not in clinicians_at(study, None if new else site):
                raise Refused(f"{user} is not a clinician who covers this site, so cannot be sent its alerts.")
        if alert_deputy and alert_deputy == alert_recipient:
            raise Refused("The deputy must be someone other than the recipient.")
        if not new and time_zone != site.time_zone:
            review_study(study, site.pk)
        alerted: dict[str, object] = {"alert_recipient": alert_recipient, "alert_deputy": alert_deputy}
        if alert_steps is not None:
            if len(alert_steps) > MAX_STEPS:
                raise Refused(f"The steps can be at most {MAX_STEPS:,} characters long.")
            alerted["alert_steps"] = alert_steps.strip()
        if new:
            site.amendment = adopted_everywhere(study)
        store(actor, study, site, {"name": name, "time_zone": time_zone, "contact": contact, **alerted})
        for (kind, language), body in (texts or {}).items():
            set_text(actor=actor, study=study, site=site, kind=kind, language=language, body=body)


def remove_site(*, actor: Actor, study: Study, key: str, revision: int | None = None) -> None:
    with editing(actor, study, revision) as study:
        site = find(study.sites.all(), key)
        if Participant.everyone.filter(site=site, is_test=False).exists():
            raise Refused(f"{site} cannot be removed, because it has participants.")
        if member := site.memberships.first():
            raise Refused(f"{site} cannot be removed, because {member.user} works there. Change the team first.")
        make_way(actor, site)
        discard(actor, study, site)
        settle(actor, study)
