"""The words that participants saw. A column has one label, though its responses may have had several wordings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Form, Wording
from instruments.definition import Instrument, Item
from instruments.wording import reworded, texts_of


class Asked(NamedTuple):
    """A question in one wording. `tag` names the wording; `translated_to` is empty in those that labels come from."""

    tag: str
    item: Item
    translated_to: str = ""

    @property
    def version(self) -> int:
        return int(self.tag.split()[0].removeprefix("v"))


def leading(form: Form, version: int) -> list[Wording]:
    """The wordings that a version's labels come from: those in its own language, or else in the first one used."""
    seen = [each for each in form.wordings if each.version == version] or [Wording(version, form.versions[version])]
    languages = [each.definition.language for each in seen]
    own = form.versions[version].language
    chosen = own if own in languages else languages[0]
    return [each for each in seen if each.definition.language == chosen]


def ways_asked(form: Form, name: str, versions: Iterable[int] = ()) -> list[Asked]:
    """A question in each of its wordings: in these versions, or in all that have it."""
    found = []
    for version in versions or form.questions[name]:
        leads = leading(form, version)
        others = [each for each in form.wordings if each.version == version and each not in leads]
        found += [Asked(_tag(each), each.definition.items[name]) for each in leads]
        found += [Asked(_tag(each), each.definition.items[name], each.definition.language) for each in others]
    return found


def label_of(item: Item, original: Item) -> str:
    """A question's label for staff. Where the definition gives none it is the question, so it follows the wording."""
    return item.text if original.label == original.text else original.label


def one_text(texts: Mapping[str, str]) -> str:
    """One text for all, from texts by tag. Where they disagree it says so: a code may not mean the same in each."""
    if len(set(texts.values())) == 1:
        return next(iter(texts.values()))
    return " / ".join(f"{tag}: {text}" for tag, text in texts.items())


def merged(labels: Mapping[str, Mapping[Any, str]]) -> dict[Any, str]:
    """One label for each code, from the labels by tag."""
    found: dict[Any, dict[str, str]] = defaultdict(dict)
    for tag, own in labels.items():
        for code, label in own.items():
            found[code][tag] = label
    return {code: one_text(texts) for code, texts in found.items()}


def question_of(asked: Sequence[Asked]) -> str:
    return one_text({each.tag: each.item.text for each in asked})


def options_of(asked: Sequence[Asked], key: Callable[[Any], Any]) -> dict[Any, str]:
    return by_code({each.tag: {key(option.code): option.label for option in each.item.options} for each in asked})


def by_code(texts: Mapping[str, Mapping[Any, str]]) -> dict[Any, str]:
    """As `merged`, for a question's codes. Where it had no list, what was typed may look like one of them."""
    typed = {code: "as entered" for own in texts.values() for code in own}
    return merged({tag: own or typed for tag, own in texts.items()})


def as_seen(form: Form, version: int) -> Instrument:
    """A version as one definition, in the words that its labels come from."""
    leads = leading(form, version)
    if len(leads) == 1:
        return leads[0].definition
    words = merged({_tag(each): _words(each.definition) for each in leads})
    validated = all(each.definition.wording == "validated" for each in leads)
    return reworded(form.versions[version], words, language=leads[0].definition.language, validated=validated)


def wording_rows(reader: Reader) -> Iterator[list[str]]:
    """Every text of every wording that was used, under the `version` and `pack` that its responses have."""
    yield ["instrument", "version", "pack", "language", "wording", "key", "text"]
    for form in reader.forms.values():
        for each in form.wordings:
            about = [form.key, str(each.version), each.pack, each.definition.language, each.definition.wording]
            words = _words(each.definition).items()
            yield from ([*about, key, text] for key, text in words if not key.startswith("scores."))


def _words(definition: Instrument) -> dict[str, str]:
    return {key: text.original for key, text in texts_of(definition).items()}


def _tag(wording: Wording) -> str:
    return f"v{wording.version}" + f" pack {wording.pack_number}" * bool(wording.pack_number)
