"""The address under which this installation names its own things in FHIR. It is a name, and need not be a site."""

import hashlib
import re
import uuid
from urllib.parse import urlsplit

from django.conf import settings
from django.db import transaction

from epro.accounts.actions import require_administrator
from epro.audit.actors import Actor
from epro.audit.models import Event
from epro.audit.trail import Entry, record
from epro.catalogue.models import FhirBase
from epro.errors import Refused
from epro.jobs.mail.smtp import is_loopback
from instruments.formats.fhir.elements import OURS

LONGEST = 200
_ADDRESS = re.compile(r"https?://[a-z0-9.-]+(:[0-9]+)?(/[\w.~%-]+)*", re.ASCII | re.IGNORECASE)


def fhir_base() -> FhirBase:
    """The stored base. The first call stores the public address, or else a name that no other installation has."""
    if stored := FhirBase.objects.first():
        return stored
    address = settings.EPRO_BASE_URL.rstrip("/")
    if not _ADDRESS.fullmatch(address) or is_loopback(address):
        address = _unique_address()
    return FhirBase.objects.get_or_create(pk=1, defaults={"address": address, "first_address": address})[0]


def _unique_address() -> str:
    """A name made from the trail's first seal, so that a backup from before it was stored leads to the same one."""
    seal = Event.objects.order_by("pk").values_list("seal", flat=True).first() or uuid.uuid4().hex
    return f"https://{hashlib.sha256(seal.encode()).hexdigest()[:32]}.epro.invalid"


@transaction.atomic
def set_fhir_base(*, actor: Actor, address: str, reason: str) -> FhirBase:
    """Changes the addresses in later files. Resources keep their ids, so a server updates those that it holds."""
    require_administrator(actor)
    address = address.strip().rstrip("/")
    if len(address) > LONGEST or not _ADDRESS.fullmatch(address):
        raise Refused(
            f"Give a whole address of up to {LONGEST} characters, such as https://trials.example.org/fhir, "
            "with no spaces, ? or #."
        )
    if is_loopback(address) or urlsplit(address).hostname == urlsplit(OURS).hostname:
        raise Refused("Every installation could have that address. Give one that belongs to your organisation.")
    base = FhirBase.objects.select_for_update().get(pk=fhir_base().pk)
    if address != base.address:
        old, new = {"address": base.address}, {"address": address}
        base.address = address
        base.save(update_fields=["address"])
        record(actor, Entry("fhir_base.changed", subject=base, old=old, new=new, reason=reason))
    return base
