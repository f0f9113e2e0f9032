"""A Questionnaire as a draft: groups opened out, conditions handed down, calculated items made scores."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from instruments.expressions import Constant, Name, Node, Operation
from instruments.formats.drafts import Draft, Keys, literal
from instruments.formats.fhir.codings import canonical_keys, code_keys
from instruments.formats.fhir.conditions import enable_when
from instruments.formats.fhir.elements import (
    ORIGIN_KEYS,
    Json,
    control_of,
    extension,
    extensions,
    first,
    flag,
    objects,
    own_keys,
    string,
    words,
)
from instruments.formats.fhir.fhirpath.nodes import BLANK, TRUE, Unsupported, all_of
from instruments.formats.fhir.fhirpath.translator import Translator
from instruments.formats.fhir.fields import Field, fields_of
from instruments.formats.fhir.losses import losses
from instruments.formats.fhir.media import picture_of
from instruments.formats.fhir.questions import NUMERIC, answer_keys, captions, limits
from instruments.formats.fhir.totals import Totals
from instruments.formats.names import key_for
from instruments.formats.pictures import image_keys
from instruments.formats.printing import Printer
from instruments.formats.ranks import Rank
from instruments.numbers import written

_DETAILS = {"%patient.birthDate": "birth_date", "%patient.name.given": "known_as"}
_ENDS = ("lower", "upper")
_HELP = ("help", "flyover", "inline", "prompt", "legal")


class Within(NamedTuple):
    """What an item takes from those around it. `lost` says why one of their conditions could not be used."""

    heading: str = ""
    rule: Node = TRUE
    lost: str = ""
    hidden: bool = False
    part: str = ""


def read_questionnaire(form: Json, name: str, resources: Sequence[Json]) -> Draft:
    title = words(form, "title") or name
    top: Keys = {"title": title, **own_keys(form, "form"), "note": string(form.get("description"))}
    if top.get("wording") == "validated":  # a pack's words, which are this definition's own
        top["wording"] = "original"
    draft = Draft(name, top)
    top["fhir"] = canonical_keys(form, partial(draft.note, ""))
    top |= code_keys(form, partial(draft.note, ""))
    if language := re.match(r"[a-z]{2,3}\b", string(form.get("language")).lower().replace("_", "-")):
        top["language"] = language[0]
    if rights := {
        key: text for key, at in (("owner", "publisher"), ("note", "copyright")) if (text := words(form, at))
    }:
        top["rights"] = rights
    top["attributes"] = {
        string(extension(each, "key")): {
            "label": string(extension(each, "label")),
            "identifying": flag(extension(each, "identifying")),
            "from": {key: text for key in ORIGIN_KEYS if (text := string(extension(each, key)))},
        }
        for each in extensions(form, "epro-attribute")
        if extension(each, "key") and extension(each, "label")
    }
    _Reader(draft, fields_of(form, resources, draft)).read()
    return draft


class _Reader:
    def __init__(self, draft: Draft, root: Field) -> None:
        self.draft, self.root = draft, root
        self.fields = {each.link_id: each for each in reversed(list(root.descendants()))}
        self.translator = Translator(root, draft)
        self.totals = Totals(root)
        self.waiting: list[Field] = []
        self.carried: dict[str, set[str]] = defaultdict(set)
        self.text = str if flag(extension(root.source, "epro-placeholders")) else literal

    def read(self) -> None:
        for reason in dict.fromkeys(losses(self.root.source)):
            self.draft.note("", reason)
        if any(each.type in {"group", "display"} and each.source.get("code") for each in self.fields.values()):
            self.draft.note("", "The terminology codes of its groups and texts to read are not kept.")
        self._note_double_meanings()
        for child in self.root.children:
            self._visit(child, Within())
        for total in self.waiting:
            try:
                self.totals.offer(total, self._score_keys(total), self.draft)
            except Unsupported as cause:
                self.draft.leave_out(total.id, str(cause), formula=True)
                del self.draft.formulas[total.id]  # the file held none
        if self.draft.parts and not all(keys["part"] for keys in self.draft.items.values()):
            self.draft.parts.clear()
            self.draft.note("", "Its parts are joined into one, as some questions are in none.")

    def _note_double_meanings(self) -> None:
        labels: dict[tuple[str, str], str] = {}
        for field in self.root.descendants():
            for each in field.choices:
                label = words(first(each.answer.get("valueCoding")), "display").casefold()
                if each.system and label and labels.setdefault((each.system, each.code), label) != label:
                    self.draft.note(field.id, f"Its code {each.code} has other words in an earlier question.")

    def _codes(self, field: Field) -> Keys:
        return {} if field.type == "display" else code_keys(field.source, partial(self.draft.note, field.id))

    def _visit(self, field: Field, within: Within) -> None:
        within = self._narrowed(field, within)
        children = field.children
        role = string(extension(field.source, "epro-shown-as"))
        if role in {"introduction", "reminder"}:
            self.draft.parts.get(within.part, self.draft.top)[role] = self._words(field)
        elif field.type == "group":
            within = self._group(field, within)
        elif field in self.totals:
            children = [each for each in children if not _is_caption(each)]
            self.waiting.append(field)
            if within.rule != TRUE or within.lost:
                self.totals.conditional.add(field)
        else:
            children = [each for each in children if not _is_caption(each)]
            try:
                (self._score if field.calculation else self._item)(field, within)
            except Unsupported as cause:
                conditional = within.rule != TRUE or bool(within.lost)
                self.draft.leave_out(field.id, str(cause), skip_rule=conditional, formula=bool(field.calculation))
        if self.draft.fields.get(field.id, True):
            for reason in dict.fromkeys(losses(field.source, self.carried[field.id])):
                self.draft.note(field.id, reason)
        for child in children:
            self._visit(child, within)

    def _narrowed(self, field: Field, within: Within) -> Within:
        within = within._replace(hidden=within.hidden or flag(extension(field.source, "hidden")))
        try:
            rule = enable_when(field.source, self.fields) if objects(field.source.get("enableWhen")) else TRUE
            if expression := first(extensions(field.source, "enableWhenExpression")):
                rule = all_of(rule, self.translator.condition(expression, field))
        except Unsupported as cause:
            return within._replace(lost=str(cause))
        if rule == TRUE and field.source.get("enableWhen"):
            self.draft.note(field.id, "Its condition holds whatever the answers are.")
        return within._replace(rule=all_of(within.rule, rule))

    def _words(self, field: Field) -> str:
        return self.text(" ".join(filter(None, (words(field.source, key) for key in ("prefix", "text")))))

    def _group(self, field: Field, within: Within) -> Within:
        if field.repeats:
            self.draft.note(field.id, Rank.ASKED.of("This group is asked once, where the original can be repeated."))
        if flag(field.source.get("required")) and not any(
            flag(each.source.get("required")) for each in field.descendants()
        ):
            self.draft.note(
                field.id, Rank.CHECKED.of("The original needs some answer in this group. Here it needs none.")
            )
        if part := string(extension(field.source, "epro-part")):
            self.draft.parts[part] = {"title": words(field.source, "text") or part, **own_keys(field.source, "part")}
            return within._replace(part=part)
        if not field.children and not within.hidden:
            self.draft.note(field.id, "This group holds no items, and is left out.")
        return within._replace(heading=" \u2013 ".join(filter(None, (within.heading, self._words(field)))))

    def _item(self, field: Field, within: Within) -> None:
        if (within.hidden or flag(field.source.get("readOnly"))) and self._filled_in(field):
            return
        if within.hidden:
            raise Unsupported("it is hidden from patients")
        if flag(field.source.get("readOnly")) and field.type != "display":
            raise Unsupported("it is read-only, and has no formula")
        text, picture = self._piped(field) or self._words(field), picture_of(field.source, self.root.source)
        keys = (
            answer_keys(field, self.draft) | own_keys(field.source, "item") | image_keys(self.draft, field.id, picture)
        )
        self.carried[field.id].update(["itemMedia"] if picture else [])
        if field.type == "display" and not (text := text or keys.get("image_description", "")):
            raise Unsupported("it has no words to show")
        if not text:
            text = literal(words(first(field.source.get("code")), "display")) or within.heading or literal(field.id)
            self.draft.note(field.id, Rank.ASKED.of("It has no words of its own, so its code, heading or id is shown."))
        shown = [*_HELP, *(() if "min_label" in keys else _ENDS), *(() if field.type in NUMERIC else ["unit"])]
        hints = (
            captions(field, *shown),
            *_plain_captions(field),
            keys.get("hint"),
            extension(field.source, "entryFormat"),
        )
        keys |= {
            "text": text,
            "label": string(extension(field.source, "shortText")),
            "hint": self.text(" ".join(filter(None, map(string, hints)))),
            **self._codes(field),
            "heading": within.heading,
            "part": within.part,
            "show_if": "" if within.rule == TRUE else Printer().text(within.rule),
        }
        if field.type != "display":
            keys["required"] = (
                "must" if flag(field.source.get("required")) else string(extension(field.source, "epro-required"))
            )
        self.draft.add_item(field.id, keys)
        if host := string(extension(field.source, "epro-host")):
            place = host, string(extension(field.source, "epro-host_option"))
            (self.draft.implied if flag(extension(field.source, "epro-implied")) else self.draft.boxes)[field.id] = (
                place
            )
        self._note_lost(field, within)

    def _note_lost(self, field: Field, within: Within) -> None:
        if field.lacks_its_list:
            self.draft.fields[field.id] = False
        if within.lost and within.rule == TRUE:
            self.draft.always_ask(field.id, within.lost)
        elif within.lost:
            self.draft.skip_rules[field.id], self.draft.unsure[field.id] = False, field.id
            reason = f"Asked more often, as one of its conditions cannot be used: {within.lost}."
            self.draft.note(field.id, Rank.ASKED.of(reason))
        elif isinstance(within.rule, Constant) and not within.rule.value:
            self.draft.note(field.id, Rank.ASKED.of("Never asked: its condition cannot hold."))

    def _filled_in(self, field: Field) -> bool:
        """Takes an item that is filled in from the patient's details, where the study holds the same."""
        expression = string(first(extension(field.source, "initialExpression")).get("expression"))
        detail = _DETAILS.get(re.sub(r"\.first\(\)|\[0\]|\s", "", expression))
        if detail is None or key_for(field.id) != field.id:
            return False
        self.draft.borrow(field.id, words(field.source, "text") or field.id, {"detail": detail})
        self.draft.fields[field.id] = True
        self.carried[field.id].add("initialExpression")
        return True

    def _piped(self, field: Field) -> str:
        """The words that an expression makes, if it only sets answers among fixed texts."""
        if not (expression := first(extensions(first(field.source.get("_text")), "cqf-expression"))):
            return ""
        try:
            pieces = list(_pieces(self.translator.words(expression, field)))
        except Unsupported:
            return ""
        if any(isinstance(each, Operation) or (isinstance(each, Name) and self._has_codes(each.id)) for each in pieces):
            return ""
        self.carried[field.id].add("cqf-expression")
        return "".join(
            f"{{{each.id}}}" if isinstance(each, Name) else literal(str(each.value))
            for each in pieces
            if not isinstance(each, Operation)
        )

    def _has_codes(self, name: str) -> bool:
        return name in self.fields and bool(self.fields[name].choices or self.fields[name].calculation)

    def _score(self, field: Field, within: Within) -> None:
        in_words = field.type not in (*NUMERIC, "boolean")
        formula = (self.translator.words if in_words else self.translator.formula)(field.calculation, field)
        match formula:
            case Operation("if", (test, then, otherwise)) if test == within.rule and otherwise == BLANK:
                formula = then
        condition = "" if within.rule == TRUE else Printer().text(within.rule)
        keys = self._score_keys(field) | {"formula": Printer().text(formula), "show_if": condition}
        self.draft.add_score(field.id, keys | ({"text": True, "decimals": None} if in_words else {}))
        if within.lost:
            self.draft.lose_condition(field.id, within.lost)

    def _score_keys(self, field: Field) -> Keys:
        keys: Keys = {
            "title": words(field.source, "text") or field.id,
            "decimals": 1 if field.type in {"decimal", "quantity"} else "0",
            "note": " ".join(words(each.source, "text") for each in field.children if _is_caption(each)),
            **self._codes(field),
            **own_keys(field.source, "score"),
        }
        least, most = limits(field.source)
        if field.calculation and least is not None and most is not None and least < most:
            keys |= {"min": written(least), "max": written(most)}
        return keys


def _pieces(text: Node) -> Iterator[Node]:
    match text:
        case Operation("concat", operands):
            for each in operands:
                yield from _pieces(each)
        case Operation("if", (Operation("answered" | "and"), Operation("concat") as then, Constant(None))):
            yield from _pieces(then)  # `+` gives nothing when a piece is missing, where a text here shows …
        case _:
            yield text


def _is_caption(field: Field) -> bool:
    """Whether a field is a display item within a question that only adds to the question's words."""
    if field.type != "display" or field.children:
        return False
    if control_of(field.source) in (*_HELP, *_ENDS, "unit"):
        return True
    special = extensions(field.source, "enableWhenExpression", "calculatedExpression", "hidden")
    return not (special or field.source.get("enableWhen") or control_of(field.source))


def _plain_captions(field: Field) -> list[str]:
    return [words(each.source, "text") for each in field.children if _is_caption(each) and not control_of(each.source)]
