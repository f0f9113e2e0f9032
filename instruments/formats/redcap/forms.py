"""One form's fields as a draft definition."""

from collections.abc import Mapping, Sequence
from functools import partial

from instruments.errors import ExpressionError
from instruments.expressions import Constant, Node, Operation
from instruments.formats.drafts import Draft, Keys
from instruments.formats.printing import Printer
from instruments.formats.redcap.answer_types import NoItem, answer_keys
from instruments.formats.redcap.fields import Field, is_set
from instruments.formats.redcap.framing import read_frame
from instruments.formats.redcap.logic_reader import LogicReader, formula_of
from instruments.formats.redcap.texts import read_text

_USED_TAGS = ("EPRO-", "CALCTEXT", "FORCE-MINMAX")


class FormReader:
    """Reads one form into a draft. `project` holds every form's fields, by name in lower case."""

    def __init__(self, name: str, title: str, fields: Sequence[Field], project: Mapping[str, Field]) -> None:
        self.draft = Draft(name, {"title": title})
        self._project = project
        self._logic = LogicReader(name, project)
        self._earlier: set[str] = set()
        self._heading = self._headed_matrix = ""
        for field in fields:
            self._add(field)
        if any(field.alignment or field.number or field.matrix for field in fields):
            self.draft.note("", "Alignment, question numbers and the grid of a matrix give way to epro's own layout.")
        if self.draft.parts:  # a question that was put in above the first part joins it
            for keys in self.draft.items.values():
                keys["part"] = keys["part"] or next(iter(self.draft.parts))

    def _add(self, field: Field) -> None:
        if field.section:
            self._heading, self._headed_matrix = self._text(field, field.section), field.matrix
        elif self._headed_matrix and field.matrix != self._headed_matrix:
            self._heading = self._headed_matrix = ""  # a matrix's header is its question, and ends with it
        formula = formula_of(field)
        try:
            if formula is not None:
                self._score(field, formula)
            elif read_frame(field, self.draft, partial(self._words, field), partial(self._text, field)):
                self._earlier.update(self.draft.top.get("attributes", ()))
            else:
                self._item(field)
        except (NoItem, ExpressionError) as error:
            calculated = formula is not None or "CALCDATE" in field.tags
            cause = f"its formula cannot be used: {error}" if isinstance(error, ExpressionError) else str(error)
            self.draft.leave_out(field.name, cause, skip_rule=bool(field.branching), formula=calculated)

    def _text(self, field: Field, label: str) -> str:
        return read_text(label, partial(self.draft.note, field.name), self._project, self._earlier)

    def _words(self, field: Field, label: str) -> str:
        return " ".join(read_text(label, partial(self.draft.note, field.name), self._project).split())

    def _item(self, field: Field) -> None:
        if "CALCDATE" in field.tags:
            raise NoItem("it calculates a date, and a score is a number")
        say = partial(self.draft.note, field.name)
        keys: Keys = answer_keys(field, say, partial(self._words, field))
        text = self._text(field, field.label)
        if not text and keys["type"] == "display":
            raise NoItem("it has no words to show")
        if not text:
            say("It has no label, so it shows its name.")
        keys |= {
            "text": text or field.name,
            "hint": "\n".join(filter(None, [self._text(field, field.note), keys.get("hint")])),
            "heading": self._heading,
            "identifying": is_set(field.identifier),
            "part": next(reversed(self.draft.parts), None),
        }
        if field.branching:
            try:
                keys["show_if"] = _printed(self._logic.read(field.branching))
            except ExpressionError as error:
                self.draft.always_ask(field.name, str(error))
        self.draft.add_item(field.name, keys)
        if keys["type"] != "display":
            self._earlier.add(field.name)
        if is_set(field.required):
            say("Required in REDCap. Here a patient may leave any question unanswered.")
        if is_set(field.ranking):
            say("Its matrix is no longer a ranking: two rows can have the same answer.")
        self._annotation(field)

    def _score(self, field: Field, source: str) -> None:
        if not source.strip():
            raise NoItem("it has no formula")
        formula = self._logic.read(source)
        if field.type == "text" and not self._logic.gives_number(formula):
            raise NoItem("it calculates a text, and a score is a number (rules that read it still work)")
        keys = {
            "title": self._words(field, field.label) or field.name,
            "formula": _printed(formula),
            "decimals": _decimals(formula),
            "supplementary": "HIDDEN" in field.tags,
            "note": self._words(field, field.note),
        }
        self.draft.add_score(field.name, keys)
        if field.branching:
            self.draft.skip_rules[field.name] = False
            self.draft.note(field.name, "Its branching logic is left out: a score is always worked out and shown.")
        if is_set(field.identifier):
            self.draft.note(
                field.name, "It is marked as an identifier, which a score cannot be. Remove it if it is one."
            )

    def _annotation(self, field: Field) -> None:
        for tag in field.tags:
            if tag.startswith(("HIDDEN", "READONLY")) and tag != "HIDDEN-PDF":
                self.draft.note(field.name, f"It has @{tag}, but is asked here. Remove it if it is not for patients.")
            elif not tag.startswith(_USED_TAGS):
                self.draft.note(field.name, f"The action tag @{tag} has no effect here.")
        if field.remark:
            self.draft.note(field.name, "Its annotation is left out.")


def _printed(tree: Node) -> str:
    try:
        return Printer().text(tree)
    except RecursionError:
        raise ExpressionError("it is nested too deeply") from None


def _decimals(formula: Node) -> int | None:
    """The number of decimals that a formula rounds to, if it rounds."""
    match formula:
        case Operation("round" | "rounddown" | "roundup", (_, Constant(int(decimals)))):
            return max(0, min(10, decimals))
        case Operation("round" | "rounddown" | "roundup", (_,)):
            return 0
    return None
