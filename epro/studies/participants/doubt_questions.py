"""Putting doubts to someone at a form, each with a box to tick. `components/doubts.html` lays them out."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from django.http import QueryDict

from epro.studies.participants.doubts import Doubt

_STATEMENTS = {
    "same_person": "This is a different person",
    "similar_person": "This is a different person",
    "similar_code": "This is a different person, and the code is right",
    "former_code": "This is a different person, and the code is right",
    "enrolled_in_error": "Make a new enrolment all the same",
    "nearer_another_visit": "The date and the visit are both right",
    "visit_not_open": "The date and the visit are both right",
}


class Question(NamedTuple):
    doubt: Doubt
    token: str
    ticked: bool

    @property
    def statement(self) -> str:
        """What ticking the box says."""
        return _STATEMENTS.get(self.doubt.kind, "I have checked, and this is right")


class Questions:
    """The doubts about what was posted. `values` holds, by each doubt's `field`, all that the doubt rests on.

    A box posts a digest of its doubt and those values, so a tick covers nothing that was typed after it was shown.
    """

    def __init__(
        self,
        data: Mapping[str, Any] | None = None,
        doubts: Iterable[Doubt] = (),
        values: Mapping[str, object] | None = None,
    ) -> None:
        ticked = data.getlist("confirm") if isinstance(data, QueryDict) else []
        self._questions = []
        for doubt in doubts:
            shown = (doubt.kind, doubt.message, (values or {}).get(doubt.field))
            token = hashlib.sha256(repr(shown).encode()).hexdigest()
            self._questions.append(Question(doubt, token, token in ticked))

    def __iter__(self) -> Iterator[Question]:
        return iter(self._questions)

    def __len__(self) -> int:
        return len(self._questions)

    @property
    def first_open(self) -> Question | None:
        return next((each for each in self if not each.ticked), None)

    @property
    def settled(self) -> bool:
        return self.first_open is None

    @property
    def confirmed(self) -> list[Doubt]:
        return [each.doubt for each in self if each.ticked]
