"""An instrument's CDISC codes. A study that stays on an earlier text of a built-in one gets today's codes."""

from instruments import library
from instruments.cdisc import CdiscCodes
from instruments.definition import Instrument, Item, Score


def cdisc_codes(instrument: Instrument) -> CdiscCodes:
    """The definition's own codes; failing those, the built-in definition's, if it asks the same questions."""
    built_in = library.keys()
    if instrument.cdisc_category or instrument.key not in built_in:
        return _own(instrument)
    today = library.load(instrument.key)
    if _questions(today) != _questions(instrument):
        return _own(instrument)
    category, tests = _own(today)
    rescored = {name for name in today.scores if _scoring(today, name) != _scoring(instrument, name)}
    return CdiscCodes(category, {name: test for name, test in tests.items() if name not in rescored})


def _own(instrument: Instrument) -> CdiscCodes:
    named: list[Item | Score] = [*instrument.questions.values(), *instrument.scores.values()]
    return CdiscCodes(instrument.cdisc_category, {each.id: each.cdisc for each in named if each.cdisc})


def _questions(instrument: Instrument) -> object:
    """The questions by their labels for staff, which neither a corrected stand-in nor a wording pack changes."""
    return [
        (item.id, item.label, item.type, item.min, item.max, [(each.code, each.value) for each in item.options])
        for item in instrument.questions.values()
    ]


def _scoring(instrument: Instrument, name: str) -> object:
    score = instrument.scores.get(name)
    return score and (score.rule, score.terms, score.fixed)
