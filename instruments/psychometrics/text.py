"""A report as plain text, for a terminal."""

import re
from collections.abc import Iterator
from textwrap import fill, shorten

from instruments.psychometrics.report import Cell, Report, Table

_WIDTH = 100


def as_text(report: Report) -> str:
    parts = [_underlined(report.title, "="), *map(_wrapped, report.notes)]
    for section in report.sections:
        parts.append(_underlined(section.title, "-"))
        parts += ["\n".join(_table(table)) for table in section.tables] or [section.note]
    made = report.provenance
    facts = {**made.source, **made.choices, "Rows": f"{made.rows:,}", "Data digest (SHA-256)": made.digest}
    parts += [_underlined("Methods", "-"), _wrapped(report.methods), _underlined("Made from", "-")]
    parts.append("\n".join(f"{label}: {text}" for label, text in facts.items()))
    # A label comes from the user's file, and must not be able to drive their terminal.
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", "\n\n".join(parts)) + "\n"


def _table(table: Table) -> Iterator[str]:
    yield f"{table.title} (n = {table.n:,})"
    if table.reason:
        yield _wrapped(f"Not estimable. {table.reason}", "  ")
        return
    marks = {criterion: f"[{place}]" for place, criterion in enumerate([*table.flags, *table.reasons], 1)}
    columns = []
    for heading, *cells in zip(table.headings, *table.rows, strict=True):
        columns.append(_column(heading, cells, marks))
    yield from ("  " + "  ".join(line).rstrip() for line in zip(*columns, strict=True))
    for note in (table.missing, *table.notes, *(f"{mark} {text}" for text, mark in marks.items())):
        yield _wrapped(note, "  ")


def _column(heading: str, cells: list[Cell], marks: dict[str, str]) -> list[str]:
    texts = [" ".join(heading.split()), *(_clipped(cell.text) for cell in cells)]
    notes = ["", *(marks.get(cell.flag or cell.reason, "") for cell in cells)]
    width, room = max(map(len, texts)), max(map(len, notes))
    align = str.ljust if all(cell.kind == "text" for cell in cells) else str.rjust
    lines = [align(text, width) + note.ljust(room) for text, note in zip(texts, notes, strict=True)]
    return [lines[0], "-" * width + " " * room, *lines[1:]]


def _clipped(text: str) -> str:
    return shorten(text, _WIDTH, placeholder="...")


def _wrapped(text: str, indent: str = "") -> str:
    return fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)


def _underlined(title: str, line: str) -> str:
    return f"{title}\n{line * len(title)}"
