"""Writing an outline as YAML, with the comments of the text that it came from."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import yaml

from epro.authoring.builder.outline import Handled, Outline, Path, address_of, data_of, outline_of
from instruments.loader.document import Document

Comments = Mapping[tuple[str, ...], Sequence[str]]

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")
_PLAIN = re.compile(r"(?:[\w(<=+]|-[\d.])(?:[^\n\t:#]|:(?=\S)|(?<! )#)*(?<! )")
_WORD = re.compile(r"-?\w[\w.]*")
_FIRST = ("key", "title", "id", "type", "format", "heading", "show_if", "text", "label", "hint")
_LAST = ("attributes", "parameters", "answers", "options", "items", "parts", "scores", "bands", "highlights")
_LAST_OF_ALL = ("alerts", "attention", "checks", "images")
_RANK = {key: rank - len(_FIRST) for rank, key in enumerate(_FIRST)}
_RANK |= {key: rank for rank, key in enumerate((*_LAST, *_LAST_OF_ALL), 1)}
_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def write(outline: Outline, comments: Comments | None = None) -> str:
    first = {"format": outline["format"]} if "format" in outline else {}
    return "\n".join(_mapping(data_of(first | _in_order(outline)), (), "", comments or {})) + "\n"


def comments_in(source: str, handles: Sequence[str] = ()) -> Comments:
    """Each comment, by the address of the key or entry that is on its line or follows it."""
    lines = dict(_comment_lines(source)) if "#" in source else {}
    if not lines:
        return {}
    document = Document(source, "definition")
    data = data_of(outline_of(document.data, handles))
    starts: dict[int, Path] = {}
    for path in _paths(data, ()):
        starts.setdefault(document.line_of(path), path)
    comments: dict[tuple[str, ...], list[str]] = {}
    last = max(starts)
    for number, comment in lines.items():
        line = next((each for each in range(number, last) if each in starts), last)
        comments.setdefault(address_of(data, starts[line]), []).append(comment)
    return comments


def _comment_lines(source: str) -> Iterator[tuple[int, str]]:
    """A comment starts at a # that is inside no text."""
    texts = [each for each in yaml.scan(source, _PARSER) if isinstance(each, yaml.ScalarToken)]
    lines = source.split("\n")
    for token in texts:
        start, end = token.start_mark, token.end_mark
        for number in range(start.line, min(end.line + 1, len(lines))):
            line = lines[number]
            first, stop = start.column if number == start.line else 0, end.column if number == end.line else len(line)
            lines[number] = line[:first] + " " * (stop - first) + line[stop:]
    for number, line in enumerate(lines, 1):
        if "#" in line:
            yield number, _CONTROL.sub(" ", line[line.index("#") :]).rstrip()


def _paths(value: Any, path: Path) -> Iterator[Path]:
    """The path of each thing that `write` gives a line."""
    steps = value.items() if isinstance(value, dict) else enumerate(value) if _is_block_list(value) else ()
    for step, each in steps:
        yield (*path, step)
        yield from _paths(each, (*path, step))


def _in_order(entry: Any) -> Any:
    """Keys in the order that a person would write them, whichever was set first."""
    if isinstance(entry, list):
        return [_in_order(each) for each in entry]
    if not isinstance(entry, dict):
        return entry
    keys = sorted(entry, key=lambda key: _RANK.get(key, 0))
    return {key: _in_order(entry[key]) if isinstance(entry[key], list) else entry[key] for key in keys}


def _is_block_list(value: Any) -> bool:
    return isinstance(value, list) and not all(isinstance(each, str) for each in value)


def _mapping(mapping: dict[str, Any], address: tuple[str, ...], indent: str, comments: Comments) -> Iterator[str]:
    for key, value in mapping.items():
        here = (value.handle,) if isinstance(value, Handled) else (*address, key)
        is_block = (isinstance(value, dict) and value) or _is_block_list(value)
        if is_block and not indent:
            yield ""
        yield from (indent + comment for comment in comments.get(here, ()))
        if is_block:
            yield f"{indent}{_scalar(key)}:"
            yield from (_mapping if isinstance(value, dict) else _list)(value, here, f"{indent}  ", comments)
        else:
            yield f"{indent}{_scalar(key)}: {_inline(value)}"


def _list(values: list[Any], address: tuple[str, ...], indent: str, comments: Comments) -> Iterator[str]:
    for index, value in enumerate(values):
        here = (value.handle,) if isinstance(value, Handled) else (*address, str(index))
        yield from (indent + comment for comment in comments.get(here, ()))
        if isinstance(value, dict) and value:
            first, *rest = _mapping(value, here, f"{indent}  ", comments)
            yield from (f"{indent}- {first.lstrip()}", *rest)
        else:
            yield f"{indent}- {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_quoted(key)}: {_inline(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(_in_brackets(each) for each in value)}]"
    return _scalar(value)


def _in_brackets(value: Any) -> str:
    return _inline(value) if not isinstance(value, str) or _WORD.fullmatch(value) else _quoted(value)


def _scalar(text: str) -> str:
    text = _CONTROL.sub(" ", text)
    return text if _PLAIN.fullmatch(text) else _quoted(text)


def _quoted(text: str) -> str:
    return json.dumps(_CONTROL.sub(" ", text), ensure_ascii=False)
