"""An outline as a draft: kinds of answer, shared lists, and the skips that the words spell out."""

import re
from collections.abc import Callable

from instruments.formats.conversion import Conversion, ConversionError
from instruments.formats.drafts import Draft, Keys, literal
from instruments.formats.guessing import kind_in_words, kind_suggested_by, option_keys
from instruments.formats.names import Unique, key_for, slug
from instruments.formats.pasted.answers import Answers, is_no, is_yes
from instruments.formats.pasted.lines import lines_of
from instruments.formats.pasted.outline import Entry, Outline
from instruments.formats.ranks import Rank
from instruments.formats.settling import settle

MOST_CHARACTERS, _LONGEST_LINE, _MOST_LINES = 200_000, 2000, 5000
_BLANK = re.compile(r"[\s:]*(?:_{2,}|\.{4,}|…{2,})[_./:…\s-]*")
_PLEASE_SAY = re.compile(
    r"[\s,:–-]*\(?(?:please )?(?:specify|say|state|describe|give details|write in)\b[^)]{0,30}\)?:?$", re.I
)
_DECLINES = re.compile(r"(I('d| would)? )?(prefer|rather) not (to )?(say|answer)", re.IGNORECASE)
_GO_TO = re.compile(
    r"[\s(\[,–→>-]*(?:if \w+,? )?(?:please )?(?:go|skip|move|jump)(?: on| straight)? to "
    r"(?:question |qu?\.? ?)?(\w+)[)\].]*",
    re.I,
)
_IF = re.compile(r"if (?:you answered )?['\"“‘]?(yes|no|so|not)['\"”’]?\s*[,:–-]\s*", re.IGNORECASE)
_CLOSED = re.compile(
    r"(do|does|did|are|is|was|were|have|has|had|can|will|would) "
    r"(?!.*\b(any(thing)? (else|other|further)|comments?|or)\b)",
    re.I,
)
_REQUIRED = re.compile(r"\s*(\((required|mandatory|compulsory)\)|\*$)", re.IGNORECASE)


def read_list(text: str, title: str = "") -> Conversion:
    """One definition, with a finding for each guess. Without a `title`, it takes the list's first heading."""
    _check(text)
    outline = Outline(lines_of(text))
    if not any(entry.asked for entry in outline.entries):
        raise ConversionError("No question was found. Number the questions, or end each with a question mark.")
    if title and outline.title.casefold() not in {"", title.casefold()}:
        for entry in outline.entries:
            entry.heading = entry.heading or outline.title
    title = title or outline.title or "Questionnaire"
    draft = Draft(key_for(slug(title).lower()[:40].rstrip("_")), {"title": title})
    _Reader(draft).read(outline.entries)
    for line in outline.passed_over:
        draft.note("", f"Line {line.number} is left out, as it seems to belong to an email: “{line.text[:60]}”.")
    return settle([draft])


