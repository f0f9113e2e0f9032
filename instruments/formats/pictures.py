"""The pictures that a file brings with it, as a draft's images."""

import base64
import html
import re
from typing import NamedTuple

from instruments.formats.drafts import Draft, Keys, literal
from instruments.formats.ranks import Rank
from instruments.images import ImageError, prepare

_MOST_IMAGES, _MOST_CHARACTERS = 50, 15_000_000  # within a definition's limits
_IMG = re.compile(r"""<img\b(?:[^<>"']|"[^"]*"|'[^']*')*+>""", re.IGNORECASE)


class Picture(NamedTuple):
    content: bytes
    description: str = ""


def decoded(text: str) -> bytes:
    """The bytes that some Base64 stands for. What is damaged gives bytes that are no image, and is reported as that."""
    try:
        return base64.b64decode(text + "==")
    except ValueError:
        return b""


def take_picture(markup: str) -> tuple[str, Picture | None]:
    """Some HTML without the first picture that it holds itself, and that picture. No address is ever fetched."""
    for tag in _IMG.finditer(markup):
        if source := re.search(r"""\bsrc\s*=\s*["']data:[^,"']*;base64,([^"']*)""", tag[0], re.IGNORECASE):
            words = re.search(r"""\s(?:alt|title)\s*=\s*(?:"([^"]+)"|'([^']+)')""", tag[0], re.IGNORECASE)
            description = " ".join(html.unescape(words[1] or words[2]).split()) if words else ""
            return markup[: tag.start()] + markup[tag.end() :], Picture(decoded(source[1]), description)
    return markup, None


def image_keys(draft: Draft, name: str, picture: Picture | None) -> Keys:
    """Adds an item's picture to the draft, and gives the keys that show it."""
    if picture is None:
        return {}
    images = draft.top.setdefault("images", {})
    try:
        text = prepare(picture.content).base64
    except ImageError as error:
        draft.note(name, Rank.ASKED.of(f"Its picture or attachment is left out. {error}"))
        return {}
    key = next((key for key, held in images.items() if held == text), name)
    if key not in images and (
        len(images) == _MOST_IMAGES or sum(map(len, [text, *images.values()])) > _MOST_CHARACTERS
    ):
        draft.note(name, Rank.ASKED.of("Its picture is left out, as the form has as many as it can hold."))
        return {}
    images[key] = text
    if not picture.description:
        draft.note(name, Rank.ASKED.of("Its picture has no description. Write one, for those who cannot see it."))
    return {"image": key, "image_description": literal(picture.description) or "A picture"}
