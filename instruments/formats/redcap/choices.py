"""The choices of a radio, dropdown or checkbox field: `1, Yes | 0, No`."""

import re

from instruments.formats.redcap.fields import Field

_FIXED = {"yesno": "1, Yes | 0, No", "truefalse": "1, True | 0, False"}


def read_choices(field: Field) -> tuple[dict[str, str], list[str]]:
    """The labels by code, still with their markup; and a sentence for each fault that was got round."""
    source = _FIXED.get(field.type, field.choices)
    # Without bars, choices are on lines of their own, as they are typed into the designer.
    entries = source.split("|") if "|" in source else re.split(r"(?:\n|\\n)(?=\s*[\w.-]+\s*,)", source)
    choices: dict[str, str] = {}
    faults = []
    for entry in filter(None, map(str.strip, entries)):
        code, comma, label = map(str.strip, entry.partition(","))
        if not comma or not code:
            code = label = label or code
            faults.append("A choice has no code, so its label is its code.")
        if code in choices:
            faults.append(f"The code {code} is given twice; only its first label is kept.")
        elif code:
            choices[code] = label
    return choices, faults
