"""Answers that another program numbered its own way: 1 to 4, where the codes are 0 to 3."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from instruments.definition import Instrument, Item
from instruments.tables.problems import Choice, Problem, Question, name_some, quote
from instruments.tables.recoding import answer_key
from instruments.tables.survey import Counts, count_values
from instruments.tables.table import Table

_AS_WRITTEN = "as-written"
# With every value valid, the only sign is that nobody gave the lowest answer. These many answers make that a sign.
_ANSWERS_TO_WARN, _ANSWERS_TO_ASK, _FROM_QUALTRICS = 18, 45, 5
_LONGEST_SCALE = 8  # on a longer one, such as a pain rating, it is no wonder


@dataclass(frozen=True)
class _Scale:
    """Codes that run without a gap, in the order in which they are offered, and any for "does not apply"."""

    codes: tuple[int, ...]
    others: tuple[str, ...]

    @property
    def offset(self) -> int:
        """What the other program added: it counts from 1, or from 0 where the codes count from 1."""
        return 1 - min(self.codes) or -1

    @property
    def valid(self) -> set[str]:
        return {*map(str, self.codes), *self.others}

    def readings(self) -> dict[str, dict[str, str]]:
        """The codes by the file's values, under each way in which it may have numbered them."""
        numbers = [str(min(self.codes) + self.offset + place) for place in range(len(self.codes) + len(self.others))]
        orders = {"shifted": sorted(self.codes)}
        if list(self.codes) != orders["shifted"]:
            orders["in-order"] = list(self.codes)
        return {
            name: {code: code for code in self.others}
            | {
                number: code
                for number, code in zip(numbers, [*map(str, order), *self.others], strict=True)
                if code not in self.others or number not in self.valid
            }
            for name, order in orders.items()
        }

    @property
    def proofs(self) -> set[str]:
        """The codes that no shifted column could hold."""
        return self.valid - self.readings()["shifted"].keys()


def shifted_columns(
    table: Table, instrument: Instrument, items: Mapping[int, Item], missing: Collection[str]
) -> dict[int, dict[str, str]]:
    """For each column that is settled to be shifted, the codes by its values. Items with the same codes go together."""
    scales = {item.id: scale for item in instrument.questions.values() if (scale := _scale(item))}
    unsure = items.keys() - table.coded - table.in_doubt
    groups: dict[_Scale, list[int]] = defaultdict(list)
    for position, item in items.items():
        if position in unsure and item.id in scales and not table.is_recoded(position):
            groups[scales[item.id]].append(position)
    proofs = {position: scale.proofs for scale, positions in groups.items() for position in positions}
    counts = count_values(
        table, proofs, lambda so_far: all(proofs[at] & set(map(answer_key, so_far[at])) for at in proofs)
    )
    values = _numbers(table, counts, missing)
    suspects = {scale: _suspects(scale, positions, values) for scale, positions in groups.items()}
    is_evident = any(
        scale.offset > 0 and sum(_beyond(scale, values[at]) for at in positions) > 1
        for scale, positions in suspects.items()
    )
    found: dict[int, dict[str, str]] = {}
    for scale, positions in suspects.items():
        first = next(name for name, each in scales.items() if each == scale)
        key = "codes" if len(set(scales.values())) == 1 else f"codes:{first}"
        pooled = sum((values[at] for at in positions), Counter[str]())
        sign = _sign(table, scale, pooled, len(positions), is_evident=is_evident)
        if pooled and (sign == "ask" or table.assumed(key)):
            chosen = _ask(table, key, scale, {at: items[at] for at in positions}, missing)
            found |= dict.fromkeys(positions if chosen else (), chosen)
        elif sign == "warn":
            table.warnings.append(f"{_looks_shifted(table, scale, positions)} They were read as they are written.")
    return found


def _scale(item: Item) -> _Scale | None:
    codes = [option.code for option in item.options if not option.does_not_apply]
    numbers = tuple(code for code in codes if isinstance(code, int))
    if item.type not in {"choice", "rating"} or len(numbers) < max(2, len(codes)):
        return None
    if min(numbers) > 1 or max(numbers) - min(numbers) != len(numbers) - 1:
        return None
    return _Scale(numbers, tuple(str(option.code) for option in item.options if option.does_not_apply))


