"""A questionnaire as it lies on paper. The printed form and the typist's page share its numbering."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from epro.responses.models import Response
from instruments.definition import Instrument, Item, Part
from instruments.texts import fill

GAP = "_" * 24


@dataclass(frozen=True)
class Layout:
    instrument: Instrument
    part_ids: Collection[str]
    attributes: Mapping[str, Any]
    follow_up: bool
    elsewhere: Mapping[str, Item] = field(default_factory=dict)
    """The other forms' questions that attributes read, by the attribute's id."""

    @classmethod
    def of(cls, response: Response) -> "Layout":
        return cls(response.definition, response.parts, response.attributes, response.follow_up)

    def among(self, forms: Mapping[str, Instrument]) -> "Layout":
        """The same layout, able to quote the answers of the other forms that it reads."""
        read = {name: at for name, at in self.instrument.read_elsewhere.items() if at.form in forms}
        found = {name: forms[at.form].questions.get(at.item) for name, at in read.items()}
        return replace(self, elsewhere={name: item for name, item in found.items() if item})

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return self.instrument.parts_for(self.part_ids)

    @cached_property
    def items(self) -> list[Item]:
        """The items in order, without the companions that are drawn inside them."""
        return [item for part in self.parts for item in part.items if not item.host]

    @cached_property
    def cells(self) -> dict[str, str]:
        """What the typist's cells are called, by id: a question's number, and 3a or 3b for a box inside question 3."""
        cells: dict[str, str] = {}
        for key, number in self.numbers.items():
            inside = enumerate(self.instrument.companions.get(key, ()))
            cells |= {key: str(number)} | {box.id: f"{number}{_letter(place)}" for place, box in inside}
        return cells

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each question's number, by its id. Texts to read have none."""
        return {item.id: n for n, item in enumerate((each for each in self.items if each.type != "display"), 1)}

    @cached_property
    def answer_names(self) -> dict[str, str]:
        """How a text or an instruction refers to each answer."""
        words = _("your answer to question %(number)s")
        return {key: words % {"number": number} for key, number in self.cells.items()}

    def fill(self, text: str) -> str:
        """The text with its placeholders filled. An attribute that is not known leaves a gap to write it in."""
        return fill(text, self._stand_ins)

    @cached_property
    def _stand_ins(self) -> dict[str, str]:
        attributes = {key: self._shown(key) for key in self.instrument.attributes}
        return attributes | {key: f"[{name}]" for key, name in self.answer_names.items()}

    def _shown(self, key: str) -> str:
        return GAP if self.attributes.get(key) in (None, "") else fill(f"{{{key}}}", self.attributes)


def _letter(place: int) -> str:
    return chr(ord("a") + place) if place < 26 else f".{place + 1}"
