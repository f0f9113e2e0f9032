"""What a study records that can be set beside an instrument's scores. A variable's key is kept with each report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto

from epro.studies.setup.instruments_used import instruments_of
from epro.studies.staff.access import Access
from instruments.definition import Instrument, Item


class Kind(StrEnum):
    ARM = auto()
    SITE = auto()
    ATTRIBUTE = auto()
    BAND = auto()
    ANSWER = auto()
    """An item's answers, as groups."""
    SCORE = auto()
    ITEM = auto()
    """An item's answers, as numbers."""
    DIARY = auto()
    """The mean of a participant's entries from before the visit fell due."""
    EXTERNAL = auto()


NUMBERS = frozenset({Kind.SCORE, Kind.ITEM, Kind.DIARY, Kind.EXTERNAL})


@dataclass(frozen=True)
class Variable:
    kind: Kind
    label: str
    instrument: str = ""
    name: str = ""
    levels: Mapping[str, str] = field(default_factory=dict)
    """Labels by stored value, in order. None are known for a number, or for an attribute that is free text."""

    @property
    def key(self) -> str:
        """The variable's key, such as `arm`, `attribute.sex`, `band.phq9.total` or `item.ptss.q2`."""
        return ".".join(filter(None, (self.kind, self.instrument, self.name)))

    @property
    def is_number(self) -> bool:
        return self.kind in NUMBERS


def variables_of(access: Access, analysed: str) -> dict[str, Variable]:
    """The variables by key, without any that identify, or what the analysed instrument's own scores are made of."""
    found = list(_of_participants(access))
    diaries = set(access.study.diaries.values_list("instrument", flat=True))
    for instrument in instruments_of(access.study):
        if instrument.key in diaries:
            found += _of_diary(instrument) if instrument.key != analysed else ()
            continue
        if instrument.key != analysed:
            found += _of_scores(instrument)
        scored = {name for score in instrument.numeric_scores.values() for name in score.items}
        for item in instrument.questions.values():
            if item.id not in scored and not item.identifying:
                found += _of_item(instrument, item)
    for measure in access.study.external_measures.order_by("pk"):
        found.append(Variable(Kind.EXTERNAL, measure.label, name=measure.key))
    return {variable.key: variable for variable in found}


def _of_participants(access: Access) -> Iterator[Variable]:
    if access.sees_arms and (arms := {arm.key: arm.name for arm in access.study.arms.order_by("pk")}):
        yield Variable(Kind.ARM, "Arm", levels=arms)
    if len(sites := {site.key: site.name for site in access.sites().order_by("pk")}) > 1:
        yield Variable(Kind.SITE, "Site", levels=sites)
    for each in access.study.attributes.filter(identifying=False).order_by("pk"):
        yield Variable(Kind.ATTRIBUTE, each.label, name=each.key, levels={choice: choice for choice in each.choices})


def _of_diary(instrument: Instrument) -> Iterator[Variable]:
    for score in instrument.numeric_scores.values():
        label = f"{instrument.short_title}: {score.title}, mean of entries"
        yield Variable(Kind.DIARY, label, instrument.key, score.id)


def _of_scores(instrument: Instrument) -> Iterator[Variable]:
    for score in instrument.numeric_scores.values():
        title = ": ".join(dict.fromkeys((instrument.short_title, score.title)))
        yield Variable(Kind.SCORE, title, instrument.key, score.id)
        if bands := {band.id: band.label for band in score.bands}:
            yield Variable(Kind.BAND, f"{title}, in bands", instrument.key, score.id, bands)


def _of_item(instrument: Instrument, item: Item) -> Iterator[Variable]:
    number = Variable(Kind.ITEM, f"{item.label} ({instrument.short_title} {item.id})", instrument.key, item.id)
    counted = item.type == "choice" and all(option.value is not None for option in item.options)
    if counted or item.type in ("vas", "number", "rating"):
        yield number
    if item.type == "choice":
        answers = {str(option.code): option.label for option in item.options}
        yield replace(number, kind=Kind.ANSWER, label=f"{number.label}, by answer", levels=answers)
