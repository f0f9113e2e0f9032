"""Handing one email to the server in EMAIL_URL, and saying in plain words what went wrong."""

import contextlib
import ipaddress
import smtplib
import ssl
from email.utils import formataddr, parseaddr
from urllib.parse import urlsplit
from uuid import UUID

import environ
from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.core.mail.backends.smtp import EmailBackend

from epro.jobs.mail.composers import Email

SCHEMES = ("smtp", "smtps", "smtp+tls", "smtp+ssl")


class Undelivered(Exception):
    def __init__(self, cause: str, *, permanent: bool = False) -> None:
        super().__init__(cause)
        self.permanent = permanent


def is_loopback(url: str) -> bool:
    host = (urlsplit(url).hostname or "").rstrip(".")
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback or address.is_unspecified


def server_problem() -> str:
    """Why no mail can leave this installation, or nothing."""
    if settings.EPRO_DEMO and not is_loopback(settings.EMAIL_URL):
        return "This is a demonstration, which sends no real mail."
    if not settings.EMAIL_URL:
        return "No mail server is set. An administrator can name one in EMAIL_URL."
    if urlsplit(settings.EMAIL_URL).scheme not in SCHEMES:
        return "EMAIL_URL does not name a mail server. It must begin with smtp://, smtp+tls:// or smtp+ssl://."
    return ""


def send(email: Email, message_id: UUID) -> None:
    server = _server()
    try:
        server.open()
        if not server.send_messages([_message(email, message_id)]):
            raise Undelivered("There is no address to send it to.", permanent=True)
    except OSError as error:
        raise _explained(error) from None
    except ValueError:
        raise Undelivered("The recipient's address, or EMAIL_FROM, is not a valid one.", permanent=True) from None
    finally:
        # Once the server has taken the mail, a bad goodbye must not send it again.
        with contextlib.suppress(OSError):
            server.close()


def one_line(text: str) -> str:
    return " ".join("".join(each if each >= " " else " " for each in text).split())


def _server() -> EmailBackend:
    config = environ.Env.email_url_config(settings.EMAIL_URL)
    use_tls, use_ssl = config.get("EMAIL_USE_TLS", False), config.get("EMAIL_USE_SSL", False)
    return EmailBackend(
        host=config["EMAIL_HOST"],
        port=config["EMAIL_PORT"] or (465 if use_ssl else 587 if use_tls else 25),
        username=config["EMAIL_HOST_USER"] or "",
        password=config["EMAIL_HOST_PASSWORD"] or "",
        use_tls=use_tls,
        use_ssl=use_ssl,
    )


def _message(email: Email, message_id: UUID) -> EmailMultiAlternatives:
    name, address = parseaddr(settings.DEFAULT_FROM_EMAIL)
    headers = {"Message-ID": f"<{message_id.hex}@{address.rpartition('@')[2]}>", "Auto-Submitted": "auto-generated"}
    sender = formataddr((one_line(email.sender_name) or name, address))
    message = EmailMultiAlternatives(
        one_line(email.subject), email.text, sender, [email.to], headers=headers | dict(email.headers)
    )
    message.attach_alternative(email.html, "text/html")
    return message


def _explained(error: OSError) -> Undelivered:
    """The failure in plain words, going by the reply's code alone: its words often quote the address."""
    match error:
        case smtplib.SMTPRecipientsRefused():
            code = max(code for code, _ in error.recipients.values())
            if code >= 500:
                return Undelivered(f"The mail server rejected the address (code {code}). Check it.", permanent=True)
            return Undelivered(f"The mail server cannot deliver to the address for now (code {code}).")
        case smtplib.SMTPAuthenticationError():
            return Undelivered("The mail server did not accept the user name and password in EMAIL_URL.")
        case smtplib.SMTPSenderRefused(smtp_code=code):
            return Undelivered(f"The mail server refused the sender, EMAIL_FROM (code {code}).", permanent=code >= 500)
        case smtplib.SMTPDataError(smtp_code=code):
            return Undelivered(f"The mail server refused the message (code {code}).", permanent=code >= 500)
        case ssl.SSLError() | smtplib.SMTPNotSupportedError():
            return Undelivered("The mail server does not offer the secure connection or sign-in set in EMAIL_URL.")
    return Undelivered("The mail server could not be reached, or did not answer.")
