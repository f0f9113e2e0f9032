"""Why a score is absent, in a sentence for staff."""

from collections.abc import Collection, Mapping, Sequence

from instruments.definition import Instrument, Score
from instruments.rules import Aggregate

_MOST_NAMED = 6
_NOT_APPLICABLE = "Does not apply: it is worked out only if "
SWITCHED_OFF = "Its definition withholds it."
TIME_UNKNOWN = "Needs the time of answering, and only the date is known."


def listed(words: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def not_applicable(condition: str) -> str:
    return f"{_NOT_APPLICABLE}{condition}."


def does_not_apply(reason: str) -> bool:
    """Whether a score is absent only because its `show_if` does not hold, so that nothing is amiss."""
    return reason.startswith(_NOT_APPLICABLE)


def not_given(names: Sequence[str]) -> str:
    return f"Depends on {listed(names)}, which {'is' if len(names) == 1 else 'are'} read from elsewhere and not given."


def not_a_number(name: str) -> str:
    """The words themselves are left out, as they may identify someone."""
    return f"Cannot be worked out: {name} holds text that is not plainly a number."


def partly_asked(instrument: Instrument, score: Score, lacking: Collection[str]) -> str:
    absent = instrument.parts_for({instrument.items[name].part for name in lacking})
    used = instrument.parts_for({instrument.items[name].part for name in score.items})
    if all(part.baseline for part in absent):
        return "Needs the baseline answers, and there is no baseline yet."
    if all(part.baseline for part in used if part not in absent):
        return "Awaits the follow-up."
    titles = listed([f"“{part.title}”" for part in absent])
    return f"Also needs the questions in {titles}, which were not asked."


def blank_visit(instrument: Instrument, score: Score, values: Mapping[str, object]) -> str:
    """Why a score is absent when a visit has no answer at all.

    A file does not say which parts were given, so such a visit is taken not to have happened.
    """
    if not any(part.baseline for part in instrument.parts):
        return ""
    answered = {part.baseline for part in instrument.parts for item in part.items if values.get(item.id) is not None}
    if len(answered) != 1:
        return ""
    blank = {part.id for part in instrument.parts if part.baseline not in answered}
    lacking = [name for name in score.items if instrument.items[name].part in blank]
    return partly_asked(instrument, score, lacking) if lacking else ""


def not_computed(instrument: Instrument, score: Score, values: Mapping[str, object]) -> str:
    if isinstance(score.rule, Aggregate):
        return _too_few(score.rule, values)
    missing = [name for name in score.items if values.get(name) is None]
    # A companion that is empty says no more than its question does.
    missing = [n for n in missing if not (instrument.items[n].declines or instrument.items[n].host in score.items)]
    missing += [name for name in score.rule.names if name in instrument.attributes and values.get(name) is None]
    if not missing:
        return f"Its formula gives no {'words' if score.text else 'number'} for these answers."
    if len(missing) > _MOST_NAMED:
        missing[_MOST_NAMED - 1 :] = [f"{len(missing) - _MOST_NAMED + 1} more"]
    return f"Cannot be worked out: {listed(missing)} {'has' if len(missing) == 1 else 'have'} no answer."


def _too_few(rule: Aggregate, values: Mapping[str, object]) -> str:
    count = sum(term.value(values.get(term.id)) is not None for term in rule.terms)
    total = len(rule.terms)
    found = f"{count or 'none'} {'were' if count > 1 else 'was'}"
    if any(term.is_score for term in rule.terms):
        return f"Needs {needed(rule)} scores; {count or 'none'} could be worked out."
    if count < sum(values.get(term.id) is not None for term in rule.terms):
        return f"Needs {needed(rule)} questions; {count or 'none'} had an answer that counts."
    return f"Needs {needed(rule)} questions; {found} answered." if total > 1 else "Its question was not answered."


def needed(rule: Aggregate) -> str:
    total = len(rule.terms)
    if rule.min_answered < total:
        return f"at least {rule.min_answered} of its {total}"
    return "both of its" if total == 2 else f"all {total} of its"