def _check(text: str) -> None:
    lines = text.splitlines()
    if len(text) > MOST_CHARACTERS or len(lines) > _MOST_LINES:
        raise ConversionError(
            f"A list can have up to {MOST_CHARACTERS:,} characters and {_MOST_LINES:,} lines. Split it."
        )
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE:
            raise ConversionError(
                f"Line {number} has over {_LONGEST_LINE:,} characters. Put each question on its own line."
            )


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._unique = draft, Unique()
        self._lists: dict[object, Keys] = {}
        self._yes_or_no, self._codes = "", ("", "")  # the question that "If yes" means, with its codes for no and yes
        self._jumps: list[tuple[str, str, str]] = []  # from an item, on a code, to a question's number

    def read(self, entries: list[Entry]) -> None:
        opening = next(at for at, entry in enumerate(entries) if entry.asked or entry.heading)
        self._draft.top["introduction"] = literal("\n".join(entry.text for entry in entries[:opening]))
        labels = [entry.line.label.lower() for entry in entries if entry.asked and _is_numbered(entry)]
        keeps_numbers = len(set(filter(None, labels))) == len(list(filter(None, labels)))
        wanted = {f"q{label}" for label in labels} if keeps_numbers else set()
        count, previous = 0, "q0"
        for entry in entries[opening:]:
            if not entry.asked:
                keys = {"type": "display", "text": literal(entry.text), "heading": literal(entry.heading)}
                self._draft.add_item(self._unique("text"), keys)
                continue
            count += 1
            if keeps_numbers and _is_numbered(entry):
                name = previous = f"q{slug(entry.line.label).lower()}"
            else:
                name = f"{previous}_more" if f"q{count}" in wanted or previous != "q0" else f"q{count}"
            self._question(self._unique(name), entry)
        for name, code, target in self._jumps:
            self._jump(name, code, target)

    def _question(self, name: str, entry: Entry) -> None:
        text = _REQUIRED.sub("", entry.text)
        keys: Keys = self._answer_keys(name, entry) | {"required": "must" if text != entry.text else None}
        unit = re.search(r"(?:_{2}|\.{4}|…)\s*\(?([^\W\d_][\w/ ]{0,11}|%|°\w)\)?$", text + entry.blank)
        if unit and keys["type"] in {"text", "number"} and not keys.get("format"):
            keys |= {"type": "number", "unit": unit[1]}
            text = text.removesuffix(unit[0].lstrip("_.…"))
        text = " ".join(_BLANK.sub(" … ", re.sub(f"(?:{_BLANK.pattern})$", "", text.strip())).split()).rstrip(":")
        if (follows := _IF.match(text)) and self._yes_or_no:
            keys["show_if"] = f"{self._yes_or_no} = {self._codes[follows[1].lower() in {'yes', 'so'}]}"
            text = text[follows.end() :]
            text = text[:1].upper() + text[1:]
            self._draft.note(
                name, Rank.ASKED.of(f"It began “{follows[0].strip()}”, so it depends on {self._yes_or_no}.")
            )
        elif re.match(r"(?i)if (yes|no|so|not|you (answered|ticked|said))\b", text):
            self._draft.note(
                name, Rank.ASKED.of("It seems to depend on another answer, but is always asked. Give it a rule.")
            )
        if not (entry.answers or entry.shared):
            guess = f"It lists no answers, so it is guessed to take {kind_in_words(keys)}."
            self._draft.note(name, Rank.ASKED.of(guess.replace("one of a list", "Yes or No")))
        if keys["type"] == "choice" and all(
            codes := (_code_of(keys["options"], is_no), _code_of(keys["options"], is_yes))
        ):
            self._yes_or_no, self._codes = name, codes
        elif not follows:
            self._yes_or_no = ""
        self._note_jump(name, entry)
        words = {"text": text or entry.text or entry.line.text, "hint": entry.hint, "heading": entry.heading}
        self._draft.add_item(name, keys | {key: literal(each) for key, each in words.items()})

    def _answer_keys(self, name: str, entry: Entry) -> Keys:
        suggested = kind_suggested_by(f"{entry.text} {entry.blank}")
        written_in = entry.blank or _BLANK.search(entry.text) or suggested.get("type") in {"date", "time", "text"}
        if written_in or re.search(r"(?i)\bcomments?\b|anything else", entry.text):
            entry.shared = Answers()
        answers = entry.answers or entry.shared
        if answers.scale:
            low, high = (each[:1].upper() + each[1:] for each in answers.ends)
            kind = "rating" if answers.scale[1] - answers.scale[0] <= 20 else "vas"
            return {
                "type": kind,
                "min": str(answers.scale[0]),
                "max": str(answers.scale[1]),
                "min_label": low,
                "max_label": high,
            }
        if answers.options:
            return self._choice(name, answers.options, several=entry.several)
        if _CLOSED.match(_IF.sub("", entry.text)) and "?" in entry.text and not entry.blank:
            return self._choice(name, [("", "Yes"), ("", "No")], several=False)
        return suggested or {"type": "text"}

    def _choice(self, name: str, listed: list[tuple[str, str]], *, several: bool) -> Keys:
        offered = [(code, label) for code, label in listed if not _DECLINES.fullmatch(label.rstrip("."))] or listed
        labels = [_GO_TO.sub("", label).strip() or label for _, label in offered]
        codes = [code for code, _ in offered]
        if not all(codes) or len(set(codes)) < len(codes):
            pair = len(labels) > 1 and {(is_yes(each), is_no(each)) for each in labels[:2]} == {
                (True, False),
                (False, True),
            }
            codes = [str(int(is_yes(label)) if pair and at < 2 else at + (not pair)) for at, label in enumerate(labels)]
        options = {code: _option(label, several=several) for code, label in zip(codes, labels, strict=True)}
        for code, (_, label) in zip(codes, offered, strict=True):
            if (target := _GO_TO.search(label)) and not several:
                self._jumps.append((name, code, target[1]))
        # Lists that differ only in capitals or full stops are one list, so that an edit reaches every question.
        shared = self._lists.setdefault(str(options).casefold(), options)
        return {"type": "multiple" if several else "choice", "options": shared, "prefer_not_to_say": offered != listed}

    def _note_jump(self, name: str, entry: Entry) -> None:
        if not entry.jump:
            return
        target, answer = _GO_TO.search(entry.jump), re.search(r"(?i)\b(yes|no)\b", entry.jump)
        if target and answer and self._yes_or_no == name:
            self._jumps.append((name, self._codes[is_yes(answer[1])], target[1]))
        else:
            self._draft.note(
                name, Rank.ASKED.of(f"“{entry.jump}” was not made a rule. Add it to the questions it skips.")
            )

    def _jump(self, name: str, code: str, target: str) -> None:
        names, end = list(self._draft.items), f"q{target.lower()}"
        if end not in names[names.index(name) + 1 :]:
            self._draft.note(
                name, Rank.ASKED.of(f"It says to go to “{target}”, which is no later question, so nothing is skipped.")
            )
            return
        for each in names[names.index(name) + 1 : names.index(end)]:
            keys = self._draft.items[each]
            keys["show_if"] = " and ".join(filter(None, (keys.get("show_if"), f"{name} != {code}")))
            self._draft.note(each, Rank.ASKED.of(f"Skipped after the answer to {name} that says to go to {target}."))


def _is_numbered(entry: Entry) -> bool:
    return any(map(str.isdigit, entry.line.label))


def _option(label: str, *, several: bool) -> Keys | str:
    bare = _PLEASE_SAY.sub("", re.sub(f"(?:{_BLANK.pattern})$", "", label)).rstrip(" .,;:") or label
    bare = bare[:1].upper() + bare[1:] if bare.islower() else bare
    asks_more = len(bare) < len(label.rstrip(" .,;"))
    keys = option_keys(bare, several=several) | ({"please_say": True} if asks_more else {})
    return {"label": bare, **keys} if keys else bare


def _code_of(options: Keys, is_it: Callable[[str], bool]) -> str:
    return next(
        (code for code, each in options.items() if is_it(each["label"] if isinstance(each, dict) else each)), ""
    )
