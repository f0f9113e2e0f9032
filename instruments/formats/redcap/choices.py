"""The choices of a radio, dropdown or checkbox field: `1, Yes | 0, No`."""

import re

from instruments.formats.ranks import Rank
from instruments.formats.redcap.fields import Field

_FIXED = {"yesno": "1, Yes | 0, No", "truefalse": "1, True | 0, False"}


def read_choices(field: Field) -> tuple[dict[str, str], list[str]]:
    """The labels by code, still with their markup; and a sentence for each fault that was got round."""
    source = _FIXED.get(field.type, field.choices)
    # Without bars, choices are on lines of their own, as they are typed into the designer.
    faults: list[str] = []
    entries = _entries(source, faults) if "|" in source else re.split(r"(?:\n|\\n)(?=\s*[\w.-]+\s*,)", source)
    choices: dict[str, str] = {}
    for entry in filter(None, map(str.strip, entries)):
        code, comma, label = map(str.strip, entry.partition(","))
        if not comma or not code:
            code = label = label or code
            faults.append("A choice has no code, so its label is its code.")
        if code in choices:
            faults.append(f"The code {code} is given twice; only its first label is kept.")
        elif code:
            choices[code] = label
    return choices, list(map(Rank.ASKED.of, faults))


def _entries(source: str, faults: list[str]) -> list[str]:
    """The choices between the bars. REDCap cannot escape a bar, so one within a label is known by what follows it."""
    pieces = source.split("|")
    codes = [found[1] if (found := re.match(r"\s*([\w.-]+)\s*,", each)) else "" for each in pieces]
    if not codes[0]:
        return pieces
    entries, last = [pieces[0]], codes[0]
    for at, (piece, code) in enumerate(zip(pieces[1:], codes[1:], strict=True), 1):
        following = next((each for each in codes[at + 1 :] if each.lstrip("-").isdecimal()), "")
        runs_on = last.isdecimal() and len(last) < 10 and following == str(int(last) + 1)
        tight = piece[:1].strip() != "" and " | " in source
        if not piece.strip() or code.lstrip("-").isdecimal() or (code and not (runs_on and tight)):
            entries.append(piece)
            if code and runs_on and not code.lstrip("-").isdecimal():
                faults.append(f"The bar (|) before {code} starts a new choice. Check that it is not part of a label.")
            last = code or last
        elif runs_on or tight or not pieces[at - 1].endswith(" ") or (not last.isdecimal() and any(codes[at:])):
            entries[-1] += f"|{piece}"
            faults.append(f"A bar (|) in the label of choice {last} is read as part of it, and not as a new choice.")
        else:
            entries.append(piece)
            faults.append(f"The bar (|) after choice {last} starts a new choice. Check that it is not part of a label.")
    return entries
