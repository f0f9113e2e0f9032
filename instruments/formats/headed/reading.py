"""A table's columns as a draft's questions."""

import io
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import PurePath

from instruments.formats.conversion import Conversion, ConversionError
from instruments.formats.drafts import Draft, Keys, literal
from instruments.formats.guessing import kind_in_words, kind_suggested_by
from instruments.formats.headed.cells import EMAIL, Cell, are_peoples_own, is_date, kind_of
from instruments.formats.names import Unique, key_for, slug
from instruments.formats.ranks import Rank
from instruments.formats.settling import settle
from instruments.formats.totals import names_a_total
from instruments.tables import Row, Table, TableError, peek_table
from instruments.tables.numbers import number_readings

ROWS_READ, _MOST_QUESTIONS = 1000, 1000
_NAMES_A_PERSON = re.compile(
    r"((record|participant|patient|subject|study|respondent) ?)?(id|code)|(participant|subject)( no)?"
)
_BOOKKEEPING = re.compile(
    r"redcap .*|.* (complete|timestamp)|complete|timestamp|completed on|timepoint|visit|event( name)?|site|arm"
    r"|not asked|(start|end|recorded|submit) ?date|(start|completion) time|status|ip ?address|progress"
    r"|finished|duration in seconds|response ?id|recipient ?\w+( name)?|external ?reference"
    r"|location ?l\w+itude|distribution ?channel|user ?language|lastpage|startlanguage|seed|collector id"
)
_ABOUT_SOMEONE = re.compile(
    r"\b(who|whom|name|nom|nombre|naam|doctor|gp|nurse|carer|kin|town|city|street|employer)\b|name$", re.I
)
_BOX = re.compile(r"(?P<name>.+?)(?:___(?P<code>\w+)| \(choice=(?P<label>.+)\))")
_RANGE = re.compile(r"(?:[(\[]|\bscale (?:of |from )?) ?(-?\d{1,3}) ?(?:-|–|to) ?\+?(\d{1,3}) ?(?:[)\],;:?]|$)", re.I)
_MISSING = {"na", "#n/a", "nan", "null", ".", "-"}


def read_header(content: bytes, name: str, title: str = "") -> Conversion:
    """One definition, with a finding for each guess. Without a `title`, it takes the file's name."""
    title = title or PurePath(name).stem.replace("_", " ").strip().capitalize() or "Questionnaire"
    draft = Draft(key_for(slug(title).lower()[:40].rstrip("_")), {"title": title})
    try:
        with peek_table(io.BytesIO(content)) as table:
            rows = list(islice(table.readable_rows(), ROWS_READ))
            _check(table, rows)
            _Reader(table, rows, draft).read()
    except (TableError, ConversionError) as error:
        raise ConversionError(f"{name}: {error}") from None
    for warning in table.warnings:
        draft.note("", warning)
    return settle([draft])


