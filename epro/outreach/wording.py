"""The words of invitations, reminders and letters: the study's own, or else the product's."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from django.utils import translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from epro.errors import Refused
from epro.jobs.mail.smtp import one_line
from epro.studies.language.patient_texts import text_for
from epro.studies.models import Study, Text
from epro.studies.setup.instruments_used import instruments_of

KINDS = (Text.Kind.INVITATION, Text.Kind.REMINDER, Text.Kind.LETTER)
PLACEHOLDERS = {
    "name": "the participant’s name, or “participant” if there is none",
    "organisation": "who is asking",
    "closes": "the last day for answering",
    "link": "the personal link, on a line of its own: a button in an email, a QR code in a letter",
}
LINK = "{link}"
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True)
class Words:
    """A message's words, filled in for one reader: the subject, and the paragraphs before and after their link."""

    subject: str
    before: list[str]
    after: list[str]


@dataclass(frozen=True)
class Wording:
    subject: str
    body: str
    language: str

    def filled(self, *, name: str, organisation: str, closes: date) -> Words:
        with translation.override(self.language):
            values = {
                "name": one_line(name) or _("participant"),
                "organisation": one_line(organisation),
                "closes": long_date(closes, self.language),
            }
        before, _link, after = self.body.partition(LINK)
        return Words(_fill(self.subject, values), _paragraphs(before, values), _paragraphs(after, values))


def subject_for(addressee: str, subject: str) -> str:
    """An email's subject, in the active language. Whom it is for comes first, where a narrow inbox still shows it."""
    # A mail program would decode what follows "=?".
    name = one_line(addressee).replace("=?", "= ?")
    return _("For %(name)s - %(subject)s") % {"name": name, "subject": subject}


def long_date(day: date, language: str) -> str:
    with translation.override(language):
        return date_format(day, "j F Y" if language == "en" else "DATE_FORMAT")


def wording_for(study: Study, kind: Text.Kind, language: str) -> Wording:
    text = text_for(study, kind, language)
    return Wording(text.subject, text.body, language) if text else built_in(kind, language)


def built_in(kind: Text.Kind, language: str) -> Wording:
    with translation.override(language):
        if kind == Text.Kind.REMINDER:
            subject = _("Reminder: your questionnaire from {organisation}")
            request = _("Your questionnaire is still open. If you can, please finish it by {closes}.")
        else:
            subject = _("Your questionnaire from {organisation}")
            request = _("We have a questionnaire for you. Please fill it in by {closes}.")
        paragraphs = [
            _("Dear {name},"),
            request,
            LINK,
            _("You do not need a password. You can stop at any point and carry on later."),
            _("Thank you,") + "\n{organisation}",
        ]
    return Wording(subject, "\n\n".join(paragraphs), language)


def check_wording(study: Study, wording: Wording) -> None:
    for part, text in (("subject", wording.subject), ("text", wording.body)):
        for name in _PLACEHOLDER.findall(text):
            if name not in PLACEHOLDERS:
                known = ", ".join(f"{{{each}}}" for each in PLACEHOLDERS)
                raise Refused(f"The {part} has {{{name}}}, which is not a placeholder. Use {known}.")
        if set("{}") & set(_PLACEHOLDER.sub("", text)):
            raise Refused(f"The {part} has a curly bracket without its partner.")
        if title := _title_in(text, study):
            raise Refused(f"The {part} names ‘{title}’, which could tell another reader about the patient's health.")
    if LINK in wording.subject:
        raise Refused(f"{LINK} cannot go in the subject.")
    if wording.body.count(LINK) != 1:
        raise Refused(f"The text must have {LINK} once, where the personal link is to go.")


def _title_in(text: str, study: Study) -> str:
    names = [study.name, *(study.in_language("name", language) for language in study.translations)]
    titles = [*names, *(title for each in instruments_of(study) for title in (each.title, each.short_title))]
    return next((title for title in titles if re.search(rf"(?<!\w){re.escape(title)}(?!\w)", text, re.I)), "")


def _fill(text: str, values: Mapping[str, str]) -> str:
    # In one pass, so that a name which looks like a placeholder stays a name.
    return _PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), text)


def _paragraphs(text: str, values: Mapping[str, str]) -> list[str]:
    return [_fill(each.strip(), values) for each in re.split(r"\n\s*\n", text) if each.strip()]
