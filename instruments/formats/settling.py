"""From drafts to definitions that load, giving up only what does not."""

from collections.abc import Iterable, Iterator, Sequence

from instruments.definition import Instrument
from instruments.errors import DefinitionError
from instruments.formats.alternatives import turn_round
from instruments.formats.borrowing import explain_borrowing, prune_together
from instruments.formats.checks import prune
from instruments.formats.companions import fold_implied, place_boxes
from instruments.formats.conversion import Conversion, ConversionError, Definition, Finding, Share, ranked
from instruments.formats.drafts import Draft, literal
from instruments.formats.guessing import says_not_applicable
from instruments.formats.names import Unique, key_for
from instruments.formats.ranks import Rank
from instruments.formats.safety import unwatched
from instruments.formats.yaml_writer import YamlWriter
from instruments.loader import load_text
from instruments.texts import placeholders

# The loader stops at the first fault, so each costs a whole reading. Readers catch the usual ones themselves.
_MOST_FIELDS_REREAD = 50_000
_REFINEMENTS = ("searchable", "required", "prefer_not_to_say")


def settle(drafts: Sequence[Draft], findings: Iterable[Finding] = ()) -> Conversion:
    """The drafts as definitions that load.

    `findings` are those about the whole file. Raises ConversionError if no draft has anything to ask or show.
    """
    by_key = dict(zip(keys_for(draft.name for draft in drafts), drafts, strict=True))
    for draft in drafts:
        fold_implied(draft)
        turn_round(draft)
    prune_together(by_key)
    for draft in drafts:
        place_boxes(draft)
    definitions = [found for key, draft in by_key.items() if (found := _definition(draft, key))]
    findings = ranked([*findings, *(finding for draft in drafts for finding in draft.findings)])
    if not definitions:
        causes = [f"{each.field or each.form}: {each.reason}".removeprefix(": ") for each in findings[:5]]
        raise ConversionError(" ".join(["It holds no question that can be asked.", *causes]))
    return Conversion(
        definitions=definitions,
        findings=findings,
        fields=_share(draft.fields for draft in drafts),
        skip_rules=_share(draft.skip_rules for draft in drafts),
        formulas=_share(draft.formulas for draft in drafts),
    )


def keys_for(names: Iterable[str]) -> list[str]:
    """The keys that `settle` gives to forms of these names."""
    unique = Unique()
    return [unique(key_for(name)) for name in names]


def _share(forms: Iterable[dict[str, bool]]) -> Share:
    kept = [each for form in forms for each in form.values()]
    return Share(sum(kept), len(kept))


def _definition(draft: Draft, key: str) -> Definition | None:
    cause = "its form has no question"
    for _ in range(3 + _MOST_FIELDS_REREAD // (len(draft.fields) + 1)):
        if not draft.items:
            cause = "its form has no question"
            break
        prune(draft)
        explain_borrowing(draft)
        written = YamlWriter(draft, key)
        try:
            definition = Definition(written.text, load_text(written.text, key))
        except DefinitionError as error:
            cause = f"its form cannot be converted: {error.cause}"
            if error.line not in written.owners:
                break
            _give_up(draft, *written.owners[error.line], error.cause)
        else:
            if key != draft.name:
                draft.note("", f"Its key is {key}: a key is unique, and has only letters, digits, - and _.")
            draft.findings += unwatched(definition.instrument, draft.name)
            draft.findings += _unmarked(definition.instrument, draft.name)
            return definition
    for name in [*draft.items, *draft.scores]:
        draft.leave_out(name, cause)
    draft.note("", Rank.ASKED.of("No definition was made from this form."))
    return None


def _unmarked(instrument: Instrument, form: str) -> Iterator[Finding]:
    """The answers that read as “does not apply”, but that the source treats like any other."""
    for item in instrument.questions.values():
        for option in item.options if item.type == "choice" else ():
            if not option.does_not_apply and says_not_applicable(option.label, str(option.code), option.system):
                reason = f"“{option.label}” is an ordinary answer, so its code {option.code} counts in averages."
                yield Finding(form, item.id, Rank.SCORE.of(f"{reason} If it should not, mark it as “does not apply”."))


def _give_up(draft: Draft, name: str, key: str, cause: str) -> None:
    item = draft.items.get(name, {})
    if key == "show_if" and item:
        draft.always_ask(name, cause)
    elif key == "show_if" and name in draft.scores and name not in draft.withheld:
        draft.lose_condition(name, cause)
    elif key in _REFINEMENTS and item.get(key):
        item[key] = None
        draft.note(name, Rank.ASKED.of(f"It is asked without its {key.replace('_', ' ')} setting: {cause}."))
    elif cause.startswith("{") and (texts := [k for k in ("text", "hint", "heading") if placeholders(item.get(k, ""))]):
        item |= {each: literal(item[each]) for each in texts}
        draft.note(
            name, Rank.ASKED.of("The answer that its text shows is not an earlier one, so the text stays as written.")
        )
    else:
        draft.leave_out(name, cause)
