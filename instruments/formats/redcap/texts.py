"""A label's words, with what REDCap pipes into it or embeds in it."""

import re
from collections.abc import Collection, Mapping

from instruments.errors import ExpressionError
from instruments.formats.drafts import literal
from instruments.formats.ranks import Rank
from instruments.formats.redcap.answer_types import Say
from instruments.formats.redcap.fields import Field
from instruments.formats.redcap.markup import plain_text
from instruments.formats.redcap.references import References

_NOT_SHOWN = "a text can show an earlier answer, another form's answer or score, the site or the arm"
_SMART = r"(?:user|record|event|arm|survey|form|instrument|project|redcap|aggregate)-[a-z-]+"
_SPECIAL = re.compile(
    r"(?P<event>\[(?:\w+_arm_\d+|[a-z-]*event-name)\](?=\[))?"
    r"\[(?P<name>[\w-]+)(?P<box>\([\w.-]+\))?(?P<style>:[^\[\]\n]*)?\](?P<instance>\[(?:\d+|[a-z]+-instance)\])?"
    r"|\{(?P<embedded>\w+)(?::icons)?\}|[{}]"
)


def read_text(
    label: str,
    say: Say,
    fields: Mapping[str, Field],
    earlier: Collection[str] | None = None,
    references: References | None = None,
) -> str:
    """A label as plain words or, given `earlier`, the ids that can be shown, as a text with placeholders."""
    text, losses = plain_text(label)
    if "\ufffd" in text:
        losses.append(Rank.ASKED.of("Its text has characters that were already damaged (\ufffd)."))
    for loss in losses:
        say(loss)

    def replacement(found: re.Match[str]) -> str:
        if (found["embedded"] or "").lower() in fields:
            say("A field that was embedded in its text is asked on its own.")
            return ""
        field = fields.get((found["name"] or "").lower())
        if not (field or found["event"] or re.fullmatch(_SMART, found["name"] or "")):
            return found[0] if earlier is None else literal(found[0])
        here = found["event"] in {None, "[event-name]"} and found["instance"] in {None, "[current-instance]"}
        if field and here and not found["box"] and field.name in (earlier or ()):
            if found["style"] not in {None, ":label", ":checked"}:
                say(f"{found[0]} shows the answer in words.")
            return f"{{{field.name}}}"
        if references and not found["box"] and (name := _borrowed(found[0], references)):
            return f"{{{name}}}"
        why = "an option or a score cannot show an answer" if earlier is None else _NOT_SHOWN
        say(Rank.ASKED.of(f"Its text has … for {found[0]}: {why}."))
        return "…"

    return re.sub(" {2,}", " ", _SPECIAL.sub(replacement, text)).strip()


def _borrowed(text: str, references: References) -> str:
    try:
        reference = references.resolve(text)
    except ExpressionError:
        return ""
    return reference.id if reference.borrowed else ""
