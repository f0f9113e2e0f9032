"""The built-in stand-ins as earlier releases worded them, so that what was written for those words still serves."""

from functools import cache
from itertools import combinations
from pathlib import Path

import yaml

from instruments import library
from instruments.definition import Instrument


def is_rewording(instrument: Instrument, one: str, other: str) -> bool:
    """Whether two different texts are one built-in stand-in, as two releases worded it."""
    pair = _plain(one), _plain(other)
    return _is_built_in(instrument) and (pair in _corrections() or pair[::-1] in _corrections())


def is_earlier(instrument: Instrument, text: str, than: str) -> bool:
    """Whether a later release corrected the first text to the second."""
    return _is_built_in(instrument) and (_plain(text), _plain(than)) in _corrections()


def _is_built_in(instrument: Instrument) -> bool:
    built_in = library.keys()
    return instrument.wording == "stand-in" and instrument.key in built_in


def _plain(text: str) -> str:
    return " ".join(text.split())


@cache
def _corrections() -> frozenset[tuple[str, ...]]:
    histories = yaml.safe_load(Path(__file__).with_name("words.yaml").read_text(encoding="utf-8"))
    return frozenset(pair for history in histories for pair in combinations(history, 2))
