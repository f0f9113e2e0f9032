"""Text as a search sees it: words with no case, accents or punctuation."""

import re
import unicodedata

LONGEST = 40
# Letters that Unicode does not take apart, as people type them on another keyboard.
_PLAIN = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "d", "þ": "th", "ł": "l", "ı": "i", "ħ": "h"})
_IDEOGRAPHS = "\u3400-\u9fff"  # written with no spaces, so each counts as a word
_WORD = re.compile(rf"[{_IDEOGRAPHS}]|[^\W_{_IDEOGRAPHS}]+")


def words_in(text: str) -> list[str]:
    text = unicodedata.normalize("NFKD", text).casefold()
    if not text.isascii():
        text = "".join(each for each in text if not unicodedata.category(each).startswith("M")).translate(_PLAIN)
    return [word[:LONGEST] for word in _WORD.findall(text)]


def keywords(code: str, name: str, email: str, phone: str) -> list[tuple[bytes, bool]]:
    """The words that find a participant, each with whether it identifies them.

    `P-0012` is also found as `p0012` or `12`, and O'Neil as `oneil`.
    """
    numbers = re.findall("[0-9]+", code)
    coded = {*_apart_and_joined(code), *numbers, *(number.lstrip("0") for number in numbers)}
    names = name.replace("-", " ").split()
    private = {*words_in(email), *(word for each in (*names, phone) for word in _apart_and_joined(each))}
    return [
        (word.encode(), word not in coded)
        for word in sorted(coded | private)
        # Searches match beginnings, so a word that begins another adds nothing.
        if word and not any(each != word and each.startswith(word) for each in (coded if word in coded else private))
    ]


def _apart_and_joined(text: str) -> list[str]:
    words = words_in(text)
    return [*words, "".join(words)[:LONGEST]]
