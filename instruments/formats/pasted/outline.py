"""Lines sorted into headings, questions with their answers, and words to read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from instruments.formats.guessing import kind_suggested_by
from instruments.formats.pasted.answers import ONE, SEVERAL, Answers, from_codes, row_of, scale_in, split_off
from instruments.formats.pasted.lines import BOX, Line

_SECTION = re.compile(
    r"(section|part|module|teil|abschnitt|partie|sección|parte)\s+(\d+|[A-Z]|[IVX]+|one|two|three)\b", re.I
)
_OF_AN_EMAIL = re.compile(
    r"(from|sent|to|cc|subject):\s+[^_.…\s].*|(hi|hello|dear|hey)\b[^?]{0,30}|page \d+( of \d+)?", re.I
)
_FAREWELL = re.compile(
    r"((many )?thanks|cheers|best( wishes)?|((kind|best|warm) )?regards|sent from my \w+)[,.!]?", re.I
)
_BLANK = re.compile(r"_{2,}|\.{4,}|…{2,}")
_INSTRUCTION = re.compile(
    r"(please )?(tick|circle|answer|read|mark|think)\b|the (following|next)\b|these\b|thank", re.I
)
_JUMP = re.compile(r"(?i)\W*if .{1,40}\b(go|skip|move|jump)\b")


@dataclass
class Entry:
    """A question, or with `asked` false a text to read."""

    line: Line
    text: str
    heading: str = ""
    asked: bool = True
    answers: Answers = field(default_factory=Answers)
    several: bool = False
    hint: str = ""
    blank: str = ""
    """The line that was left to write on."""
    jump: str = ""
    listed: list[Line] = field(default_factory=list)
    shared: Answers = field(default_factory=Answers)
    """The answers that were given once, for a run of questions."""


class Outline:
    def __init__(self, lines: Sequence[Line]) -> None:
        self.entries: list[Entry] = []
        self.title = ""
        self.passed_over: list[Line] = []
        self._heading = self._stem = self._stem_number = ""
        self._shared = Answers()
        self._open: Entry | None = None
        self._next_number = 1
        self._lines = self._without_letter(lines)
        self._places = {line.number: at for at, line in enumerate(self._lines)}
        self._numbered = any(line.marker == "number" for line in self._lines)
        for at in range(len(self._lines)):
            self._take(at)
        for entry in self.entries:
            _close(entry)

    def _without_letter(self, lines: Sequence[Line]) -> list[Line]:
        """The lines without an email's headers, greeting and signature."""
        ends = (at for at, line in enumerate(lines) if at and not line.marker and _FAREWELL.fullmatch(line.text))
        end = next((at for at in ends if not any(each.asks or each.marker for each in lines[at:])), len(lines))
        around = [line for line in lines[:8] if not line.marker and _OF_AN_EMAIL.fullmatch(line.text)]
        self.passed_over = [*around, *lines[end:]]
        return [line for line in lines[:end] if line not in around]

    def _take(self, at: int) -> None:
        line, entry = self._lines[at], self._open
        following = self._lines[at + 1] if at + 1 < len(self._lines) else None
        if entry and self._adds_to(entry, line):
            return
        if entry and self._is_option(entry, line, following):
            entry.listed.append(line)
        elif self._is_heading(line, following):
            self._head(line)
        elif not line.asks and (line.marker in {"", "code"}) and self._shares(line):
            self._open = None
        elif self._is_question(line, following):
            self._ask(line)
        else:
            self.entries.append(Entry(line, line.text, self._heading, asked=False))
            self._open = None

    def _adds_to(self, entry: Entry, line: Line) -> bool:
        """Takes a line that belongs to the open question, and is not one of its options."""
        text = line.text
        if line.marker not in {"", "bullet"} or (line.asks and not text.startswith("(")):
            return False
        bare = not (entry.listed or entry.answers.options)
        if SEVERAL.fullmatch(text) or ONE.fullmatch(text):
            entry.several = bool(SEVERAL.fullmatch(text))
        elif _JUMP.match(text):
            entry.jump = text
        elif re.fullmatch(r"[\s_./:…-]*(?:_{2}|\.{3}|…)[\s_./:…-]*\(?[\w/%° ]{0,12}\)?", text):
            entry.blank += text
        elif (
            bare
            and entry.answers.scale
            and len(ends := re.split(r"\t+| {3,}", text)) == 2
            and not self._heads_a_grid(line)
        ):
            entry.answers.ends = ends[0], ends[1]
        elif bare and not line.marker and (row := self._row_for(entry, line)):
            row.ends = row.ends if any(row.ends) else entry.answers.ends
            entry.answers = row
        elif bare and len(entry.answers.options) == 0 and re.fullmatch(r"\(.*\)\.?|(e\.g\.|for example).*", text, re.I):
            entry.hint = f"{entry.hint} {text.strip('()')}".strip()
        elif (
            len(entry.answers.options) == 2 and (row := row_of(text)).scale and not any(row.ends)
        ):  # its ends were written above it
            entry.answers = Answers(scale=row.scale, ends=(entry.answers.options[0][1], entry.answers.options[1][1]))
        else:
            return False
        return True

    def _row_for(self, entry: Entry, line: Line) -> Answers:
        """The answers on a line under a question, unless the line is a question itself or belongs to a grid."""
        labelled = re.match(rf"[^\t]*:\s*(?:{BOX}|\w+ ?/)", line.text)
        if labelled or self._heads_a_grid(line) or (_cells_in(line.text) and entry.shared):
            return Answers()
        row = row_of(line.text)
        return row if not entry.answers or row.scale == entry.answers.scale or not row.scale else Answers()

    def _heads_a_grid(self, line: Line) -> bool:
        after = self._lines[self._places[line.number] + 1 : self._places[line.number] + 2]
        return "\t" in line.text and any(_cells_in(each.text) and re.match(r"[^\W\d]", each.text) for each in after)

    def _is_option(self, entry: Entry, line: Line, following: Line | None) -> bool:
        if entry.answers.options or line.emphasised or (line.asks and not line.text.lower().startswith("other")):
            return False
        if line.marker != "code" and (_cells_in(line.text) or split_off(line.text)[1].options):
            return line.marker in {"box", "bullet"} and line.style != entry.line.style and not _cells_in(line.text)
        last = entry.listed[-1] if entry.listed else None
        if line.marker == "number":
            return self._is_numbered_option(entry, line, last, following)
        if line.marker:
            differs = (line.marker, line.style) != (entry.line.marker, entry.line.style)
            return (differs or line.indent > entry.line.indent) and (last is None or last.marker == line.marker)
        if len(line.text) > 80 or _SECTION.match(line.text) or (re.search(r"[.:]$|\t.*\t", line.text) and not last):
            return False
        if last:
            other = _BLANK.search(line.text) and not line.text.lower().startswith("other")
            return not (last.marker or line.after_gap or other or line.text.endswith(":"))
        if not (entry.line.marker or entry.line.asks or entry.line.text.endswith(":") or entry.several):
            return False  # one of a plain list of questions
        alone = following is None or following.marker or following.asks or following.after_gap
        return not (
            alone or entry.answers.scale or entry.blank or _BLANK.search(line.text) or _BLANK.search(entry.text)
        )

    def _is_numbered_option(self, entry: Entry, line: Line, last: Line | None, following: Line | None) -> bool:
        if line.count is None or line.style[0].isalpha():
            return False
        if entry.line.marker == "number" and (line.indent > entry.line.indent + 1 or line.style != entry.line.style):
            return line.count != self._next_number or line.indent > entry.line.indent + 1 or _follows(last, line)
        if last is None:
            short = len(line.text.split()) <= 8 and not (line.text.endswith((":", ".")) or _BLANK.search(line.text))
            if entry.line.marker != "number":
                return short and not (following and following.asks and following.marker) and entry.line.asks
            return line.count != self._next_number and line.count <= 1 and short
        if line.count != self._next_number or entry.line.marker != "number":
            return last.marker == "number" and (_follows(last, line) or line.count > 50 or line.count == 9)
        restarts = following is not None and (following.count in {0, 1} or following.marker not in {"", "number"})
        repeated = following is not None and following.count == line.count
        return _follows(last, line) and (repeated or not (restarts or line.after_gap or len(line.text.split()) > 5))

    def _is_heading(self, line: Line, following: Line | None) -> bool:
        if line.asks or following is None or _BLANK.search(line.text) or "\t" in line.text or len(line.text) > 90:
            return False
        if (line.emphasised or line.text.isupper()) and not row_of(line.text):
            return line.marker != "number" or following.marker == "number"
        if line.marker == "number":
            return following.label.startswith(f"{line.label}.") and len(line.text.split()) <= 5
        leads = following.asks or following.marker == "number" or following.after_gap or len(following.text) > 50
        leads = (
            leads or self._heads_a_grid(following) or (line is self._lines[0] and following.text.endswith((".", ":")))
        )
        leads = leads or (following.marker == "bullet" and not self._numbered and not line.text.endswith(":"))
        plain = not line.text.endswith(".") and len(line.text.split()) <= 8 and not row_of(line.text)
        if not self._numbered and kind_suggested_by(line.text):
            return False
        if following.count in {0, 1} and not following.asks and self._open is not None and line.text.endswith(":"):
            return False
        return line.marker in {"", "letter"} and bool(
            _SECTION.match(line.text) or (plain and leads and not line.marker)
        )

    def _head(self, line: Line) -> None:
        text = line.text.rstrip(": ")
        text = text.capitalize() if text.isupper() and " " in text and not _SECTION.match(text) else text
        if line is self._lines[0] and not _SECTION.match(text) and not line.text.endswith(":"):
            self.title = text
        else:
            self._heading = text
        self._open, self._stem = None, ""
        if self.entries and self.entries[-1].asked:
            self._shared = Answers()

    def _shares(self, line: Line) -> bool:
        """Takes answers that are given once for the questions below: a key, or the top row of a grid."""
        if line.marker == "code":
            fresh = self._lines[max(0, self._places[line.number] - 1)].marker != "code"
            self._shared = Answers([*([] if fresh else self._shared.options), (line.label, line.text)])
            return True
        if _cells_in(line.text):
            return False
        words, answers = split_off(line.text)
        if not _is_key(words) and "\t" in line.text:
            words, answers = "", row_of(line.text)
        elif (row := row_of(line.text)) and not (answers and _is_key(words)):
            words, answers = "", row if not answers or ":" not in line.text else Answers()
        elif not _is_key(words):
            return False
        if answers:
            self._shared = answers
            if self._open and not (self._open.listed or self._open.answers):
                self._make_stem(self._open)
            if len(words.split()) > 3:  # more than "For each statement:"
                self.entries.append(Entry(line, words.rstrip(": "), self._heading, asked=False))
        return bool(answers)

    def _is_question(self, line: Line, following: Line | None) -> bool:
        if line.marker or line.asks or _BLANK.search(line.text) or _cells_in(line.text) or split_off(line.text)[1]:
            return True
        if SEVERAL.search(line.text) and not _INSTRUCTION.match(line.text):
            return True
        if following and not following.asks and (following.marker in {"box", "letter"} or row_of(following.text)):
            return not self._heads_a_grid(following)
        if following and following.marker in {"bullet", "code"} and line.text.endswith(":"):
            return not (following.asks or _is_key(line.text))
        return not self._numbered and not _INSTRUCTION.match(line.text) and len(line.text) <= 120

    def _ask(self, line: Line) -> None:
        before = self._open
        if before and not (before.listed or before.answers or before.blank) and _is_within(line, before.line):
            if not re.match(r"(?i)if (yes|no|so|not)\b", line.text):
                self._make_stem(before)
        elif line.marker == "number" and line.count is not None and not (before and _cells_in(line.text)):
            self._stem = ""
        text = line.text[: -len(cells)] if (cells := _cells_in(line.text)) and self._shared else line.text
        several = bool(SEVERAL.search(text))
        text, answers = split_off(ONE.sub("", SEVERAL.sub("", text)).strip(" ,–-") or text)
        heading = " – ".join(filter(None, (self._heading, self._stem)))
        if self._stem and self._stem_number and line.marker == "letter":
            line = replace(line, label=self._stem_number + line.label)
        self._open = Entry(line, text, heading, answers=answers, several=several, shared=self._shared)
        if (
            self._shared.options
            and (codes := re.findall(r"\d+", cells))
            and len(set(codes)) == len(self._shared.options)
        ):
            self._open.shared = Answers(
                [(code, each[1]) for code, each in zip(codes, self._shared.options, strict=False)]
            )
        self.entries.append(self._open)
        if line.marker == "number" and (number := re.match(r"\d+", line.label)):
            self._next_number = int(number[0]) + 1

    def _make_stem(self, entry: Entry) -> None:
        """Turns a question that only leads into those below into their heading."""
        self.entries.pop()
        self._stem, self._stem_number = entry.text, entry.line.label if entry.line.marker == "number" else ""


