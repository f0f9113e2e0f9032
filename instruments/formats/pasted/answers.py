"""The answers that a line offers: a row of options, or a scale."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from instruments.formats.pasted.lines import BOX

SEVERAL = re.compile(
    r"[(\[]?\b(?:please |you (?:may|can) )?(?:(?:tick|check|select|choose|mark|circle|cross) )"
    r"(?:all|any|as many|more than one|one or more|up to \w+)\b[^.?)\]\t]{0,40}[)\]]?[.:]?"
    r"|\(?mehrfach(?:nennung|auswahl|antwort)\w*(?: möglich)?\)?|\(?plusieurs réponses possibles\)?"
    r"|\(?marque todas? l[ao]s[^.?)]{0,40}\)?",
    re.IGNORECASE,
)
ONE = re.compile(
    r"[(\[]?\b(?:please )?(?:tick|check|select|choose|mark|circle) (?:only |just )?one"
    r"(?: (?:box|answer|option|number|only))*(?:[)\]][.:]?|[.:]|$)|\((?:please )?(?:tick|circle)\)",
    re.IGNORECASE,
)
_YES, _NO = r"yes|y|ja|oui|s[ií]|نعم", r"no|n|nein|nej|nee|non|لا"
_YES_OR_NO = re.compile(rf"[(\[]?\b({_YES})(?: ?/ ?|,? or |\s+)({_NO})(?: ?/ ?([\w'’ ]{{2,20}}))?[)\]]?[.?]?$", re.I)
_POINTS = re.compile(rf"(?<![\d.])([01])(?:(?:[\s,|_.–-]|{BOX})+\d{{1,3}}\b){{2,100}}")
_RANGE = re.compile(
    r"(?<![\d.])(?P<min>[01])(?: ?\((?P<low>[^()]{1,60})\))? ?(?:to|[-–—]|a|à|bis) ?(?P<max>[3-9]|10|100)\b"
    r"(?: ?\((?P<high>[^()]{1,60})\))?"
)
_CODED = re.compile(r"(?<![\w.])(-?\d{1,3}) ?= ?")


@dataclass
class Answers:
    """Options, each with the code that it was given, if any; or the ends of a scale."""

    options: list[tuple[str, str]] = field(default_factory=list)
    scale: tuple[int, int] | None = None
    ends: tuple[str, str] = ("", "")

    def __bool__(self) -> bool:
        return bool(self.options or self.scale)


def is_yes(label: str) -> bool:
    return bool(re.fullmatch(_YES, label, re.IGNORECASE))


def is_no(label: str) -> bool:
    return bool(re.fullmatch(_NO, label, re.IGNORECASE))


def row_of(text: str) -> Answers:
    """The answers on a line that holds nothing else."""
    text = text.strip()
    text = text[1:-1] if re.fullmatch(r"\([^()]+\)|\[[^\[\]]{3,}\]", text) else text
    if (found := _POINTS.search(text)) and (scale := _steps(found[0])):
        low, high = (_bare(re.sub(BOX, "", each)) for each in (text[: found.start()], text[found.end() :]))
        return Answers(scale=scale, ends=(low, high))
    if (found := _RANGE.fullmatch(text)) is not None:
        return Answers(scale=(int(found["min"]), int(found["max"])), ends=(found["low"] or "", found["high"] or ""))
    if len(parts := _CODED.split(text)) >= 5 and not parts[0].strip():
        return from_codes([(code, _bare(label)) for code, label in zip(parts[1::2], parts[2::2], strict=True)])
    if (found := _YES_OR_NO.fullmatch(text)) is not None:
        labels = [{"y": "Yes", "n": "No"}.get(each.lower(), each) for each in found.groups() if each]
        return Answers([("", label[0].upper() + label[1:]) for label in labels])
    lettered = r"(?:^|\s)\(?[a-hA-H1-9][.)] " if re.match(r"\(?[aA1][.)] ", text) else "(?!)"
    for separator in (BOX, lettered, r"\t| {3,}", r" \| ", " / ", "(?<!N)(?<!and)/", ";"):
        labels = [label for each in re.split(separator, text) if (label := _bare(each))]
        wordy = separator in {"(?<!N)(?<!and)/", ";"} and len(labels) < 3 and len(text.split()) > 1
        if len(labels) > 1 and not wordy and all(len(each) <= 80 and re.search(r"[^\W_]", each) for each in labels):
            return Answers([("", each) for each in labels])
    return Answers()


def from_codes(options: list[tuple[str, str]]) -> Answers:
    """Coded options; or a scale, if only its two ends are named."""
    if len(options) == 2 and int(options[1][0]) - int(options[0][0]) >= 3 and options[0][0] in {"0", "1"}:
        return Answers(scale=(int(options[0][0]), int(options[1][0])), ends=(options[0][1], options[1][1]))
    return Answers(options)


def split_off(text: str) -> tuple[str, Answers]:
    """A question's words, and the answers that follow them on its line."""
    box, coded, mark = re.search(BOX, text), _CODED.search(text), re.search(r"[?؟？:](?=\s|$)", text)
    bracket = re.search(r"\((?!e\.?g|i\.e|for |such as|dd|mm|day)[^()]+\)\W*$", text, re.IGNORECASE)
    yes_or_no = _YES_OR_NO.search(text)
    starts = [mark and mark.end(), text.find("\t"), bracket and bracket.start(), box and box.start()]
    for at in [*starts, yes_or_no and yes_or_no.start(), coded and coded.start()]:
        if at and at > 0 and not _is_a_blank(text[at:]) and (answers := row_of(text[at:].rstrip("?. "))):
            words = re.sub(r"[\s,(–-]++(where|with)?[\s(]*+$", "", text[:at])
            if not answers.scale or (words.count("(") == words.count(")")):
                return words + ("?" if text.endswith("?") and "?" not in words else ""), _or_stated(answers, words)
    # Commas part options only where nothing else could be meant: three or more short ones, set off from the question.
    if listed := re.fullmatch(r"(.+?[?:]) ?\(?((?:[^\W\d][\w' -]{0,24}, ){2,}[\w' -]{1,25})\)?\.?", text):
        labels = [re.sub("^or ", "", each) for each in listed[2].split(", ")]
        if not re.search(r"(?i)\b(etc|and|example|such as|including|like|day, month)\b", listed[2]):
            return listed[1], Answers([("", each) for each in labels])
    return text, scale_in(text)


