"""A long list folded by first letter, so that it can be used with no script to search it."""

import unicodedata
from collections.abc import Iterable, Mapping
from itertools import groupby

from django.utils.text import Truncator

from instruments.items import Code, Option

MOST_UNFOLDED = 15
MOST_IN_A_FOLD = 100


def folds(options: Iterable[Option], labels: Mapping[Code, str]) -> list[tuple[str, list[Option]]]:
    """The options in alphabetical order, in titled runs. A letter with many is split, as a dictionary's pages are."""
    found = []
    keyed = sorted(((_unaccented(labels[each.code]), each) for each in options), key=lambda pair: pair[0])
    for letter, pairs in groupby(keyed, lambda pair: pair[0][:1]):
        alike = [option for _, option in pairs]
        runs = [alike[start : start + MOST_IN_A_FOLD] for start in range(0, len(alike), MOST_IN_A_FOLD)]
        for run in runs:
            ends = dict.fromkeys(Truncator(labels[each.code]).chars(24) for each in (run[0], run[-1]))
            found.append((letter.upper() if len(runs) == 1 else " – ".join(ends), run))
    return found


def _unaccented(label: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", label.casefold()) if not unicodedata.combining(each))