def _plain(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", heading.lower()))


def _check(table: Table, rows: Sequence[Row]) -> None:
    headings = [each for each in table.headings if each]
    if len(headings) > _MOST_QUESTIONS:
        raise ConversionError(f"It has more than {_MOST_QUESTIONS:,} columns. Split it by questionnaire.")
    if {"field type", "field label"} <= set(map(_plain, headings)):
        raise ConversionError(
            "It is a REDCap data dictionary. Start from a REDCap or FHIR file, which keeps its rules."
        )
    # Without a header, the first person's answers would become the questions.
    values = sum(bool(number_readings(each)) for each in headings)
    numbered = [each for each in headings if each.isdecimal()] == [
        str(count + 1) for count in range(values)
    ] and values > 2
    repeats = sum(any(row.cells[at] == each for row in rows) for at, each in enumerate(table.headings) if each)
    personal = any(EMAIL.fullmatch(each) or is_date(each) for each in headings)
    if personal or (not numbered and max(values, repeats) * 4 >= len(headings)):
        raise ConversionError(
            f"Row {table.header_row} seems to hold answers. Put a row that names the questions above it."
        )


def _stated_range(words: str, cells: Sequence[Cell]) -> Keys:
    """The keys of a question headed like “Pain (0-10)”, unless its cells show that this is no range of answers."""
    if not (found := _RANGE.search(words)) or (least := int(found[1])) >= (most := int(found[2])):
        return {}
    readings = [number_readings(each.text) for each in cells]
    numbers = [each[0] for each in readings if each and least <= each[0] <= most]
    if len(numbers) < 0.9 * len(cells):
        return {}
    whole, ends = all(isinstance(each, int) for each in numbers), {"min": str(least), "max": str(most)}
    return {"type": "rating" if whole and most - least <= 10 else "number", **ends}


class _Reader:
    def __init__(self, table: Table, rows: Sequence[Row], draft: Draft) -> None:
        self._table, self._rows, self._draft = table, rows, draft
        self._unique = Unique()
        self._boxes: dict[str, Keys] = {}
        codes = (at for at, each in enumerate(table.headings) if _NAMES_A_PERSON.fullmatch(_plain(each)))
        self._code = next(codes, None)

    def read(self) -> None:
        for at, heading in enumerate(self._table.headings):
            words = self._table.caption(at) or heading
            if not heading:
                self._draft.note("", Rank.ASKED.of(f"Column {at + 1} has no heading, and is left out."))
            elif _NAMES_A_PERSON.fullmatch(_plain(heading)) or _BOOKKEEPING.fullmatch(_plain(heading)):
                self._draft.note(
                    heading, Rank.ASKED.of("Not asked: it seems to say whose row it is, or when it was made.")
                )
            elif names_a_total(words.replace("_", " ")):
                self._draft.note(heading, Rank.SCORE.of("Not asked: it seems to be a total. Add it as a score."))
            elif box := _BOX.fullmatch(heading):
                self._box(box)
            else:
                self._question(at, heading, words)

    def _add(self, heading: str, words: str, keys: Keys) -> str:
        """Adds a question. A heading that is a short name becomes its id, so that the table can be imported later."""
        is_name = re.fullmatch(r"[A-Za-z][\w.-]{0,59}", heading, re.ASCII)
        name = self._unique(heading if is_name else f"q{len(self._draft.items) + 1}")
        stem, row = found.groups() if (found := re.fullmatch(r"(.+?) ?\[(.+)\]", words)) else ("", words)
        if is_name and words == heading:
            row = (heading[0].upper() + heading[1:]).replace("_", " ")
            self._draft.note(name, Rank.ASKED.of("Its words are only its column's name. Write the question."))
        self._draft.add_item(name, keys | {"text": literal(row), "heading": literal(stem)})
        return name

    def _box(self, box: re.Match[str]) -> None:
        if (options := self._boxes.get(box["name"])) is None:
            options = self._boxes[box["name"]] = {}
            name = self._add(box["name"], box["name"], {"type": "multiple", "options": options})
            self._draft.note(
                name, Rank.ASKED.of("Guessed from its columns to take several of a list. Check the labels.")
            )
        options[box["code"] or str(len(options) + 1)] = box["label"] or box["code"]

    def _question(self, at: int, heading: str, words: str) -> None:
        spaced = words.replace("_", " ")
        suggested, labels = kind_suggested_by(spaced), self._table.variable(at).value_labels
        cells = [
            Cell(row.cells[at], (self._code is not None and row.cells[self._code]) or f"row {row.number}")
            for row in self._rows
            if row.cells[at] and row.cells[at].lower() not in _MISSING
        ]
        keys: Keys
        if labels and (_ABOUT_SOMEONE.search(spaced) or are_peoples_own(labels, cells)):
            keys, source = (
                suggested if suggested.get("identifying") else {"type": "text", "format": "line"},
                "its cells",
            )
        elif labels and not suggested.get("identifying"):
            keys, source = {"type": "choice", "options": dict(labels)}, "its value labels"
        elif stated := _stated_range(spaced, cells):
            keys, source = stated, "the range in its heading"
        elif not cells or suggested.get("identifying") or suggested.get("format"):
            keys, source = suggested or {"type": "text"}, "its heading"
        else:
            keys, source = kind_of(cells, is_a_count=suggested.get("type") == "number"), "its cells"
            if keys.get("options") and list(keys["options"]) != ["1", "0"] and _ABOUT_SOMEONE.search(spaced):
                keys = {"type": "text", "format": "line"}
        name = self._add(heading, words, keys)
        guess = f"Guessed from {source} to take {kind_in_words(keys)}."
        if keys.get("options") and source == "its cells":
            guess += " Only answers that several people gave are listed: add the rest, and check their order and codes."
        self._draft.note(name, Rank.ASKED.of(guess))
