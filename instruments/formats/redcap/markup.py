"""REDCap's labels, which may hold HTML, as plain text."""

import html
import re

from instruments.formats.ranks import Rank

_BLOCKS = "p|div|br|tr|ul|ol|h[1-6]|table|hr|center|blockquote|pre|details|summary"
_INLINE = (
    "a|b|i|u|s|em|strong|span|font|sub|sup|small|big|label|li|td|th|tbody|thead|tfoot|col|colgroup|caption|code|strike"
    "|mark|abbr|img|video|audio|source|iframe|embed|input|button|html|head|body|o:p"
)
# Only known tags go: "<5 years" and "<other>" are words.
_TAG = re.compile(rf"<(/?)(?:({_BLOCKS})|({_INLINE}))(?:[\s/][^<>]*)?>", re.IGNORECASE)
_UNSEEN = re.compile(r"<(script|style)\b.*?(?:</\1\s*>|$)|<!--.*?(?:-->|$)", re.IGNORECASE | re.DOTALL)
_LINK = re.compile(r"""<a\s[^<>]*?href=["']((?:https?|mailto):[^"'<>]+)[^<>]*>(.{0,500}?)</a>""", re.I | re.DOTALL)
_MEDIA = re.compile(r"<(img|video|audio|iframe|embed)\b", re.IGNORECASE)


def plain_text(label: str) -> tuple[str, list[str]]:
    """The words, with their line breaks and the addresses of links; and a sentence for each kind of loss."""
    losses = []
    if "<" in label:
        if re.search(r"<script\b", label, re.IGNORECASE):
            losses.append("The JavaScript in its text is left out, and was not run.")
        if _MEDIA.search(label):
            losses.append(Rank.ASKED.of("The picture, sound or film in its text is left out."))
        linked = _LINK.sub(lambda link: link[2] if link[1] in link[2] else f"{link[2]} ({link[1]})", label)
        bare = _TAG.sub(_gap, _UNSEEN.sub("", linked))
        if bare != label:
            losses.append("Its HTML is now plain text.")
        label = bare
    lines = (" ".join(line.split()) for line in html.unescape(label).splitlines())
    return "\n".join(filter(None, lines)), losses


def _gap(tag: re.Match[str]) -> str:
    closing, name = tag[1], (tag[3] or "").lower()
    if name == "li":
        return "\n" if closing else "\n• "
    if name == "sup":
        return "" if closing else "^"
    return "\n" if tag[2] else " " if name in {"td", "th"} else ""


def as_label(text: str) -> str:
    """Text that REDCap shows as it is, and that a spreadsheet does not run."""
    return re.sub(r"^\s*[=+\-@]|<(?=[A-Za-z/!?])|&(?=#?\w+;)", lambda found: f"&#{ord(found[0][-1])};", text)
