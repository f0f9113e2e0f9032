"""The consent information: its few marks of layout, and a participant's copy."""

import re
from dataclasses import dataclass

from django.http import HttpResponse
from django.utils import timezone, translation

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.documents.pdf import render_pdf
from epro.studies.models import Consent
from epro.studies.staff.access import Permission, require
from epro.web.downloads import PDF, attachment

_MARK = re.compile(r"(?:(?P<heading>#{1,6})|(?P<bullets>[-*•])|(?P<numbers>[0-9]{1,3})[.)])\s+(?P<words>.+)")


@dataclass(frozen=True)
class Block:
    kind: str
    """The kind of block: `paragraph`, `heading`, `bullets` or `numbers`."""
    lines: list[str]
    """The lines as plain text, still to be escaped. A numbered one keeps its own number, as others may refer to it."""


def blocks(body: str) -> list[Block]:
    found: list[Block] = []
    after_blank = True
    for line in map(str.strip, body.splitlines()):
        if line:
            match = _MARK.fullmatch(line)
            kind = next(name for name in ("heading", "bullets", "numbers") if match[name]) if match else "paragraph"
            words = match["words"] if match and kind != "numbers" else line
            apart = kind == "heading" or (kind == "paragraph" and after_blank)
            if found and found[-1].kind == kind and not apart:
                found[-1].lines.append(words)
            else:
                found.append(Block(kind, [words]))
        after_blank = not line
    return found


def copy_download(*, actor: Actor, consent: Consent) -> HttpResponse:
    """A PDF of what was agreed to, in the language that it was agreed in, with when and how."""
    participant, version = consent.participant, consent.version
    if actor != participant.actor:
        require(actor, Permission.IDENTIFY, participant)
    study_name = participant.study.in_language("name", consent.language)
    context = {
        "consent": consent,
        "participant": participant,
        "text": version.texts.get(language=consent.language),
        "study_name": study_name,
        "organisation": participant.study.in_language("organisation", consent.language),
        "contact": participant.site.in_language("contact", consent.language),
    }
    with translation.override(consent.language):
        pdf = render_pdf(
            "portal/consent_pdf.html",
            context,
            identification=f"{participant.code} · {study_name}",
            made_at=timezone.localtime(timezone=participant.zone),
            synthetic=participant.study.synthetic,
            test=participant.is_test,
        )
    record(actor, Entry("consent.printed", participant, consent, new={"version": version.number}))
    return attachment(pdf, f"consent-version-{version.number}.pdf", PDF)
