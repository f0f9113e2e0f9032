"""A test code for each item, score and external measure. All are ours, and say so by their X."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from epro.exchange.exports.columns import Column, clipped
from epro.exchange.exports.tables import Table, instrument_table, visits_table
from epro.responses.extracts.reader import Reader

SOURCE = "Defined by epro; not CDISC controlled terminology"


class Test(NamedTuple):
    code: str
    name: str
    category: str
    column: Column


def tests_of(reader: Reader) -> list[tuple[Table, list[Test]]]:
    tables = [*(instrument_table(reader, form, boxes=True) for form in reader.forms.values()), visits_table(reader)]
    taken: set[str] = set()
    return [(table, list(_tests(table, _stem(table.name if table.form else "ext", taken)))) for table in tables]


def code_list(tests: list[tuple[Table, list[Test]]]) -> Iterator[list[str]]:
    yield ["QSCAT", "QSTESTCD", "QSTEST", "source", "instrument", "id", "label", "question"]
    for table, listed in tests:
        for code, name, category, column in listed:
            key = table.name if table.form else ""
            yield [category, code, name, SOURCE, key, column.name, column.label, column.text]


def _stem(key: str, taken: set[str]) -> str:
    letters = re.sub(r"[^A-Z0-9]", "", key.upper()).ljust(3, "X")
    choices = [letters[:3], *(letters[:2] + each for each in reversed(letters)), *(f"{n:03}" for n in range(1000))]
    stem = next(each for each in choices if each not in taken)
    taken.add(stem)
    return stem


def _tests(table: Table, stem: str) -> Iterator[Test]:
    form = table.form
    category = clipped(form.latest.short_title.upper(), 200) if form else "EXTERNAL MEASURES"
    questions = form.questions if form else {}
    # Withheld questions keep their numbers, so that codes are the same with and without identifiers.
    asked = dict.fromkeys(name for each in form.versions.values() for name in each.questions) if form else {}
    numbers = {name: number for number, name in enumerate(asked, 1)}
    counts = {"box": 0, "score": 0, "measure": 0}
    for column in table.columns:
        if column.role in counts:
            counts[column.role] += 1
            ending = column.role[0].upper() + _digits(counts[column.role], 3)
        elif column.role == "item" and any(item.type != "multiple" for item in questions[column.source].values()):
            ending = _digits(numbers[column.source], 4)
        else:
            continue
        # The number is in the name too: each code must have a name of its own, even once it is cut short.
        yield Test(f"X{stem}{ending}", clipped(f"{stem}{ending}-{column.label}", 40), category, column)


def _digits(number: int, width: int) -> str:
    """The number in `width` characters. Past the last that fits, the first digit becomes a letter: 999, A00."""
    first, rest = divmod(number, 10 ** (width - 1))
    return "0123456789ACDEFGHIJKLNOPQRTUVWXYZ"[first] + str(rest).zfill(width - 1)