def scale_in(text: str) -> Answers:
    """The scale that a sentence describes: “on a scale of 0 to 10, where 0 is no pain and 10 is the worst”."""
    found = _RANGE.search(text)
    if found is None or not (found["low"] or re.search(r"(?i)scale|\brat(e|ing)\b|skala|escala|échelle|\d ?= ?", text)):
        return Answers()
    rest = text[found.end() :]
    named = (
        re.search(rf"\b{found[end]} ?(?:=|is|means|being|for) ?(.{{1,60}}?)(?=[,;.?)]|\s(?:and |to )?\d|$)", rest)
        for end in ("min", "max")
    )
    low, high = (_bare(each[1]) if each else "" for each in named)
    return Answers(scale=(int(found["min"]), int(found["max"])), ends=(found["low"] or low, found["high"] or high))


def _or_stated(answers: Answers, words: str) -> Answers:
    stated = scale_in(words)
    return stated if answers.scale and stated.scale == answers.scale and not any(answers.ends) else answers


def _steps(text: str) -> tuple[int, int] | None:
    numbers = [int(each) for each in re.findall(r"\d+", text)]
    even = len({later - earlier for earlier, later in pairwise(numbers)}) == 1
    return (numbers[0], numbers[-1]) if even and numbers[1] - numbers[0] in {1, 10} else None


def _is_a_blank(text: str) -> bool:
    return bool(re.match(r"\W*(_|\.{3}|…|dd ?/|mm ?/|hh:)", text, re.IGNORECASE))


def _bare(label: str) -> str:
    return re.sub(r"[\s,;]+(and|to)$", "", label.strip(" \t,;:.|=\"'“”‘’")).strip(' \t,;"“”') if label else ""
