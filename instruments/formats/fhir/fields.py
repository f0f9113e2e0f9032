"""A Questionnaire's items, each with a unique id and its answers, before anything is made of them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from instruments.formats.drafts import Draft
from instruments.formats.fhir.choices import YES_OR_NO, Choice, choices_from, list_address, listed_options
from instruments.formats.fhir.elements import Json, extension, extensions, first, flag, objects, string
from instruments.formats.fhir.value_sets import Incomplete, ValueSets

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")


@dataclass(eq=False)
class Field:
    """An item of a Questionnaire. The Questionnaire itself is the field with no parent."""

    id: str
    source: Json
    parent: "Field | None" = None
    choices: Sequence[Choice] = ()
    children: list["Field"] = field(default_factory=list)
    why_no_list: str = "its list of answers is not in the file"

    @property
    def link_id(self) -> str:
        return string(self.source.get("linkId"))

    @property
    def type(self) -> str:
        return string(self.source.get("type")).lower() or ("group" if self.source.get("item") else "")

    @property
    def repeats(self) -> bool:
        return flag(self.source.get("repeats")) or flag(extension(self.source, "answerRepeats"))

    @property
    def multiple(self) -> bool:
        return self.repeats and bool(self.choices) and self.type != "boolean"

    @property
    def calculation(self) -> Json:
        return first(extensions(self.source, "calculatedExpression"))

    @property
    def lacks_its_list(self) -> bool:
        return not self.choices and (
            self.type in {"choice", "open-choice", "coding"} or bool(list_address(self.source))
        )

    def lineage(self) -> Iterator["Field"]:
        """The field itself, and then those that it is within."""
        yield self
        if self.parent:
            yield from self.parent.lineage()

    def descendants(self) -> Iterator["Field"]:
        for child in self.children:
            yield child
            yield from child.descendants()


def fields_of(form: Json, resources: Sequence[Json], draft: Draft) -> Field:
    root = Field("", form)
    _add_children(root, ValueSets([*objects(form.get("contained")), *resources]))
    fields = list(root.descendants())
    wanted, given = {each.id for each in fields}, set(draft.top.get("attributes", ()))
    for number, each in enumerate(fields, 1):
        if not each.id or each.id in given or each.id != each.link_id:
            stem = each.id or "item"
            each.id = f"{stem}_{number}"
            while each.id in wanted or each.id in given:
                each.id += "_"
            if each.type != "group":
                draft.note(each.id, "Given this id, as its link id is missing, repeated, too long or not printable.")
        elif each.id != str(each.source["linkId"]):
            draft.note(each.id, "The spaces around its link id, or what is not a character in it, are removed.")
        given.add(each.id)
    return root


def _add_children(parent: Field, value_sets: ValueSets) -> None:
    for item in objects(parent.source.get("item")):
        name = _CONTROL.sub("", string(item.get("linkId"))).strip()
        child = Field(name if len(name) <= 255 else name[:240], item, parent)
        if child.type == "boolean":
            child.choices = YES_OR_NO
        elif child.type not in {"group", "display"} and (listed_options(item) or list_address(item)):
            try:
                child.choices = choices_from(item, value_sets)
            except Incomplete as cause:
                child.why_no_list = str(cause)
        parent.children.append(child)
        _add_children(child, value_sets)
