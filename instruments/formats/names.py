"""Names that are safe as keys, file names and other systems' identifiers."""

import re
import unicodedata

_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # Windows has no files of these names


def slug(text: str) -> str:
    """The text as ASCII letters and digits, with single underscores between. It may be empty."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return "_".join(re.findall(r"[A-Za-z0-9]+", bare))


def key_for(name: str) -> str:
    """A form's name as a definition's key, with room for a number after it."""
    key = (name if re.fullmatch(r"\w[\w-]*", name, re.ASCII) else slug(name))[:94] or "questionnaire"
    return f"{key}_form" if _DEVICES.fullmatch(key) else key


class Unique:
    """Gives each name back, numbered if it has been given before in any letter case."""

    def __init__(self, *taken: str) -> None:
        self._uses = dict.fromkeys(taken, 1)

    def __call__(self, wanted: str) -> str:
        name = wanted
        while name.lower() in self._uses:
            self._uses[wanted.lower()] += 1
            name = f"{wanted}_{self._uses[wanted.lower()]}"
        self._uses[name.lower()] = 1
        return name
