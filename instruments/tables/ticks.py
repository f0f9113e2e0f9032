"""A cell that lists several ticked boxes, whose labels may hold the very sign that separates them."""

import re
from collections.abc import Callable

# ODK and KoBo separate by spaces.
_SEPARATORS = [re.compile(f"([{signs}])") for signs in ("|", ";", "\n", ",", "|;\n,", " ")]
_MOST_PIECES = 1000
_LONGEST_LABEL = 80  # in pieces


def tick_readings(text: str, is_box: Callable[[str], bool]) -> list[list[str]]:
    """The ways, two at most, to cut the whole text into known boxes at the likeliest separator that allows any."""
    for separator in _SEPARATORS:
        pieces = separator.split(text)
        if 1 < len(pieces) <= _MOST_PIECES and (ways := _ways(pieces, is_box)):
            return ways
    return []


def _ways(pieces: list[str], is_box: Callable[[str], bool]) -> list[list[str]]:
    """The separators are at the odd places among the `pieces`."""
    ways: dict[int, list[list[str]]] = {len(pieces) + 1: [[]]}
    for start in range(len(pieces) - 1, -1, -2):
        found = [] if pieces[start].strip() else list(ways[start + 2])
        for end in range(start + 1, min(len(pieces), start + _LONGEST_LABEL) + 1, 2):
            if ways[end + 1] and (box := "".join(pieces[start:end]).strip()) and is_box(box):
                found += [way for rest in ways[end + 1] if (way := [box, *rest]) not in found]
        ways[start] = found[:2]
    return ways[0]


def split_ticks(text: str, is_box: Callable[[str], bool]) -> list[str]:
    """The boxes in a cell. If not all are known, it is cut at its separator, for the caller to find which."""
    if readings := tick_readings(text, is_box):
        return readings[0]
    separator = next((each for each in "|;\n," if each in text), None)
    if is_box(text) or (separator is None and not all(is_box(word) or word.isdecimal() for word in text.split())):
        return [text]
    return [box.strip() for box in text.split(separator) if box.strip()]
