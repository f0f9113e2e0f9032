"""From drafts to definitions that load, giving up only what does not."""

from collections.abc import Iterable, Sequence

from instruments.errors import DefinitionError
from instruments.formats.checks import prune
from instruments.formats.conversion import Conversion, ConversionError, Definition, Finding, Share
from instruments.formats.drafts import Draft, literal
from instruments.formats.names import Unique, key_for
from instruments.formats.yaml_writer import YamlWriter
from instruments.loader import load_text
from instruments.texts import placeholders

# The loader stops at the first fault, so each costs a whole reading. Readers catch the usual ones themselves.
_MOST_FIELDS_REREAD = 50_000


def settle(drafts: Sequence[Draft], findings: Iterable[Finding] = ()) -> Conversion:
    """The drafts as definitions that load.

    `findings` are those about the whole file. Raises ConversionError if no draft has anything to ask or show.
    """
    unique = Unique()
    definitions = [found for draft in drafts if (found := _definition(draft, unique(key_for(draft.name))))]
    findings = [*findings, *(finding for draft in drafts for finding in draft.findings)]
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
            return definition
    for name in [*draft.items, *draft.scores]:
        draft.leave_out(name, cause)
    draft.note("", "No definition was made from this form.")
    return None


def _give_up(draft: Draft, name: str, key: str, cause: str) -> None:
    item = draft.items.get(name, {})
    if key == "show_if" and item:
        draft.always_ask(name, cause)
    elif cause.startswith("{") and (texts := [k for k in ("text", "hint", "heading") if placeholders(item.get(k, ""))]):
        item |= {each: literal(item[each]) for each in texts}
        draft.note(name, "The answer that its text shows is not an earlier one, so the text stays as written.")
    else:
        draft.leave_out(name, cause)
