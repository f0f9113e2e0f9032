"""The addresses that go into messages and letters, and whether a patient could open them."""

from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from epro.jobs.mail.smtp import is_loopback
from epro.studies.models import Participant


def base_url(fallback: str = "") -> str:
    """The installation's public address, or else `fallback`: that of the request in hand, if there is one."""
    return (settings.EPRO_BASE_URL or fallback).rstrip("/")


def address_problem(fallback: str = "") -> str:
    """Why links must not go out, or nothing. Only a trial run may rely on the fallback."""
    trial = settings.EPRO_ALLOW_LOOPBACK_LINKS
    base = base_url(fallback if trial else "")
    if urlsplit(base).scheme not in ("http", "https"):
        fault = "This installation has no public address"
    elif is_loopback(base) and not trial:
        fault = "This installation's address works only on the server itself"
    else:
        return ""
    return f"{fault}, so patients could not open their links. An administrator can set one in EPRO_BASE_URL."


def opt_out_path(participant: Participant) -> str:
    return reverse("outreach:opt_out", args=[_opt_out_token(participant)])


def participant_opting_out(token: str) -> Participant | None:
    link_id = token.partition("-")[0]
    if not link_id.isalnum():
        return None
    participant = Participant.everyone.select_related("study", "site").filter(link_id=link_id).first()
    return participant if participant and constant_time_compare(token, _opt_out_token(participant)) else None


def _opt_out_token(participant: Participant) -> str:
    """The token for opting out. It opens no questionnaire, unlike the link, as mail providers call it themselves."""
    value = f"{participant.link_id}:{participant.link_generation}"
    mac = salted_hmac("opt-out", value, secret=settings.EPRO_LINK_KEY, algorithm="sha256")
    return f"{participant.link_id}-{mac.hexdigest()[:24]}"
