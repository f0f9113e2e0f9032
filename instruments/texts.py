"""Texts that show a value: `{medication}`, or an earlier answer. `{{` and `}}` are the braces themselves."""

import re
from collections.abc import Mapping

from instruments.definition import Instrument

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
        return instrument.items[name].describe(value) if instrument and name in instrument.items else str(value)

    return _PLACEHOLDER.sub(shown, text)
