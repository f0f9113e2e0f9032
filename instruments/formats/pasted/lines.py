"""Pasted text as lines, each parted from the number, bullet or box that it starts with."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from instruments.numbers import latin_digits

# Word's own bullets and boxes arrive as characters of the private use area.
BOX = r"(?:[☐□▢❏❑❒◻☑☒✓○◯⚪◦❍\uf06f\uf071\uf072\uf0a1\uf0a8]\ufe0f?|\[ ?_?x? ?\]|\( ?_? ?\))"
_MARKERS = {
    "box": rf"{BOX}\s*",
    "number": r"(?:Q|Qu|Question|Item|Frage|Pregunta) ?\.? ?(?P<label>\d{1,3}[a-z]?)\b[.):]?\s*(?:[-–—]\s+)?",
    "code": r"(?P<label>-?\d{1,3}) ?(?:=|[-–—:](?= \D))\s*",
    "number ": r"\(?(?P<label>\d{1,3}(?:\.\d{1,2}(?=[.)\t]| [A-Z])|[a-z](?=[.)\t]))?|[A-Z]\d{1,2})"
    r"(?:[.)]+(?!\d)\s*|\t\s*| (?=[A-Z¿]))",
    "letter": r"\(?(?P<label>[A-Za-z]|[ivx]{2,4})[.)]\s+",
    "bullet": r"(?:[•·▪■●►➢‣§\uf000-\uf0ff]\s*|[-–—*+]\s+|-(?=[^\W\d])|o(?:\t|  +)\s*)",
}
_UNSEEN = re.compile("[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u2060\ufeff\ud800-\udfff]")
_QUESTION_MARK = re.compile(r"[?؟？]")


@dataclass(frozen=True)
class Line:
    """A line. `marker` is number, code, letter, bullet, box or empty. `style` tells `1.` from `1)`."""

    number: int
    text: str
    marker: str = ""
    label: str = ""
    style: str = ""
    indent: int = 0
    after_gap: bool = False
    emphasised: bool = False

    @property
    def asks(self) -> bool:
        return bool(_QUESTION_MARK.search(self.text))

    @property
    def count(self) -> int | None:
        """Its place in a numbered list."""
        return int(self.label) if re.fullmatch(r"-?[0-9]+", self.label) else None


def lines_of(text: str) -> list[Line]:
    found: list[Line] = []
    gap = False
    for number, raw in enumerate(text.splitlines(), 1):
        raw = re.sub(
            r"^(?:> ?)+(?![ ]?\d+ ?[a-z])", "", re.sub("[\u00a0\u2000-\u200a\u202f]", " ", _UNSEEN.sub("", raw))
        )
        if found and not gap and re.fullmatch(r"\s*(={3,}|-{3,})\s*", raw):
            found[-1] = replace(found[-1], emphasised=True)
        elif not raw.strip(" \t-=*"):
            gap = True
        else:
            line = replace(_line(number, raw), after_gap=gap)
            if found and _continues(found[-1], line):
                found[-1] = replace(found[-1], text=f"{found[-1].text} {line.text}")
            else:
                found.append(line)
            gap = False
    # An email made from a document has an empty line after every line, and they then part nothing.
    if len(found) > 3 and all(each.after_gap for each in found[1:]):
        pairs = zip(found, [found[0], *found], strict=False)
        step = min(line.number - before.number for before, line in pairwise(found))
        found = [replace(line, after_gap=line.number - before.number > step) for line, before in pairs]
    return found


def _line(number: int, raw: str) -> Line:
    # Long runs of spaces or of a line to write on say no more than short ones, and are slow to search.
    text = re.sub(
        r"[\W_]{100,}", lambda run: run[0][:40] + run[0][-40:], re.sub(r"([ _.…])\1{4,}", r"\1" * 4, raw.strip())
    )
    indent = len(raw[: len(raw) - len(raw.lstrip())].expandtabs(4))
    emphasised = bool(re.fullmatch(r"#{1,6} .*|\*\*[^*]+\*\*", text))
    text = re.sub(r"^#{1,6} +|\*\*", "", text)
    plain = "".join(latin_digits(each) if each.isdecimal() else each for each in text[:20])
    for marker, pattern in _MARKERS.items():
        if (found := re.match(pattern, plain)) and (rest := text[found.end() :].strip()):
            if marker == "box" and re.search(BOX, rest):
                break  # several boxes in a row
            label = found.groupdict().get("label") or ""
            style = re.sub(r"\d+", "1", found[0].strip() if marker != "letter" else "aA"[label.isupper()])
            line = Line(number, re.sub(rf"^{BOX}\s*(?!.*{BOX})", "", rest), marker.strip(), label, style, indent)
            return replace(line, emphasised=emphasised) if not _is_a_row(marker, text) else Line(number, text)
    if (found := re.fullmatch(rf"([^?:]*[^\s?:])\s*{BOX}", text)) and not re.search(BOX, found[1]):
        return Line(number, found[1], "box", indent=indent)  # its box is on the right
    return Line(number, text, indent=indent, emphasised=emphasised)


def _is_a_row(marker: str, text: str) -> bool:
    """Whether what looks like a marker is the first of several answers on one line."""
    if marker == "letter":
        return bool(re.match(r"\(?[aA][.)] [^?]+\s\(?[bB][.)] ", text))
    return bool(re.match(r"\d+\s+\d+\s+\d+\b", text) or re.match(r"\d+ ?=[^?]*[\s,;]\d+ ?=", text))


def _continues(before: Line, line: Line) -> bool:
    """Whether a line is the rest of the one before, as when an email is wrapped."""
    if (
        line.marker
        or line.after_gap
        or len(before.text) > 1000
        or re.search(r"[.?!:؟_)]$|\t", before.text)
        or "\t" in line.text
    ):
        return False
    lower = line.text[0].islower()
    return (lower and (len(before.text) > 50 or line.asks)) or (len(before.text) > 60 and line.asks and not before.asks)
