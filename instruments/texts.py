"""Texts that show a value: `{medication}`, or an earlier answer. `{{` and `}}` are the braces themselves."""

import re
from collections.abc import Mapping

from instruments.definition import Instrument
from instruments.expressions.values import as_text
from instruments.origins import label_key

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([^{}]+)\}")
_NOT_KNOWN = "…"


def placeholders(text: str) -> list[str]:
    return [name for name in _PLACEHOLDER.findall(text) if name]


def needs_filling(text: str) -> bool:
    return "{" in text or "}" in text


def fill(
    text: str,
    attributes: Mapping[str, object] | None = None,
    answers: Mapping[str, object] | None = None,
    *,
    instrument: Instrument | None = None,
) -> str:
    """The filled-in text, plain and still to be escaped. With `instrument`, an answer shows as its label, not code."""

    def shown(match: re.Match[str]) -> str:
        name = match[1]
        if name is None:
            return match[0][0]
        value = answers[name] if answers and name in answers else (attributes or {}).get(name)
        if value is None or value == "":
            return _NOT_KNOWN
        if instrument and name in instrument.items:
            return instrument.items[name].describe(value)
        return str((attributes or {}).get(label_key(name)) or (as_text(value) if isinstance(value, list) else value))

    return _PLACEHOLDER.sub(shown, text)
