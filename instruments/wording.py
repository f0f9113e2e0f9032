"""An instrument in other words. Each text has a key, which stored packs use, so a key's form never changes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from instruments.answer_checks import Check
from instruments.companion_words import usual_words
from instruments.definition import Instrument, Item, Part, Score
from instruments.library.earlier import is_rewording
from instruments.texts import placeholders

MOST_CHARACTERS = 10_000

_OF_INSTRUMENT = {
    "patient_title": "Title",
    "introduction": "Introduction",
    "follow_up_introduction": "Introduction at follow-up",
    "reminder": "Reminder on each page",
    "follow_up_reminder": "Reminder at follow-up",
}
_OF_PART = {"title": "Part: title", "introduction": "Part: introduction", "reminder": "Part: reminder on each page"}
_OF_ITEM = {"text": "Question", "hint": "Hint", "image_description": "Description of the image"}
_OF_SCALE = {"min_label": "Low end of the scale", "max_label": "High end of the scale", "unit": "Unit"}


@dataclass(frozen=True, slots=True)
class Text:
    """Something that a patient reads, as the definition words it."""

    key: str
    place: str
    original: str
    item: str = ""
    """The item whose answer it describes, if it does."""
    optional: bool = False
    """Whether a pack may leave it out."""


_Say = Callable[[Text], str]


def texts_of(instrument: Instrument) -> dict[str, Text]:
    """An instrument's texts by key, in the order in which a patient meets them."""
    found: dict[str, Text] = {}
    _rebuilt(instrument, lambda text: found.setdefault(text.key, text).original)
    return found


def reworded(instrument: Instrument, words: Mapping[str, str], *, language: str, validated: bool) -> Instrument:
    """The instrument in `words`, which must hold every text that is not optional. Codes and logic stay as they are."""
    usual = usual_words(language)._asdict()

    def say(text: Text) -> str:
        return words.get(text.key) or usual.get(text.key, "") if text.optional else words[text.key]

    rebuilt = _rebuilt(instrument, say)
    return replace(rebuilt, language=language, wording="validated" if validated else "stand-in")


def faults(instrument: Instrument, words: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """The key of each text that cannot be used, and why."""
    labels: dict[tuple[str, str], str] = {}
    for key, text in texts_of(instrument).items():
        given, wanted = words.get(key, ""), set(placeholders(text.original))
        if not given:
            if not text.optional:
                yield key, "The wording is missing."
        elif len(given) > MOST_CHARACTERS:
            yield key, f"The wording is longer than {MOST_CHARACTERS:,} characters."
        elif set(placeholders(given)) != wanted:
            names = ", ".join(f"{{{name}}}" for name in sorted(wanted))
            yield key, f"Keep {names} exactly, and put nothing else in braces." if names else "Put nothing in braces."
        elif text.item and not key.endswith(".unit"):
            first = labels.setdefault((text.item, " ".join(given.casefold().split())), key)
            if first != key:
                yield key, f"Two answers to one question cannot read the same, and {first} has these words."


def still_says(instrument: Instrument, text: Text, original: str, *, validated: bool) -> bool:
    """Whether words that were written for `original` still fit the text.

    Validated wording owes nothing to a stand-in's sentences, but its answers are tied to their codes by their labels.
    """
    if validated and instrument.wording == "stand-in" and not text.item:
        return True
    return original.split() == text.original.split() or is_rewording(instrument, original, text.original)


def _rebuilt(instrument: Instrument, say: _Say) -> Instrument:
    own = _fields(instrument, "", _OF_INSTRUMENT, say)
    parts = tuple(_part(part, instrument.companions, say) for part in instrument.parts)
    return replace(
        instrument,
        parts=parts,
        items={item.id: item for part in parts for item in part.items},
        checks={key: _check(each, say) for key, each in instrument.checks.items()},
        patient_scores={key: _score(each, say) for key, each in instrument.scores.items() if not each.supplementary},
        **own,
    )


def _fields(owner: object, prefix: str, places: Mapping[str, str], say: _Say, item: str = "") -> dict[str, Any]:
    originals = {name: getattr(owner, name) for name in places}
    return {name: say(Text(prefix + name, places[name], text, item)) for name, text in originals.items() if text}


def _part(part: Part, companions: Mapping[str, tuple[Item, ...]], say: _Say) -> Part:
    own = _fields(part, f"parts.{part.id}.", _OF_PART, say)
    items: dict[str, Item] = {}
    for _, under_heading in groupby((item for item in part.items if not item.host), lambda item: item.heading):
        run = list(under_heading)
        heading = _fields(run[0], f"items.{run[0].id}.", {"heading": "Heading"}, say)
        for item in run:
            items |= {each.id: replace(_item(each, say), **heading) for each in (item, *companions.get(item.id, ()))}
    return replace(part, items=tuple(items[item.id] for item in part.items), **own)


def _item(item: Item, say: _Say) -> Item:
    if item.implied:
        return _companion(item, say)
    prefix = f"items.{item.id}."
    own = _fields(item, prefix, _OF_ITEM | {"text": "Text to read"} if item.type == "display" else _OF_ITEM, say)
    if item.type in {"choice", "multiple"}:
        own["options"] = tuple(
            replace(each, label=say(Text(f"{prefix}options.{each.code}", f"Answer {each.code}", each.label, item.id)))
            for each in item.options
        )
    return replace(item, **own, **_fields(item, prefix, {} if item.is_duration else _OF_SCALE, say, item.id))


def _companion(item: Item, say: _Say) -> Item:
    """These read the same under every question, so each kind is worded once."""
    key, place = (
        ("declined_label", "Box to decline") if item.declines else ("please_say_label", "Box for another answer")
    )
    words = say(Text(key, f"{place} (optional)", item.text, optional=True))
    return replace(item, text=words, options=tuple(replace(option, label=words) for option in item.options))


def _check(check: Check, say: _Say) -> Check:
    if not check.message:
        return check
    text = Text(f"checks.{check.id}.message", "Prompt to check answers (optional)", check.message, optional=True)
    return replace(check, message=say(text))


def _score(score: Score, say: _Say) -> Score:
    prefix = f"scores.{score.id}."
    title = say(Text(f"{prefix}title", "Own results: score", score.title))
    bands = tuple(
        replace(band, label=say(Text(f"{prefix}bands.{band.id}", "Own results: band", band.label)))
        for band in score.bands
    )
    return replace(score, title=title, bands=bands)
