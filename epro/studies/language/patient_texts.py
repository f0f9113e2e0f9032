"""Finding and editing a study's words to patients."""

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Site, Study, Text
from epro.studies.staff.editing import begin_edit


def text_for(study: Study, kind: Text.Kind, language: str, site: Site | None = None) -> Text | None:
    return study.texts.filter(kind=kind, language=language, site=site).first()


def urgent_help(site: Site, language: str) -> Text | None:
    """The site's urgent help, in another language if need be: a telephone number in English is better than none."""
    texts = site.texts.filter(kind=Text.Kind.URGENT_HELP)
    return min(texts, key=lambda text: (text.language != language, text.language != "en"), default=None)


@transaction.atomic
def set_text(
    *,
    actor: Actor,
    study: Study,
    kind: Text.Kind,
    language: str,
    body: str,
    subject: str = "",
    site: Site | None = None,
    revision: int | None = None,
) -> None:
    """Sets one of a study's texts to patients. An empty body removes it."""
    study = begin_edit(actor, study, revision)
    if site and site.study_id != study.pk:
        raise Refused("The site belongs to another study.")
    text = text_for(study, kind, language, site) or Text(study=study, site=site, kind=kind, language=language)
    old, new = {"subject": text.subject, "body": text.body}, {"subject": subject, "body": body}
    if old == new or not (body or text.pk):
        return
    which = {"kind": kind, "language": language, "site": site.key if site else None}
    record(actor, Entry("text.set", study, study, old, new | which))
    if body:
        text.subject, text.body = subject, body
        text.save()
    else:
        text.delete()
