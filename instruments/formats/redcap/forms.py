"""One form's fields as a draft definition."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import takewhile

from instruments.errors import ExpressionError
from instruments.expressions import Constant, Expression, Name, Node, Operation, walk
from instruments.formats.drafts import Draft, Keys
from instruments.formats.formulas import operation
from instruments.formats.pictures import Picture, image_keys, take_picture
from instruments.formats.printing import Printer
from instruments.formats.ranks import Rank
from instruments.formats.redcap.answer_types import NoItem, answer_keys
from instruments.formats.redcap.choices import read_choices
from instruments.formats.redcap.fields import Field, is_set
from instruments.formats.redcap.framing import read_frame
from instruments.formats.redcap.logic_reader import LogicReader, formula_of
from instruments.formats.redcap.references import References
from instruments.formats.redcap.tags import is_for_staff, unused_tags
from instruments.formats.redcap.texts import read_text
from instruments.formats.totals import names_a_derived_score, names_a_total, offer_sum
from instruments.numbers import exact

_EMBEDDED = re.compile(r"\{(\w+)(?::icons)?\}")


class FormReader:
    """Reads one form into a draft.

    `project` holds every form's fields, by name in lower case, and `keys` every form's key. `attachments` are by field.
    """

    def __init__(
        self,
        name: str,
        title: str,
        fields: Sequence[Field],
        project: Mapping[str, Field],
        keys: Mapping[str, str] | None = None,
        attachments: Mapping[str, bytes] | None = None,
    ) -> None:
        self.draft = Draft(name, {"title": title})
        self._project, self._attachments = project, attachments or {}
        self._references = References(name, project, self.draft, keys)
        self._logic = LogicReader(name, project, self._references)
        self._earlier: set[str] = set()
        self._heading = self._headed_matrix = ""
        self._timed = " ".join(each for each in map(formula_of, fields) if each and re.search("['\"][sm]['\"]", each))
        for field in fields:
            self._add(field)
        if any(field.alignment or field.number or field.matrix for field in fields):
            self.draft.note("", "Alignment, question numbers and the grid of a matrix give way to epro's own layout.")
        if self.draft.parts:  # a question that was put in above the first part joins it
            for item in self.draft.items.values():
                item["part"] = item["part"] or next(iter(self.draft.parts))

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
            elif not (self._filled_in(field) or self._total(field)):
                self._item(field)
        except (NoItem, ExpressionError) as error:
            calculated = formula is not None or "CALCDATE" in field.tags
            cause = f"its formula cannot be used: {error}" if isinstance(error, ExpressionError) else str(error)
            self.draft.leave_out(field.name, cause, skip_rule=bool(field.branching), formula=calculated)

    def _text(self, field: Field, label: str) -> str:
        return read_text(label, partial(self.draft.note, field.name), self._project, self._earlier, self._references)

    def _words(self, field: Field, label: str) -> str:
        return " ".join(read_text(label, partial(self.draft.note, field.name), self._project).split())

    def _option(self, field: Field, label: str) -> str:
        bare = _EMBEDDED.sub(lambda found: "" if self._box_named(found[1]) else found[0], label)
        return self._words(field, bare) if bare == label else self._words(field, bare).rstrip(":, ")

    def _box_named(self, name: str) -> str:
        field = self._project.get(name.lower())
        return field.name if field and field.type in {"text", "notes"} and field.form == self.draft.name else ""

    def _filled_in(self, field: Field) -> bool:
        """Takes a field that REDCap fills in, unseen, with the language or with another form's answer."""
        tags = field.tags
        if not is_for_staff(field) or "IF" in tags or field.branching:
            return False
        if any(tag.startswith("LANGUAGE-CURRENT") for tag in tags):
            source: Keys = {"detail": "language"}
        else:
            try:
                copied = self._references.resolve(
                    tags.get("SETVALUE") or tags.get("PREFILL") or tags.get("DEFAULT", "")
                )
            except ExpressionError:
                return False
            if not copied.borrowed or copied.box is not None:
                return False
            source = self.draft.top["attributes"][copied.id]["from"]
        label = self._words(field, field.label) or field.name
        self._earlier.add(self.draft.borrow(field.name, label, source, identifying=is_set(field.identifier)))
        self.draft.fields[field.name] = True
        return True

    def _total(self, field: Field) -> bool:
        """Takes a box for the total of the like questions above it, which has no formula."""
        if field.type != "text" or not re.fullmatch("|int.*|number.*|float", field.validation):
            return False
        label = re.sub("<[^<>]*>", "", field.label)
        if not names_a_total(label):
            return False
        above = [(name, keys.get("options")) for name, keys in reversed(self.draft.items.items())]
        like = [name for name, _ in takewhile(lambda each: each[1] and each[1].keys() == above[0][1].keys(), above)]  # type: ignore[union-attr]
        like = [name for name in like if self.draft.items[name]["type"] == "choice"]
        if len(like) < 2 or names_a_derived_score(label) or any(exact(code) is None for code in above[0][1] or ()):
            self.draft.note(field.name, Rank.SCORE.of("It seems to be a total, but has no formula, so it is asked."))
            return False
        others = sum(bool(options) for _, options in above) > len(like)
        doubt = "the form does not say which of its questions the total takes" if others or field.branching else ""
        offer_sum(self.draft, field.name, {"title": self._words(field, field.label)}, like[::-1], doubt)
        return True

    def _item(self, field: Field) -> None:
        if "CALCDATE" in field.tags:
            raise NoItem("the date that it calculates depends on @IF")
        say = partial(self.draft.note, field.name)
        timed = f"[{field.name}]" in self._timed
        keys: Keys = answer_keys(field, say, partial(self._option, field), keep_seconds=timed)
        keys |= self._wording(field, keys) | {
            "heading": self._heading,
            "identifying": is_set(field.identifier),
            "part": next(reversed(self.draft.parts), None),
        }
        if field.branching:
            try:
                keys["show_if"] = _printed(self._logic.read(field.branching))
            except ExpressionError as error:
                self.draft.always_ask(field.name, str(error))
        if keys["type"] != "display":
            self._earlier.add(field.name)
            keys["required"] = self._required(field)
        self.draft.add_item(field.name, keys)
        self._note_companions(field, keys)
        if is_set(field.ranking):
            say(Rank.CHECKED.of("Its matrix is no longer a ranking: two rows can have the same answer."))
        for reason in unused_tags(field):
            say(reason)

    def _wording(self, field: Field, keys: Keys) -> Keys:
        label, picture = take_picture(field.label)
        if picture is None and field.name in self._attachments:
            picture = Picture(self._attachments[field.name])
        text, image = self._text(field, label), image_keys(self.draft, field.name, picture)
        if not (text or image) and keys["type"] == "display":
            raise NoItem("it has no words to show")
        if not text and keys["type"] != "display":
            self.draft.note(field.name, Rank.ASKED.of("It has no label, so it shows its name."))
        shown = text or (image["image_description"] if keys["type"] == "display" else field.name)
        return {
            "text": shown,
            "hint": "\n".join(filter(None, [self._text(field, field.note), keys.get("hint")])),
            **image,
        }

    def _required(self, field: Field) -> str | None:
        if is_for_staff(field):  # a patient must not be held up by what they may not know
            return None
        return "must" if is_set(field.required) else "prompt" if "EPRO-PROMPT" in field.tags else None

    def _note_companions(self, field: Field, keys: Keys) -> None:
        if host := field.tags.get("EPRO-HOST"):
            place = host, field.tags.get("EPRO-OPTION", "")
            (self.draft.implied if "EPRO-IMPLIED" in field.tags else self.draft.boxes)[field.name] = place
        if keys.get("options") and "{" in field.choices:
            for code, label in read_choices(field)[0].items():
                for box in filter(None, map(self._box_named, _EMBEDDED.findall(label))):
                    self.draft.boxes[box] = field.name, code

    def _score(self, field: Field, source: str) -> None:
        if not source.strip():
            raise NoItem("it has no formula")
        formula = self._logic.read(source)
        in_words = field.type == "text" and ("EPRO-TEXT" in field.tags or not self._logic.gives_number(formula))
        keys = {
            "title": self._words(field, field.label) or field.name,
            "text": in_words,
            "formula": _printed(formula),
            "decimals": None if in_words else _decimals(formula),
            "supplementary": "HIDDEN" in field.tags,
            "note": self._words(field, field.note),
        }
        lost = ""
        try:
            keys |= self._condition(field, formula) if field.branching else {}
        except (ExpressionError, RecursionError) as error:
            lost = str(error) if isinstance(error, ExpressionError) else "it is nested too deeply"
        self.draft.add_score(field.name, keys)
        if lost:
            self.draft.lose_condition(field.name, lost)
        if any(map(_moves_by_months, walk(formula))):
            self.draft.note(
                field.name,
                Rank.SCORE.of("Months and years are added by the calendar. REDCap's may differ by a day or two."),
            )
        if is_set(field.identifier):
            reason = "It is marked as an identifier, which a score cannot be. Remove it if it is one."
            self.draft.note(field.name, Rank.SCORE.of(reason))

    def _condition(self, field: Field, formula: Node) -> Keys:
        rule = self._logic.read(field.branching)
        reads = any(isinstance(each, Name) or each in (operation("today"), operation("now")) for each in walk(rule))
        if not reads and not Expression.read(_printed(rule)).holds({}):
            # Before @HIDDEN, a rule such as 1 = 0 was how a working figure was kept out of sight.
            self.draft.skip_rules[field.name] = True
            self.draft.note(
                field.name,
                Rank.SCORE.of("Its rule hides it from everyone, so it is worked out as a supplementary score."),
            )
            return {"supplementary": True}
        return {"show_if": _printed(_in_place_of(field.name, formula, rule))}


def _in_place_of(name: str, formula: Node, rule: Node) -> Node:
    """A score's own rule with its formula written out, as for a total that is shown only from 10 up."""
    if isinstance(rule, Operation) and rule.operator != "label":
        return operation(rule.operator, *(_in_place_of(name, formula, each) for each in rule.operands))
    return formula if rule == Name(name) else rule


def _moves_by_months(node: Node) -> bool:
    return (
        isinstance(node, Operation)
        and node.operator == "dateadd"
        and node.operands[2] in {Constant("y"), Constant("M")}
    )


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
