"""Staff's account emails, and tidying up."""

import uuid

from django.conf import settings
from django.contrib.sessions.models import Session
from django.template.loader import render_to_string
from django.utils import timezone

from epro.accounts.models import Tally, User
from epro.accounts.password_links import lifetime, password_link
from epro.jobs.mail import outbox
from epro.jobs.mail.composers import Email, Unwanted, composer
from epro.jobs.registry import periodic


def can_mail() -> bool:
    return bool(settings.EPRO_BASE_URL) and not outbox.stoppage()


def mail_password_link(user: User) -> None:
    key, expiry = f"password:{user.pk}:{uuid.uuid4().hex}", timezone.now() + lifetime(user)
    outbox.post(password_email, key=key, expires_at=expiry, user_id=user.pk, generation=user.generation)


@composer("password_link")
def password_email(*, user_id: int, generation: int) -> Email:
    user = User.objects.filter(pk=user_id, generation=generation, is_active=True).first()
    if user is None:
        raise Unwanted("The account had changed.")
    context = {"person": user, "link": password_link(user)}
    return Email(
        to=user.email,
        subject="Your epro account" if user.is_invited else "Choose a new epro password",
        text=render_to_string("accounts/email.txt", context),
        html=render_to_string("accounts/email.html", context),
    )


@periodic("accounts.tidy", seconds=3600)
def tidy() -> None:
    Tally.objects.filter(until__lt=timezone.now()).delete()
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
