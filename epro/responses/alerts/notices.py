"""Emailing staff about safety alerts until one of them acknowledges. None of it needs the broker."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import cache
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from epro.accounts.models import User
from epro.batching import BATCH
from epro.jobs.mail import outbox
from epro.jobs.mail.composers import Email, Unwanted, composer
from epro.responses.models import Alert, Notice
from epro.studies.models import Role, Site
from epro.studies.staff.members import clinicians_at
from epro.web.dates import shown_time

# From each round of emails to the next. The last wait repeats.
WAITS = (timedelta(minutes=30), timedelta(hours=1), timedelta(hours=4))


def audience(site: Site, *, escalated: bool) -> list[User]:
    """The staff to email: the recipient, and then the deputy too.

    Others stand in for whichever of them is gone.
    """
    covering = {user.pk: user for user in clinicians_at(site.study, site)}
    named = [covering[pk] for pk in (site.alert_recipient_id, site.alert_deputy_id) if pk in covering]
    if len(named) > escalated:
        return named[: 1 + escalated]
    if len(covering) > len(named):
        return list(covering.values())
    others = User.objects.filter(is_active=True).exclude(pk__in=covering)
    elsewhere = others.filter(memberships__study=site.study_id, memberships__role=Role.CLINICIAN)
    return [*named, *(elsewhere or others.filter(is_administrator=True))]


def notify(alerts: Sequence[Alert]) -> None:
    """Queues the next round. Alerts that come together, as from an import, share one email to each person."""
    alerts = [each for each in alerts if not each.participant.is_test]  # a test pages nobody
    now, told = timezone.now(), cache(audience)
    letters: dict[tuple[User, int], list[Alert]] = defaultdict(list)
    for alert in alerts:
        for user in told(alert.participant.site, escalated=alert.rounds > 0):
            letters[user, alert.participant.site_id].append(alert)
        alert.remind_at = now + WAITS[min(alert.rounds, len(WAITS) - 1)]
        alert.rounds += 1
    Alert.objects.bulk_update(alerts, ["rounds", "remind_at"], batch_size=BATCH)
    for (user, _), group in letters.items():
        key = f"alert:{group[0].pk}:{group[0].rounds}:{user.pk}"
        # One that is still unsent at the next round gives way to it, so an outage ends with no burst.
        replaced_at = max(alert.remind_at or now for alert in group)
        mail = outbox.post(safety_email, key=key, expires_at=replaced_at, letter=key, user_id=user.pk)
        Notice.objects.bulk_create(Notice(alert=alert, user=user, mail=mail) for alert in group)


def remind_due() -> None:
    due = Alert.objects.open().filter(remind_at__lte=timezone.now())
    while due.exists():
        with transaction.atomic():
            rows = due.select_for_update(of=["self"], no_key=True).select_related("participant__site")
            notify(list(rows.order_by("pk")[:BATCH]))


@composer("safety_alert")
def safety_email(*, letter: str, user_id: int) -> Email:
    """The email, which says where and since when, and nothing of who or what."""
    user = User.objects.get(pk=user_id)
    waiting = Alert.objects.open().filter(notices__mail__key=letter).select_related("study", "participant__site")
    if (first := waiting.first()) is None:
        raise Unwanted("The alert had been acknowledged.")
    if not user.is_active:
        raise Unwanted("The account had been deactivated.")
    return safety_email_about(first, waiting.count(), user)


def safety_email_about(first: Alert, count: int, user: User) -> Email:
    study, site = first.study, first.participant.site
    path = (
        reverse("alerts:alert", args=[study.key, first.pk]) if count == 1 else reverse("alerts:list", args=[study.key])
    )
    context = {
        "what": "A safety alert needs" if count == 1 else f"{count} safety alerts need",
        "study": study,
        "site": site,
        "since": shown_time(first.raised_at.astimezone(ZoneInfo(site.time_zone))),
        "url": settings.EPRO_BASE_URL + path if settings.EPRO_BASE_URL else "",
        "may_acknowledge": user in clinicians_at(study, site),
    }
    return Email(
        to=user.email,
        subject=f"{'Reminder' if first.rounds > 1 else 'Urgent'}: {context['what']} a clinician",
        text=render_to_string("alerts/email.txt", context),
        html=render_to_string("alerts/email.html", context),
    )
