"""Whether a column holds an item's codes or its labels, which matters where one option's label is another's code."""

from collections import Counter
from collections.abc import Collection, Mapping
from functools import partial

from instruments.definition import Item
from instruments.tables.problems import Choice, Question, name_some, quote
from instruments.tables.recoding import value_key
from instruments.tables.survey import count_values
from instruments.tables.table import Table
from instruments.tables.ticks import split_ticks


def codes_by_label(item: Item) -> dict[str, str]:
    """The code of each label that only one option has, by the label's `value_key`."""
    keys = [value_key(option.label) for option in item.options]
    counts = Counter(keys)
    return {key: str(option.code) for key, option in zip(keys, item.options, strict=True) if counts[key] == 1}


def use_value_labels(table: Table, position: int, item: Item) -> bool:
    """Reads an SPSS or Stata column by its value labels, if they are the item's. True if its codes were others."""
    variable = table.variable(position)
    codes = codes_by_label(item) | {value_key(f"{each.code} {each.label}"): str(each.code) for each in item.options}
    meant = {value: codes.get(value_key(label)) for value, label in variable.value_labels.items()}
    # "Does not apply" is an answer, though a file may declare it missing to keep it out of means.
    kept = {str(option.code) for option in item.options if option.does_not_apply}
    values = variable.as_values | {value: code for value, code in meant.items() if code in kept and code}
    answers = {value: code for value, code in meant.items() if value not in variable.missing}
    differs = item.type != "multiple" and any(code not in {None, value} for value, code in answers.items())
    if table.is_recoded(position):
        values = variable.as_values
    elif differs:
        # A value whose label is not the item's, or that has none, must not pass for the code of that number.
        unknown = {code: f"{code} (no label)" for code in item.codes}
        values = (
            unknown
            | {
                value: code or f"{variable.value_labels[value]} (the label of {value})"
                for value, code in answers.items()
            }
            | values
        )
    if not table.is_recoded(position) and (differs or (answers and all(answers.values()))):
        table.coded.add(position)
    table.translate(position, values)
    return differs and not table.is_recoded(position)


def label_columns(table: Table, items: Mapping[int, Item], missing: Collection[str]) -> dict[int, dict[str, str]]:
    """For each column that holds labels which look like codes, the codes by label. It asks where both would fit."""
    labels = {at: codes_by_label(item) for at, item in items.items() if at not in table.coded | table.in_doubt}
    codes = {at: {value_key(code): code for code in items[at].codes} for at in labels}
    clashes = {at: {key for key, code in codes[at].items() if labels[at].get(key, code) != code} for at in labels}
    found, doubts = {}, {}
    for at, cells in count_values(table, (at for at, keys in clashes.items() if keys)).items():
        is_box = partial(_is_among, labels[at].keys() | codes[at].keys())
        parts = (
            (tick for cell in cells for tick in split_ticks(cell, is_box)) if items[at].type == "multiple" else cells
        )
        seen = set(map(value_key, parts)) - set(map(value_key, missing))
        has_labels, has_codes = seen & labels[at].keys() - codes[at].keys(), seen & codes[at].keys() - labels[at].keys()
        if has_labels and not has_codes:
            found[at] = labels[at]
        elif seen & clashes[at] and (has_labels or not has_codes):
            doubts[at] = min(seen & clashes[at])
    if doubts:
        at, value = next(iter(doubts.items()))
        as_code = quote(items[at].describe(items[at].codes[codes[at][value]]))
        message = (
            f"The values in {name_some(map(table.heading, doubts))} could be the answers' codes or their labels, "
            "and these differ."
        )
        choices = (
            Choice("codes", f"They are codes: {value} is the answer {as_code}"),
            Choice("labels", f"They are labels: {value} is the answer {quote(value)}"),
        )
        if table.ask(Question("values", message, choices), columns=doubts) == "labels":
            found |= {at: labels[at] for at in doubts}
    return found


def _is_among(keys: Collection[str], text: str) -> bool:
    return value_key(text) in keys
