"""How a score and an answer are put to staff: the same on every page and in every PDF."""

from dataclasses import dataclass, replace
from enum import StrEnum

from epro.catalogue.versions import now_identifying
from epro.responses.models import Response
from epro.responses.sources.protection import guarded_in
from epro.responses.timeline.change import same_scale, signed
from epro.responses.timeline.words import answer_text
from instruments.definition import Item, Score
from instruments.flow import State
from instruments.numbers import written
from instruments.origins import attribute_of
from instruments.reasons import does_not_apply
from instruments.texts import fill

WITHHELD = "Hidden from your role"
NO_RESULT = "No result"
DECLINED = "Preferred not to say"
STATES = {State.SKIPPED: "Skipped by logic", State.UNANSWERED: "Left unanswered", State.NOT_REACHED: "Not reached"}


class Absence(StrEnum):
    """Why there is no number to show."""

    IN_PROGRESS = "In progress"
    BEING_SCORED = "Being scored"
    NOT_SCORABLE = "Not scorable"
    NOT_ASKED = "Not asked"
    NOT_APPLICABLE = "Does not apply"


@dataclass(frozen=True)
class ShownScore:
    text: str
    value: float | None = None
    band: str = ""
    reason: str = ""
    is_concerning: bool = False
    scale: str = ""
    """Its own version's range, where it is shown under another."""

    @property
    def is_scored(self) -> bool:
        """Zero is a score, so templates ask this and never test the value."""
        return self.value is not None


@dataclass(frozen=True)
class ShownAnswer:
    item: Item
    question: str
    state: State
    text: str
    code: str = ""
    original: str = ""
    """What it was before staff corrected it."""
    question_gloss: str = ""
    gloss: str = ""
    """The answer in the definition's own words, where it was asked in another language."""

    @property
    def is_given(self) -> bool:
        return self.state == State.GIVEN


def shown_score(response: Response, key: str) -> ShownScore:
    """One score as staff read it. This reads `response.scores.all()`, so prefetch them."""
    if not response.is_submitted:
        return ShownScore(Absence.IN_PROGRESS)
    if response.scored_at is None:
        return ShownScore(Absence.BEING_SCORED)
    stored = next((score for score in response.scores.all() if score.key == key), None)
    if stored is None:
        return ShownScore(Absence.NOT_ASKED)
    if does_not_apply(stored.reason):
        return ShownScore(Absence.NOT_APPLICABLE)
    if stored.value is None:
        return ShownScore(Absence.NOT_SCORABLE, reason=stored.reason)
    score = response.definition.scores[key]
    band = next((band.label for band in score.bands if band.id == stored.band), "")
    return ShownScore(signed(stored.value, score.decimals).removeprefix("+"), stored.value, band)


def with_own_scale(shown: ShownScore, response: Response, heading: Score) -> ShownScore:
    """The score as it goes under a heading, which may give another version's range."""
    own = response.definition.scores.get(heading.id)
    if own is None or not shown.is_scored or same_scale(own, heading):
        return shown
    return replace(shown, scale=f"Version {response.version.number}: {shown_range(own) or 'no stated range'}")


def shown_texts(response: Response, *, identify: bool) -> dict[str, ShownScore]:
    """The text results that apply, by id. This reads `response.scores.all()` if the form has any."""
    keys = [key for key, score in response.definition.scores.items() if score.text]
    if not keys or response.scored_at is None:
        return {}
    stored, hidden = {each.key: each for each in response.scores.all()}, withheld_in(response, identify=identify)
    return {
        key: ShownScore(WITHHELD) if key in hidden else ShownScore(each.text or NO_RESULT, reason=each.reason)
        for key in keys
        if (each := stored.get(key)) and (key in hidden or not does_not_apply(each.reason))
    }


def shown_range(score: Score) -> str:
    """The score's range in words: `0 to 100, higher is better`, or as much of that as is known."""
    ends = "" if score.min is None or score.max is None else f"{written(score.min)} to {written(score.max)}"
    return ", ".join(filter(None, [ends, score.better and f"{score.better} is better"]))


def shown_attributes(response: Response, *, identify: bool) -> dict[str, str]:
    """The facts that the wording showed, such as the medication, by key."""
    return _attributes(response, withheld_in(response, identify=identify))


def withheld_in(response: Response, *, identify: bool) -> frozenset[str]:
    """The items, attributes and text results that a page must not show. A hidden arm is shown to nobody this way."""
    hidden = frozenset() if identify else identifying_in(response)
    if any(each.get("tells_arm") for each in (response.sources or {}).values()):
        study = response.participant.study
        return hidden | guarded_in(response.version.instrument, study.pk).arm if study.hide_arms else hidden
    return hidden


def identifying_in(response: Response) -> frozenset[str]:
    """The response's items, attributes and text results that identify someone, by its version or a later one."""
    definition = response.definition
    own = {key for key, each in definition.questions.items() if each.identifying}
    own |= {key for key, each in definition.attributes.items() if each.identifying}
    own |= guarded_in(response.version.instrument, response.participant.study_id).identifying
    return now_identifying(response.instrument, response.participant.study_id) | own


def _attributes(response: Response, hidden: frozenset[str]) -> dict[str, str]:
    shown = response.attributes | {key: each["words"] for key, each in (response.sources or {}).items()}
    return {key: WITHHELD if key in hidden else shown.get(key, "") for key in response.definition.attributes}


def shown_answers(response: Response, *, identify: bool, ticks: bool = False) -> list[ShownAnswer]:
    """Every question of the parts given. Without `identify`, nothing identifying shows, even quoted in a question.

    "Prefer not to say" shows in its question's place. With `ticks`, it is also an answer of its own.
    """
    flow, items = response.flow(), response.definition.items
    hidden = withheld_in(response, identify=identify)
    words = {key: WITHHELD if key in hidden else answer_text(items[key], value) for key, value in flow.answers.items()}
    attributes = {key: value for key, value in response.attributes.items() if attribute_of(key) not in hidden}
    attributes |= dict.fromkeys(hidden, WITHHELD)
    shown = []
    for key, state in flow.states.items():
        item = items[key]
        if state == State.NOT_ASKED or (item.declines and not ticks):
            continue
        question = fill(item.text, attributes, words)
        if key in flow.declined:
            shown.append(ShownAnswer(item, question, state, DECLINED))
        elif state != State.GIVEN:
            shown.append(ShownAnswer(item, question, state, STATES[state]))
        elif key in hidden:
            shown.append(ShownAnswer(item, question, state, WITHHELD))
        else:
            shown.append(_given(item, question, flow.answers[key]))
    if not response.is_translated:
        return shown
    own = response.version.instrument.items
    return [
        replace(
            each,
            question_gloss=fill(own[each.item.id].text, attributes, words),
            gloss=own[each.item.id].describe(flow.answers[each.item.id])
            if _is_label(each) and each.item.id not in hidden
            else "",
        )
        for each in shown
    ]


def _is_label(answer: ShownAnswer) -> bool:
    return answer.is_given and answer.item.type in ("choice", "multiple")


def _given(item: Item, question: str, value: object) -> ShownAnswer:
    if item.type in ("rating", "vas"):
        return ShownAnswer(item, question, State.GIVEN, str(value))
    code = str(value) if item.type == "choice" else ""
    return ShownAnswer(item, question, State.GIVEN, answer_text(item, value) or "None ticked", code)
