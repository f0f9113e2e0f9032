"""epro's own test codes. Each keeps its meaning, which for a library form is the same in every study.

They follow from the published versions alone, in order. Those are only ever added to, so no code has to be stored.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from string import ascii_uppercase, digits
from typing import NamedTuple

import yaml
from django.db.models import Min, Q

from epro.catalogue.models import Version
from epro.errors import Refused
from instruments.definition import Instrument, Item, Score
from instruments.library.earlier import is_rewording

OWN_CODE = re.compile("X[A-Z0-9]{7}")
_MEASURES = "EXT"
_MARKS = {"item": "", "box": "B", "score": "S"}
# B, M and S are left out, as they begin the numbers of boxes, measures and scores.
_LEADING = "0123456789ACDEFGHIJKLNOPQRTUVWXYZ"


class Subject(NamedTuple):
    """What a test is of: an item, a score, or the box with the code `option`."""

    role: str
    id: str
    option: str = ""


class _Meaning(NamedTuple):
    """`name` is what staff call it, `shape` what it can hold, and `codes` has each option's code by its label."""

    name: tuple[str, ...]
    shape: object
    codes: Mapping[str, object] = {}

    def is_same(self, other: "_Meaning", definition: Instrument) -> bool:
        """Whether two versions ask one thing. Words may be improved, but an answer may not move to another code."""
        names = zip(self.name, other.name, strict=True)
        return (
            self.shape == other.shape
            and all(_plain(one) == _plain(two) or is_rewording(definition, one, two) for one, two in names)
            and all(other.codes.get(label, code) == code for label, code in self.codes.items())
        )


def stems(study_id: int | None = None) -> dict[str, str]:
    """Each instrument's three letters. Where two would have the same, the one that was published first has them.

    They are shared out among the library's forms and one study's own, so no other study's forms change them.
    """
    found: dict[str, str] = yaml.safe_load(Path(__file__).with_name("stems.yaml").read_text(encoding="utf-8"))
    taken = {_MEASURES, *found.values()}
    versions = Version.objects.filter(Q(study=None) | Q(study=study_id))
    for key, _ in versions.values_list("key").annotate(first=Min("pk")).order_by("first"):
        if key not in found:
            found[key] = next(each for each in _stems_for(key) if each not in taken)
            taken.add(found[key])
    return found


def _stems_for(key: str) -> Iterator[str]:
    letters = re.sub(r"[^A-Z0-9]", "", key.upper()).ljust(3, "X")
    yield letters[:3]
    yield from (letters[:2] + each for each in reversed(letters))
    yield from map("".join, product(digits + ascii_uppercase, repeat=3))


def own_codes(stem: str, versions: Mapping[int, Instrument]) -> dict[int, dict[Subject, str]]:
    """By version, the code of each test. `versions` must be all of an instrument's, oldest first."""
    known: dict[Subject, list[tuple[_Meaning, str]]] = defaultdict(list)
    counts: Counter[str] = Counter()
    found: dict[int, dict[Subject, str]] = {}
    for number, definition in versions.items():
        codes = found[number] = {}
        for subject, meaning in sorted(_meanings(definition), key=lambda pair: pair[0] in known):
            code = next((code for earlier, code in known[subject] if earlier.is_same(meaning, definition)), None)
            if code is None:
                counts[subject.role] += 1
                code = f"X{stem}{_ending(_MARKS[subject.role], counts[subject.role])}"
                known[subject].append((meaning, code))
            codes[subject] = code
    return found


def measure_code(pk: int) -> str:
    """An external measure's code. Its row's id is never used again, even once it is removed."""
    return f"X{_MEASURES}{_ending('M', pk)}"


def shape_of(item: Item) -> object:
    """What an item's stored values stand for. A typed number's limits are no part of that."""
    ends = (item.min, item.max) if item.type == "vas" else None
    return item.type, item.unit, ends, {each.code: (each.value, each.does_not_apply) for each in item.options}


def scoring_of(score: Score) -> object:
    return score.rule, score.fixed, score.min, score.max, score.better, score.show_if, score.text


def _meanings(definition: Instrument) -> Iterator[tuple[Subject, _Meaning]]:
    for name, item in definition.questions.items():
        codes = {_plain(each.label): each.code for each in item.options}
        yield Subject("item", name), _Meaning((item.label,), shape_of(item), codes)
        for option in item.options if item.type == "multiple" else ():
            yield Subject("box", name, str(option.code)), _Meaning((item.label, option.label), None)
    for name, score in definition.scores.items():
        yield Subject("score", name), _Meaning((score.title,), scoring_of(score))


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _ending(mark: str, number: int) -> str:
    """The mark and the number, in four characters. Letters follow where digits run out: 999, A00, and later 00A."""
    width = 3 - len(mark)
    first, rest = divmod(number, 10**width)
    if first < len(_LEADING):
        return f"{mark}{_LEADING[first]}{rest:0{width}}"
    rest, last = divmod(number - len(_LEADING) * 10**width, 26)
    first, rest = divmod(rest, 10 ** (width - 1))
    if first >= len(_LEADING):
        raise Refused("There are more tests than SDTM's eight characters can tell apart. Export the study as CSV.")
    return f"{mark}{_LEADING[first]}{rest:0{width - 1}}{ascii_uppercase[last]}"