def _numbers(table: Table, counts: Counts, missing: Collection[str]) -> Counts:
    """The whole numbers in each column, with those that an SPSS or Stata file has a label for."""
    absent = set(map(answer_key, missing))
    numbers: Counts = {position: Counter() for position in counts}
    for position, cells in counts.items():
        variable = table.variable(position)
        for cell, count in (cells + Counter(variable.value_labels.keys() - variable.missing)).items():
            if (key := answer_key(cell)) not in absent and key.removeprefix("-").isdecimal():
                numbers[position][key] += count
    return numbers


def _suspects(scale: _Scale, positions: list[int], values: Counts) -> list[int]:
    """All the columns, if none holds a proof. Or else those without one that often hold a value beyond the codes."""
    unproven = [position for position in positions if scale.proofs.isdisjoint(values[position])]
    if len(unproven) == len(positions):
        return positions
    return [at for at in unproven if _beyond(scale, values[at]) >= max(3, values[at].total() / 20)]


def _beyond(scale: _Scale, values: Counter[str]) -> int:
    return sum(values[value] for value in scale.readings()["shifted"].keys() - scale.valid)


def _sign(table: Table, scale: _Scale, values: Counter[str], columns: int, *, is_evident: bool) -> str | None:
    """Whether to "ask" or to "warn". `is_evident` says that some of the file's answers are certainly counted from 1."""
    fitting = sum(values[value] for value in scale.readings()["shifted"])
    if beyond := _beyond(scale, values):
        return "ask" if beyond >= values.total() - fitting else None  # or it is one slip among others
    if scale.offset < 0 or not fitting:
        return None
    counts_from_one = bool(table.subheadings)  # as Qualtrics does, unless it is told otherwise
    if is_evident or (counts_from_one and len(scale.codes) <= _LONGEST_SCALE and fitting >= _FROM_QUALTRICS):
        return "ask"
    # The lowest answer is unheard of, and yet the one next to it is common.
    if len(scale.codes) > _LONGEST_SCALE or len(values) < 2 or fitting < _ANSWERS_TO_WARN or values["1"] < fitting / 5:
        return None
    return "ask" if fitting >= _ANSWERS_TO_ASK and columns > 2 and len(values) > 2 else "warn"


def _looks_shifted(table: Table, scale: _Scale, positions: Collection[int]) -> str:
    low, high = min(scale.codes), max(scale.codes)
    return (
        f"The codes in {name_some(map(table.heading, positions))} look shifted: they should run from {low} to {high}, "
        f"but none is {low if scale.offset > 0 else high}, and they may run from {low + scale.offset} to "
        f"{high + scale.offset}."
    )


def _ask(table: Table, key: str, scale: _Scale, items: Mapping[int, Item], missing: Collection[str]) -> dict[str, str]:
    readings, item = scale.readings(), next(iter(items.values()))
    beyond = readings["shifted"].keys() - scale.valid - set(map(answer_key, missing))
    cells = ((row.number, at, row.cells[at]) for row in table.evidence() for at in items)
    message = _looks_shifted(table, scale, items)
    if first := next((each for each in cells if answer_key(each[2]) in beyond), None):
        refusal = Problem(first[0], table.heading(first[1]), first[2], f"The answer must be {item.allowed}.")
        message = f"{refusal} {message}"
    choices = [Choice(name, f"Recode them: {_examples(item, codes)}") for name, codes in readings.items()]
    choices.append(Choice(_AS_WRITTEN, f"They are the codes: {_examples(item, {code: code for code in item.codes})}"))
    return readings.get(table.ask(Question(key, message, choices), columns=items) or _AS_WRITTEN, {})


def _examples(item: Item, codes: Mapping[str, str]) -> str:
    values = sorted((value for value in codes if value.removeprefix("-").isdecimal()), key=int)
    return ", ".join(f"{value} is {quote(item.describe(item.codes[codes[value]]))}" for value in values[:2]) + (
        ", and so on" if len(values) > 2 else ""
    )
