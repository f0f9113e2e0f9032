"""A column's heading taken apart into a name and the question's words, as survey programs put them together."""

import re
from collections.abc import Iterator

from instruments.definition import Item
from instruments.tables.table import Table

_CODE_AND_TEXT = re.compile(r"(\w+(?:\[\w+\])*)[.)] (.+)", re.DOTALL)  # LimeSurvey's, and a numbered question
_GRID_ROW = re.compile(r"(.*?)\s*\[([^\[\]]+)\]", re.DOTALL)
_MARKUP = re.compile(r"</?[A-Za-z][^<>]*>|\((https?|mailto):[^)]*\)")
_PIPED = re.compile(r"\[[\w:()-]+\]|\{\w+\}")
_LONGEST = 20_000


def words(text: str) -> str:
    """A label's bare words, as programs change its quotes, spaces and line breaks, and strip its HTML, on export."""
    return "".join(re.findall(r"[^\W_]|[<>≤≥+-]", _MARKUP.sub("", text).casefold()))


def without_brackets(text: str) -> str:
    """The bare words less any in brackets, which may be a field whose value was piped in."""
    return words(_PIPED.sub("", text))


def code_of(heading: str) -> str:
    """The `PHQ[SQ001]` of `PHQ[SQ001]. How often? [Sleep]`."""
    return match[1] if (match := _CODE_AND_TEXT.fullmatch(heading)) else heading


def texts_of(heading: str, caption: str = "") -> list[str]:
    """What may be the question's words: the heading, that without its code, and the caption under it."""
    texts = [text for text in (heading, caption.replace(" - Selected Choice", "")) if text and len(text) < _LONGEST]
    return texts + [match[2] for text in texts if (match := _CODE_AND_TEXT.fullmatch(text))]


def column_texts(table: Table, position: int) -> list[str]:
    return texts_of(table.heading(position), table.caption(position))


def stems_and_rows(text: str) -> Iterator[tuple[str, str]]:
    """The ways to read a text as a grid's question and one of its rows, or as a question and one of its boxes."""
    if text.endswith("]") and len(text) < 2000 and (grid := _GRID_ROW.fullmatch(text)):
        yield grid[1], grid[2]
    for sign in list(re.finditer(r" - |/", text))[-8:]:
        yield text[: sign.start()], text[sign.end() :]


def item_wordings(item: Item) -> set[str]:
    """The bare words by which an item may be headed: its text, alone or after the heading of its grid."""
    return {words(item.text), words(item.heading + item.text)} - {""}


def column_wordings(texts: list[str]) -> list[set[str]]:
    """A column's bare words, the fullest first: whole, and then as a grid's row alone."""
    pairs = [pair for text in texts for pair in stems_and_rows(text)]
    whole = {*map(words, texts), *(words(stem + row) for stem, row in pairs)}
    return [whole - {""}, {words(each) for _, row in pairs for each in texts_of(row)} - {""}]