def _close(entry: Entry) -> None:
    entry.listed = [line for line in entry.listed if re.search(r"[^\W_]", line.text)]
    if len(entry.listed) == 1 and (row := row_of(entry.listed[0].text)):
        entry.answers = row
    elif entry.listed:
        options = [
            (line.label if line.count is not None else "", re.sub(rf"\s*{BOX}$", "", line.text))
            for line in entry.listed
        ]
        trailing = [re.fullmatch(r"(.*\S)\s*(?:\((\d{1,2})\)|\t(\d{1,2}))", text) for _, text in options]
        if all(trailing):
            options = [(each[2] or each[3], each[1]) for each in trailing if each]
        entry.answers = from_codes(options) if all(line.marker == "code" for line in entry.listed) else Answers(options)
    elif entry.hint and not entry.answers:
        entry.answers = scale_in(entry.hint)


def _cells_in(text: str) -> str:
    """The empty boxes or the numbers that end a row of a grid."""
    found = re.search(
        rf"(?:\t *(?:{BOX}|[oO]|\d\d?)? *){{1,20}}\t *(?:{BOX}|[oO]|\d\d?)$|(?: *{BOX}){{3,30}}$", text[-200:]
    )
    return found[0] if found and len(found[0]) < len(text) and not re.fullmatch(r"[\d\s]+", text) else ""


def _is_key(words: str) -> bool:
    return bool(
        re.search(r"(?i)\b(each|following|below|these|statements|questions|scale|key|answers?|options)\b", words)
    )


def _follows(last: Line | None, line: Line) -> bool:
    return last is not None and last.count is not None and line.count in {last.count + 1, last.count - 1}


def _is_within(line: Line, outer: Line) -> bool:
    if line.marker == "number":
        lettered = bool(outer.label) and bool(re.fullmatch(rf"{re.escape(outer.label)}(a|\.1)", line.label))
        return lettered or (not outer.marker and line.count == 1 and outer.asks)
    return line.marker in {"letter", "bullet"} and (line.marker != outer.marker or line.indent > outer.indent)
