"""How two versions of a definition differ in what they ask."""

from collections.abc import Callable
from dataclasses import dataclass

from instruments.definition import Instrument
from instruments.wording import Text, texts_of


@dataclass(frozen=True)
class Rewording:
    """A text that differs, with every place that has it. One that is added has no `old`, and one removed no `new`."""

    old: str
    new: str
    texts: list[Text]

    @property
    def place(self) -> str:
        return self.texts[0].place

    @property
    def owners(self) -> list[str]:
        """The ids of the items, parts or scores that have the text."""
        return list(dict.fromkeys(text.key.split(".")[1] for text in self.texts if "." in text.key))


def rewordings(old: Instrument, new: Instrument) -> list[Rewording]:
    before, after = texts_of(old), texts_of(new)
    alike: dict[tuple[str, str, str], list[Text]] = {}
    for key, text in (after | before).items():
        was, now = (each[key].original if key in each else "" for each in (before, after))
        if was != now:
            alike.setdefault((text.place, was, now), []).append(text)
    return [Rewording(was, now, texts) for (_, was, now), texts in alike.items()]


def other_differences(old: Instrument, new: Instrument) -> list[str]:
    """What differs besides words. Attention rules are left out, since the newest apply to every version."""
    return [name for name, read in _ASPECTS.items() if read(old) != read(new)]


def _questions(instrument: Instrument) -> object:
    return [
        (item.id, item.type, item.part, item.min, item.max, [(each.code, each.value) for each in item.options])
        for item in instrument.questions.values()
    ]


def _scoring(instrument: Instrument) -> object:
    return instrument.parameters, {
        key: (score.rule, score.terms, score.fixed, score.better, [(band.id, band.bounds) for band in score.bands])
        for key, score in instrument.scores.items()
    }


_ASPECTS: dict[str, Callable[[Instrument], object]] = {
    "questions or answer codes": _questions,
    "skip rules": lambda each: {item.id: item.show_if.source for item in each.items.values() if item.show_if},
    "scoring": _scoring,
    "alerts": lambda each: {key: (rule.when.source, rule.safety) for key, rule in each.alerts.items()},
}
